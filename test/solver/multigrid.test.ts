import { expect, test } from 'vitest';
import { boxMesh } from '../../engine/index.ts';
import { farthest, turn } from '../support/geometry.ts';
import { errorOf, G, openRig, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';

const FIRM = { youngsModulus: 1e6, poissonRatio: 0, density: 1000 };
const BASE = { box: { min: [-1, -1, -1], max: [1, -0.099, 1] } };

/** With 16 cells it has grids, and with 14 clusters. */
function addBlock(world, cells, body = {}, rotation = undefined) {
  const mesh = boxMesh({ size: 0.2, cells });
  return world.spawn({
    transform: { rotation },
    deformableBody: { mesh, material: FIRM, selfContact: false, ...body },
  });
}

async function countIterations(world, steps) {
  let iterations = 0;
  await run(world, steps, () => {
    expect(world.stats.converged).toBe(true);
    iterations += world.stats.iterations;
  });
  return iterations;
}

test('a large block settles under its weight as a column does, in fewer iterations than a smaller one', async () => {
  const settle = async (cells) => {
    const world = await openWorld('cpu');
    const block = addBlock(world, cells, { pinned: BASE });
    const iterations = await countIterations(world, 8);
    return { iterations, sag: -world.state(block).centerOfMass[1] };
  };
  const [large, small] = [await settle(16), await settle(14)];
  expect(errorOf(large.sag, (FIRM.density * G * 0.2 ** 2) / (3 * FIRM.youngsModulus))).toBeLessThan(0.02);
  expect(large.iterations).toBeLessThan(0.75 * small.iterations);
});

test('grids that lie askew to the mesh give the same step as diagonal blocks, also after a snapshot', async () => {
  const initialPositions = boxMesh({ size: 0.2, cells: 16 }).positions.map((value, at) => (at % 3 ? 1 : 1.01) * value);
  const stepped = async (preconditioner, tolerance) => {
    const { world } = await openRig('cpu', { ...WEIGHTLESS, preconditioner, tolerance, maxIterations: 3000 });
    let block = addBlock(world, 16, { initialPositions }, turn([1, 2, 3], 0.7));
    if (preconditioner === 'multilevel') [block] = await world.restore(await world.snapshot());
    return { iterations: await countIterations(world, 1), positions: (await world.read(block)).positions };
  };
  // Diagonal blocks underrate the error in smooth modes, so they need a far finer tolerance.
  const [grids, blocks] = [await stepped('multilevel', 3e-4), await stepped('jacobi', 3e-6)];
  // The step moves the ends by a millimetre.
  expect(farthest(grids.positions, blocks.positions)).toBeLessThan(1e-5);
  expect(grids.iterations).toBeLessThan(0.25 * blocks.iterations);
});

test('the grids turn with the body', async () => {
  const pokeAfter = async (angle) => {
    const world = await openWorld('cpu', { ...WEIGHTLESS, sleep: false });
    const block = addBlock(world, 16, {
      angularVelocity: [0, 0, 3 * angle],
      material: { ...FIRM, youngsModulus: 1e7, poissonRatio: 0.4 },
    });
    await run(world, 20);
    world.setVelocity(block, [0, 0, 0], [0, 0, 0]);
    await run(world, 5);
    const corner = (await world.read(block)).positions.slice(0, 3);
    world.setTargets(block, { nodes: [0], positions: corner.map((value) => 1.01 * value), maxForce: 200 });
    return countIterations(world, 1);
  };
  expect(await pokeAfter(Math.PI / 2)).toBeLessThan(1.3 * (await pokeAfter(0)));
});
