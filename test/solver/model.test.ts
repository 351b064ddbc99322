// The frozen model and its preconditioner, by what they let the solver do at default settings.

import { describe, expect, test } from 'vitest';
import { tables } from '../../engine/compute/generated/layout.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { boxMesh, sheetMesh } from '../../engine/index.ts';
import { nodesWhere, sum, turn, volumes } from '../support/geometry.ts';
import {
  addCube,
  addFloor,
  addRigid,
  box,
  capsule,
  errorOf,
  G,
  H,
  LONG_RUN_BACKENDS,
  openRig,
  openWorld,
  run,
  WEIGHTLESS,
} from '../support/worlds.ts';

/** Runs a world, none of whose steps may be capped. Returns its mean iterations. */
async function converge(world, steps, after = undefined) {
  let iterations = 0;
  await run(world, steps, async (step) => {
    expect(world.stats.converged, `step ${step}`).toBe(true);
    iterations += world.stats.iterations / steps;
    await after?.(step);
  });
  return iterations;
}

describe('stiff bodies', () => {
  test.each([1e7, 1e9, 2e11])('a free cube of %d Pa keeps spinning as implicit Euler says', async (youngsModulus) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addCube(world, [0, 0, 0], { cells: 3, material: { youngsModulus }, angularVelocity: [0, 0, 4] });
    const { kinetic } = await world.energy();
    await converge(world, 60);
    // The nodes' velocities are the last step's chords, which lag behind their new arms by 1.5 h omega.
    let spin = 4;
    for (let step = 0; step < 60; step++) spin /= 1 + (H * spin) ** 2;
    // The tolerance allows 0.2% of each step's turn, and the predictor errs towards keeping it.
    expect(errorOf((await world.energy()).kinetic / kinetic, (spin / 4) ** 2)).toBeLessThan(0.06);
  });

  test('a slender beam takes few iterations, and sags as it does at a fine tolerance', async () => {
    const sag = async (tolerance) => {
      const world = await openWorld('cpu', { tolerance });
      const mesh = boxMesh({ size: [2, 0.04, 0.04], cells: [100, 2, 2] });
      const pinned = { box: { min: [-2, -1, -1], max: [-0.999, 1, 1] } };
      const beam = world.spawn({ deformableBody: { mesh, material: { youngsModulus: 2e9 }, pinned } });
      return { iterations: await converge(world, 20), height: world.state(beam).centerOfMass[1] };
    };
    const [usual, fine] = [await sag(undefined), await sag(3e-4)];
    expect(usual.iterations).toBeLessThan(40);
    expect(errorOf(usual.height, fine.height)).toBeLessThan(2e-3);
  });

  test('titanium cubes land on each other and come to rest, with their weight on the floor', async () => {
    const world = await openWorld('cpu');
    const floor = addFloor(world);
    const cubes = [0, 1, 2].map((level) =>
      addCube(world, [0.01 * level, 0.07 + 0.13 * level, 0], { cells: 3, material: 'titanium' }),
    );
    await converge(world, 60);
    const mass = 3 * (await world.read(cubes[0])).mass;
    expect(errorOf(-world.state(floor).contactForce[1], mass * G)).toBeLessThan(0.01);
  });
});

describe('pendulums', () => {
  /** The angle that implicit Euler gives a rigid body of that length, let go from the level. */
  function swing(length, steps) {
    let [angle, rate] = [0, 0];
    for (let step = 0; step < steps; step++) {
      let next = angle;
      for (let pass = 0; pass < 50; pass++) next = angle + H * rate + (H * H * G * Math.cos(next)) / length;
      [angle, rate] = [next, (next - angle) / H];
    }
    return angle;
  }
  const fallen = (world, body) => Math.atan2(-world.state(body).centerOfMass[1], world.state(body).centerOfMass[0]);

  test.each(LONG_RUN_BACKENDS)('a steel sheet swings from its edge as a rigid plate does, on %s', async (backend) => {
    const world = await openWorld(backend);
    const mesh = sheetMesh({ size: 0.3, cells: 6 });
    const material = { youngsModulus: 2e11, density: 7800 };
    const pinned = nodesWhere(mesh, ([x]) => x < -0.149);
    const plate = world.spawn({ transform: { position: [0.15, 0, 0] }, membrane: { mesh, material, pinned } });
    expect(await converge(world, 8)).toBeLessThan(60);
    // Lumping adds a sixth of a cell's square to the square of the radius of gyration.
    const length = (0.3 ** 2 / 3 + 0.05 ** 2 / 6) / 0.15;
    expect(errorOf(fallen(world, plate), swing(length, 8))).toBeLessThan(0.02);
  });

  test('a steel bar swings from its edge as a rigid one does', async () => {
    const world = await openWorld('cpu');
    const mesh = boxMesh({ size: [0.3, 0.004, 0.05], cells: [6, 2, 1] });
    const material = { youngsModulus: 2e11, density: 7800 };
    const pinned = nodesWhere(mesh, ([x, y]) => x < -0.149 && Math.abs(y) < 1e-6);
    const bar = world.spawn({ transform: { position: [0.15, 0, 0] }, deformableBody: { mesh, material, pinned } });
    await converge(world, 8);
    expect(errorOf(fallen(world, bar), swing((0.3 ** 2 / 3 + 0.05 ** 2 / 6) / 0.15, 8))).toBeLessThan(0.02);
  });
});

test('a triangle whose corners round to one point is felt as that point', async () => {
  const world = await openWorld('cpu', WEIGHTLESS);
  const { positions, triangles } = sheetMesh({ size: 0.1, cells: 1 });
  const mesh = {
    positions: [...positions.map((value, at) => value + (at % 3 === 1 ? 0.05 : 0)), 0, 0, 0, 1e-12, 0, 0, 0, 0, 1e-12],
    triangles: [...triangles, 4, 5, 6],
  };
  const tool = addRigid(world, { type: 'mesh', mesh }, [0.001, 0.06, 0.002], { motion: 'driven', maxForce: 0.2 });
  addCube(world, [0, 0, 0], { pinned: { box: { min: [-1, -1, -1], max: [1, -0.04, 1] } } });
  world.setTarget(tool, { position: [0.001, 0.04, 0.002] });
  await converge(world, 60);
  expect(errorOf(world.state(tool).contactForce[1], 0.2)).toBeLessThan(0.02);
});

describe('the coarse solve', () => {
  test('holds a tower of rigid cubes still, in a few iterations', async () => {
    const world = await openWorld('cpu', { sleep: false });
    addFloor(world);
    const cubes = Array.from({ length: 10 }, (_, level) => addRigid(world, box(0.1), [0, 0.051 + 0.101 * level, 0]));
    await run(world, 60);
    const [x, , z] = world.state(cubes[9]).centerOfMass;
    expect(await converge(world, 240)).toBeLessThan(4);
    const top = world.state(cubes[9]).centerOfMass;
    expect(Math.hypot(top[0] - x, top[2] - z)).toBeLessThan(1e-3);
  });

  test('moves bonded bodies together', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const material = { youngsModulus: 1e7 };
    const cubes = [0, 1, 2, 3].map((place) => addCube(world, [0.11 * place, 0, 0], { material }));
    for (let place = 1; place < 4; place++)
      world.spawn({ attachment: { body: cubes[place], nodes: { near: cubes[place - 1], distance: 0.02 } } });
    world.setVelocity(cubes[0], [0, 0.4, 0]);
    // Uncoupled, most steps are capped.
    expect(await converge(world, 10)).toBeLessThan(120);
    expect(sum(cubes.map((cube) => world.state(cube).velocity[1]))).toBeCloseTo(0.4, 4);
  });

  test('lets the projective solver converge on a hanging cloth, where PNCG does', async () => {
    const height = async (solver) => {
      const world = await openWorld('cpu', { solver });
      const material = { youngsModulus: 1e6, density: 400 };
      const cloth = world.spawn({ membrane: { mesh: sheetMesh({ size: 0.5, cells: 12 }), material, pinned: [0, 12] } });
      await converge(world, 15);
      return world.state(cloth).centerOfMass[1];
    };
    expect(errorOf(await height('projective'), await height('pncg'))).toBeLessThan(0.01);
  });
});

describe('the matrix', () => {
  test('serves a body that it fits, and gives way to the true terms in one that it does not', async () => {
    const { world, device } = await openRig('cpu', WEIGHTLESS);
    const mesh = boxMesh({ size: 0.1, cells: 2 });
    const initialPositions = mesh.positions.map((value, at) => (at % 3 === 0 ? 2 * value : value));
    // At twice its length the second is five times as stiff as at rest.
    for (const [place, model] of ['stable-neo-hookean', 'st-venant-kirchhoff'].entries())
      addCube(world, [place, 0, 0], { initialPositions, material: { model, youngsModulus: 3e3, poissonRatio: 0 } });
    await converge(world, 1);
    expect([...(await readColumn(device, tables.models.isTrusted, 0, 2))]).toEqual([1, 0]);
  });

  test('the multipliers keep the volume of a solid that is all but incompressible, in few iterations', async () => {
    const world = await openWorld('cpu');
    addFloor(world, 0);
    const mesh = boxMesh({ size: 0.1, cells: 4 });
    const cube = addCube(world, [0, 0.053, 0], { mesh, material: { youngsModulus: 2e4, poissonRatio: 0.4999 } });
    // A free plate would slide off, and the scene turn into a chaotic pinch under its rim.
    const rest = { joint: { type: 'slider', axis: [0, 1, 0] } };
    addRigid(world, box([0.15, 0.02, 0.15]), [0, 0.117, 0], { mass: 3, friction: 0, rest });
    // With the whole modulus in every round, steps are capped.
    expect(await converge(world, 30)).toBeLessThan(60);
    const { positions } = await world.read(cube);
    // The softened modulus alone is 8 shear moduli, under which this load would take several per cent.
    expect(errorOf(sum(volumes(positions, mesh.tetrahedra)), 1e-3)).toBeLessThan(1e-3);
  });
});

test.each([3e-4, 3e-3])('a cube glides on at %d m/s over a frictionless floor', async (speed) => {
  const world = await openWorld('cpu');
  addFloor(world, 0);
  const cube = addCube(world, [0, 0.053, 0], { material: { youngsModulus: 3e5 }, velocity: [speed, 0, 0] });
  await run(world, 90);
  // The tolerance allows one step an error of 5e-4 m/s.
  expect(Math.abs(world.state(cube).velocity[0] - speed)).toBeLessThan(1e-5);
});

test('a barrier that a load has stiffened softens again once the load is gone', async () => {
  const height = async (isLoaded) => {
    const world = await openWorld('cpu', { sleep: false });
    addFloor(world);
    const crate = addRigid(world, box(0.1), [0, 0.052, 0], { mass: 0.01 });
    const load = isLoaded && addRigid(world, box(0.1), [0, 0.16, 0], { mass: 1000 });
    await run(world, 20);
    if (load) load.remove();
    await run(world, 60);
    return world.state(crate).centerOfMass[1];
  };
  // The gap is 1 mm.
  expect(Math.abs((await height(true)) - (await height(false)))).toBeLessThan(2e-5);
});

test.each([100, 200, 300])('a rod that spins about its length at %i rad/s gains no energy by landing', async (spin) => {
  const world = await openWorld('cpu');
  addFloor(world, 0);
  const rotation = turn([0, 0, 1], 0.7);
  const angularVelocity = [-Math.sin(0.7) * spin, Math.cos(0.7) * spin, 0];
  const rod = addRigid(world, capsule(0.004, 0.2), [0, 0.2, 0], { rotation, angularVelocity, velocity: [0, -3, 0] });
  const total = (await world.energy()).kinetic + (await world.read(rod)).mass * G * 0.2;
  await run(world, 15, async () => expect((await world.energy()).kinetic).toBeLessThan(total));
});

describe.each(LONG_RUN_BACKENDS)('a bond that the rounds soften, on %s,', (backend) => {
  const LIGHT = { youngsModulus: 1e8, density: 10 };
  const STIFFNESS = 1e5;

  /** Joins two cubes by one bond. Returns it, and a way to measure its length. */
  async function bondedCubes(world, first, second) {
    const ends = [addCube(world, [0, 0, 0], first), addCube(world, [0.15, 0, 0], second)];
    const nodes = nodesWhere(await world.read(ends[0]), ([x, y, z]) => x > 0.04 && Math.hypot(y, z) < 0.01);
    const bond = world.spawn({ attachment: { body: ends[0], nodes, to: ends[1], stiffness: STIFFNESS } });
    return { bond, span: () => world.state(ends[1]).centerOfMass[0] - world.state(ends[0]).centerOfMass[0] };
  }

  // The pull is 200 times the cubes' weight.
  test('stretches by its true stiffness, whether its ends are free or held', async () => {
    for (const first of [{ force: [-20, 0, 0] }, { pinned: { box: { min: [-1, -1, -1], max: [-0.04, 1, 1] } } }]) {
      const world = await openWorld(backend, WEIGHTLESS);
      const { bond, span } = await bondedCubes(
        world,
        { material: LIGHT, ...first },
        { material: LIGHT, force: [20, 0, 0] },
      );
      await converge(world, 5);
      expect(errorOf(Math.abs(world.attachmentState(bond).force[0]), 20)).toBeLessThan(0.01);
      // The cubes themselves give way by a fortieth as much, and the rounds' own spring would by a hundred times as much.
      expect(errorOf(span() - 0.15, 20 / STIFFNESS)).toBeLessThan(0.05);
    }
  });
});
