// The iterations skip elements whose nodes are all pinned. The rest of the body must not notice.
import { describe, expect, test } from 'vitest';
import { tables } from '../../engine/compute/generated/layout.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { boxMesh } from '../../engine/index.ts';
import { farthest, nodesWhere } from '../support/geometry.ts';
import { LONG_RUN_BACKENDS, openRig, openWorld, run } from '../support/worlds.ts';

const mesh = boxMesh({ size: [0.04, 0.12, 0.04], cells: [2, 6, 2] });
const top = nodesWhere(mesh, ([, y]) => y > 0.059);
const upperHalf = nodesWhere(mesh, ([, y]) => y > -0.001);

const MATERIALS = {
  plain: { youngsModulus: 2e4, poissonRatio: 0.3 },
  'nearly incompressible': { youngsModulus: 2e4, poissonRatio: 0.49 },
  viscous: 'liver',
  porous: 'porous-liver',
};

/** A hanging bar stretches. Its upper half is then held as it is, and gravity turns round. */
async function shortening(material, hold) {
  const world = await openWorld('cpu', { tolerance: 1e-4, maxIterations: 2000 });
  const bar = world.spawn({ deformableBody: { mesh, material, pinned: top } });
  await run(world, 20);
  const before = (await world.read(bar)).positions.slice();
  hold(world, bar);
  world.set(bar, { deformableBody: { gravityScale: -0.5 } });
  await run(world, 10);
  return { before, after: (await world.read(bar)).positions };
}

test.each(Object.entries(MATERIALS))(
  'a %s bar moves alike whether pins or stiff bonds hold it',
  async (_, material) => {
    const pinned = await shortening(material, (world, bar) =>
      world.set(bar, { deformableBody: { pinned: upperHalf } }),
    );
    const bonded = await shortening(material, (world, body) =>
      world.spawn({ attachment: { body, nodes: upperHalf, stiffness: 1e6 } }),
    );
    const motion = farthest(bonded.before, bonded.after);
    expect(motion).toBeGreaterThan(5e-4);
    // The bonds yield by about a thousandth of that, and the solver leaves as much.
    expect(farthest(pinned.after, bonded.after)).toBeLessThan(0.01 * motion);
  },
);

describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test('exactly the elements and nodal volumes that cannot change are skipped', async () => {
    const { world, device } = await openRig(backend, { maxIterations: 4 });
    world.spawn({ deformableBody: { mesh, material: 'liver', pinned: upperHalf } });
    await world.step();
    const skipped = async (column, rows) => (await readColumn(device, column, 0, rows)).filter(Boolean).length;
    expect(await skipped(tables.tetrahedra.isPinned, 144)).toBe(72);
    // Three of the four pinned layers of nine nodes touch no free element.
    expect(await skipped(tables.nodalVolumes.isPinned, 63)).toBe(27);
  });
});
