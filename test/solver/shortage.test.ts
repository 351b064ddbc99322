// What a step keeps when it is given too few iterations.

import { expect, test } from 'vitest';
import { boxMesh, sheetMesh } from '../../engine/index.ts';
import { addCube, addFloor, addRigid, ball, box, G, H, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';

const FRICTION = 0.4;
const BODIES = {
  soft: (world, velocity) => addCube(world, [0, 0.2, 0], { velocity, friction: FRICTION }),
  stiff: (world, velocity) =>
    addCube(world, [0, 0.2, 0], { velocity, friction: FRICTION, material: { youngsModulus: 1e8 } }),
  rigid: (world, velocity) => addRigid(world, box(0.1), [0, 0.2, 0], { velocity, friction: FRICTION }),
};

test.each(Object.keys(BODIES))(
  'a %s cube that lands in a starved world loses no more than friction can take',
  async (kind) => {
    const world = await openWorld('cpu', { maxIterations: 4 });
    addFloor(world, FRICTION);
    const cube = BODIES[kind](world, [8, -2, 0]);
    const total = (8 ** 2 + 2 ** 2) / 2 + 0.2 * G;
    await run(world, 25, async (step) => {
      const [x, y] = world.state(cube).velocity;
      const normalImpulse = y + 2 + G * H * step;
      // Friction takes its load from the step before, so it may lag by a step's share.
      expect(8 - x).toBeLessThan(1.25 * FRICTION * normalImpulse + 1e-3);
      const { kinetic } = await world.energy();
      expect(kinetic).toBeLessThan(1.05 * total);
    });
  },
);

test('a row of crates that is struck in a starved world takes the momentum of the blow', async () => {
  const world = await openWorld('cpu', { ...WEIGHTLESS, maxIterations: 4 });
  const crates = [0, 1, 2, 3, 4].map((place) => addRigid(world, box(0.1), [0.102 * place, 0, 0], { mass: 1 }));
  const hammer = addRigid(world, box(0.08), [-0.15, 0, 0], { mass: 5, velocity: [6, 0, 0] });
  await run(world, 10);
  const speeds = crates.map((crate) => world.state(crate).velocity[0]);
  expect((speeds.reduce((a, b) => a + b) + 5 * world.state(hammer).velocity[0]) / 30).toBeCloseTo(1, 1);
  expect(Math.min(...speeds)).toBeGreaterThan(2.5);
});

test('an island that is hard to solve uses up none of the iterations of another', async () => {
  const land = async (hasNeighbour) => {
    const world = await openWorld('cpu', { maxIterations: 150 });
    addFloor(world);
    const cube = addCube(world, [0, 0.06, 0], { velocity: [0, -2, 0], material: { poissonRatio: 0.499 } });
    const sheet = {
      // It is too large to be solved as a band.
      mesh: sheetMesh({ size: 0.2, cells: 33 }),
      material: { youngsModulus: 1e10 },
      bending: 0,
      velocity: [0, -2, 0],
      pinned: [0],
    };
    if (hasNeighbour) world.spawn({ transform: { position: [2, 1, 0] }, membrane: sheet });
    await run(world, 3, () => expect(world.stats.converged).toBe(!hasNeighbour));
    return world.state(cube).velocity[1];
  };
  expect(await land(true)).toBeCloseTo(await land(false), 2);
});

test.each([0, 1, 2, 3, 4, 5])(
  'a light, stiff sheet that tumbles onto a ball is not thrown by capped steps: %i',
  async (turn) => {
    const world = await openWorld('cpu', { timeStep: 0.05 });
    addFloor(world);
    world.spawn({ collider: { shape: ball(0.03) } });
    const material = { youngsModulus: 3e7, density: 5 };
    const motion = { velocity: [0.1 * turn, -3, 0], angularVelocity: [3 * turn, 5, 12] };
    const membrane = { mesh: sheetMesh({ size: 0.16, cells: 5 }), thickness: 0.002, bending: 0, material, ...motion };
    const sheet = world.spawn({ transform: { position: [0.02, 0.2, 0] }, membrane });
    const total = (await world.energy()).kinetic + (await world.read(sheet)).mass * G * 0.2;
    await run(world, 12, async () => {
      const { kinetic, elastic } = await world.energy();
      expect(kinetic).toBeLessThan(total);
      // A capped step leaves some strain. A preconditioner that ignored it in the sheet's turning leaves a hundredfold.
      expect(elastic).toBeLessThan(5 * total);
    });
  },
);

test('a body that is far from its shape still falls freely in a starved world', async () => {
  const world = await openWorld('cpu', { maxIterations: 6 });
  const mesh = boxMesh({ size: 0.1, cells: 3 });
  const initialPositions = mesh.positions.map((value, at) => (at % 3 === 0 ? 2 * value : value));
  const cube = addCube(world, [0, 0, 0], { mesh, initialPositions, material: { model: 'st-venant-kirchhoff' } });
  await run(world, 20);
  // Implicit Euler falls by g h^2 n (n + 1) / 2.
  expect(world.state(cube).centerOfMass[1]).toBeCloseTo(-G * H * H * 210, 3);
});

test('a capped step keeps the move that a muscle has made, though no load or speed accounts for it', async () => {
  const shortening = async (settings) => {
    const world = await openWorld('cpu', { ...WEIGHTLESS, timeStep: 0.1, ...settings });
    const material = { youngsModulus: 1e5, poissonRatio: 0.49, muscle: { direction: [1, 0, 0], stress: 2e4 } };
    const muscle = addCube(world, [0, 0, 0], { cells: 3, material, activation: 1 });
    await world.step();
    const { min, max } = world.state(muscle).bounds;
    return { ...world.stats, by: 0.1 - (max[0] - min[0]) };
  };
  const capped = await shortening({ tolerance: 1e-7, maxIterations: 60 });
  const solved = await shortening({ tolerance: 1e-6 });
  expect(capped.converged).toBe(false);
  expect(solved.by).toBeGreaterThan(0.005);
  expect(capped.by / solved.by).toBeCloseTo(1, 1);
});
