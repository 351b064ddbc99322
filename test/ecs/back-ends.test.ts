// These share a file, and so the pipelines that a software adapter takes seconds to compile.

import { describe, expect, test } from 'vitest';
import { elasticity } from '../../engine/features/solid/elasticity.ts';
import { stepStages } from '../../engine/solver/program.ts';
import { assembleSolver } from '../../engine/solver/register.ts';
import { addCube, addFloor, BACKENDS, G, H, openRig, openWorld, run } from '../support/worlds.ts';
import { expectNear } from './support.ts';

describe.each(BACKENDS)('on %s', (backend) => {
  test('steps, reads and spawns may be asked for while a step runs', async () => {
    const world = await openWorld(backend);
    const cube = addCube(world, [0, 0, 0]);
    const first = world.step();
    const afterOne = world.read(cube);
    world.step();
    await Promise.resolve();
    const late = addCube(world, [1, 0, 0]);
    await first;
    expect((await afterOne).step).toBe(1);
    expect((await world.read(cube)).velocity[1]).toBeCloseTo(-2 * G * H, 4);
    expect(world.state(late).velocity[1]).toBeCloseTo(-G * H, 4);
  });

  test('an empty world steps', async () => {
    const world = await openWorld(backend);
    await world.step();
    expect(world.stats).toMatchObject({ step: 1, iterations: 0, converged: true });
  });

  test('contacts add up to the contact force, whatever is done while they are read', async () => {
    const world = await openWorld(backend);
    const floor = addFloor(world);
    const cube = addCube(world, [0, 0.052, 0], { cells: 1, force: [2, 0, 0] });
    const other = addCube(world, [1, 0.052, 0], { cells: 1 });
    await run(world, 4);
    const { contactForce } = world.state(cube);
    await world.snapshot();
    world.set(cube, { deformableBody: { force: undefined } });
    const asked = [world.contacts(cube, floor), world.contacts(floor, cube)];
    await Promise.resolve();
    world.remove(other);
    addCube(world, [2, 1, 0]);
    const [contacts, reverse] = await Promise.all(asked);
    // The same f32 forces, summed in another order.
    expectNear(contacts.force, contactForce, 1e-4);
    expectNear(
      reverse.force,
      contactForce.map((value) => -value),
      1e-4,
    );
    expect(contacts.points).toHaveLength(4);
    expect(contactForce[0]).toBeLessThan(-1);
  });

  test('a replay is exact, and a snapshot passes to and from cpu', async () => {
    const [world, other] = [await openWorld(backend), await openWorld('cpu')];
    addFloor(other);
    const cube = addCube(other, [0, 0.053, 0], { name: 'cube', cells: 1, velocity: [0.5, -0.5, 0] });
    await run(other, 2);
    await world.restore(await other.snapshot());
    const finish = (one) => run(one, 2).then(() => one.read(one.find('cube')));
    const bytes = await world.snapshot();
    const first = await finish(world);
    await world.restore(bytes);
    expect(await finish(world)).toEqual(first);
    await other.restore(bytes);
    expect(other.has(cube)).toBe(true);
    // Each of the two steps may stop anywhere within the tolerance, 0.003 g h^2 = 8e-6 m, of its minimum.
    expectNear((await finish(other)).positions, first.positions, 5e-5);
  });
});

test('a steady step on WebGPU is one submission of about 16 dispatches an iteration, for a solid', async () => {
  const { world, device } = await openRig('webgpu');
  addFloor(world);
  addCube(world, [0, 0.053, 0], { cells: 1 });
  await run(world, 12);
  const before = device.counters.submissions;
  await run(world, 5);
  expect(device.counters.submissions - before).toBe(5);
  const dispatches = device.counters.dispatches;
  // The terms that this scene has in its program.
  const solver = assembleSolver({ solver: 'pncg', integrator: 'implicit-euler' }, [{ terms: [elasticity] }]);
  const preconditioners = solver.preconditioners.filter(({ assists }) => !assists);
  await device.submit(stepStages({ ...solver, preconditioners }).iterate);
  expect(device.counters.dispatches - dispatches).toBeLessThanOrEqual(16);
});
