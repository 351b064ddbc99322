import { expect, test } from 'vitest';
import { sheetMesh, strandMesh } from '../../engine/index.ts';
import { PRECONDITIONERS } from '../../engine/solver/register.ts';
import { addCube, addFloor, addRigid, box, G, openRig, run } from '../support/worlds.ts';

/** How each kind of body has come to rest, and the iterations that it took. */
async function settle(preconditioner: string) {
  const { world } = await openRig('cpu', { preconditioner, sleep: false });
  const floor = addFloor(world);
  const cube = addCube(world, [0, 0.055, 0], { cells: 4, material: { youngsModulus: 1e6 } });
  addRigid(world, box(0.05), [0, 0.135, 0], { mass: 1 });
  world.spawn({ transform: { position: [1, 0.01, 0] }, membrane: { mesh: sheetMesh({ size: 0.1, cells: 3 }) } });
  world.spawn({
    transform: { position: [2, 1, 0] },
    strand: { mesh: strandMesh({ length: 0.1, segments: 4 }), pinned: [0] },
  });
  let iterations = 0;
  await run(world, 60, () => {
    iterations += world.stats.iterations;
  });
  return { iterations, height: world.state(cube).bounds.max[1], load: -world.state(floor).contactForce[1] };
}

test('every preconditioner in the register finds the same rest, with the same terms', async () => {
  const results = {};
  for (const name of Object.keys(PRECONDITIONERS)) results[name] = await settle(name);
  for (const { height, load } of Object.values(results)) {
    expect(load / (2.01 * G)).toBeCloseTo(1, 1);
    expect(height).toBeCloseTo(results.multilevel.height, 4);
  }
  // It was really replaced: diagonal blocks alone are slow to move a stiff body as a whole.
  expect(results.jacobi.iterations).toBeGreaterThan(1.5 * results.multilevel.iterations);
});
