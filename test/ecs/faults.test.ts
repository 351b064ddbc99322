import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, test, vi } from 'vitest';
import { tables } from '../../engine/compute/generated/layout.ts';
import * as devices from '../../engine/compute/webgpu/device.ts';
import { BackendError, boxMesh, createWorld, SimulationError, StaleError } from '../../engine/index.ts';
import { addCube, addFloor, backendOptions, G, H, openRig, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import { addBlock, expectNear, stepDuring, thrownBy } from './support.ts';

/** The tests' own device, whose pipelines take long to compile. The world that is lent it finds no other GPU. */
async function lendDevice() {
  const { gpuDevice } = await backendOptions('webgpu');
  return { gpuDevice, open: vi.spyOn(devices, 'openHardwareDevice').mockResolvedValue(undefined) };
}

function listenForLoss(world) {
  const heard = [];
  world.on('deviceLost', ({ backend }) => heard.push(backend));
  return heard;
}

/** How far implicit Euler has a body fall in so many steps. */
const fallIn = (steps) => (G * H * H * steps * (steps + 1)) / 2;

test('worlds whose device is lost carry on from their last step', async () => {
  const { gpuDevice, open } = await lendDevice();
  let lose = (_) => {};
  const lost = new Promise((resolve) => {
    lose = resolve;
  });
  const news = vi.spyOn(gpuDevice, 'lost', 'get').mockReturnValue(lost);
  const worlds = await Promise.all([0, 1, 2].map(() => openWorld('webgpu')));
  news.mockRestore();
  const [stepped, asked, renewed] = worlds;
  const cubes = worlds.map((world) => addCube(world, [0, 0, 0], { cells: 1 }));
  const doomed = addCube(stepped, [1, 0, 0], { cells: 1 });
  const heard = worlds.map(listenForLoss);
  for (const world of worlds) await run(world, 2);

  await stepDuring(stepped, () => {
    lose({ message: 'unplugged' });
    stepped.remove(doomed);
  });
  const late = addCube(asked, [1, 0, 0], { cells: 1 });
  expect((await asked.energy(cubes[1])).kinetic).toBeCloseTo((2 * G * H) ** 2 / 2, 4);
  open.mockResolvedValueOnce(devices.adoptDevice(gpuDevice));
  await run(renewed, 2);
  await run(asked, 2);
  await stepped.step();

  expect(heard).toEqual([['cpu'], ['cpu'], ['webgpu']]);
  expect(worlds.map(({ backend }) => backend)).toEqual(['cpu', 'cpu', 'webgpu']);
  for (const [index, world] of worlds.entries())
    expectNear(world.state(cubes[index]).centerOfMass, [0, -fallIn(4), 0], 1e-5);
  expectNear(asked.state(late).centerOfMass, [1, -fallIn(2), 0], 1e-5);
});

test('a device that is really destroyed is noticed', async () => {
  await lendDevice();
  const { device, release } = await devices.openAnyDevice();
  const world = await openWorld('cpu', { backend: 'webgpu', gpuDevice: device });
  const heard = listenForLoss(world);
  const cube = addCube(world, [0, 0, 0]);
  release();
  await device.lost;
  await world.step();
  expect(heard).toEqual(['cpu']);
  expectNear(world.state(cube).centerOfMass, [0, -fallIn(1), 0], 1e-6);
});

test.each([3, 'auto'] as const)(
  'the successor of a lost device has the %s threads that were asked for',
  async (threads) => {
    await lendDevice();
    const { device, release } = await devices.openAnyDevice();
    const world = await openWorld('cpu', { backend: 'webgpu', gpuDevice: device, threads });
    addCube(world, [0, 0, 0]);
    release();
    await device.lost;
    await world.step();
    expect(world.backendDescription).toBe((await openWorld('cpu', { threads })).backendDescription);
  },
);

test('a GPU that runs out of memory fails one step, and the world goes on without it', async () => {
  const { gpuDevice: device } = await lendDevice();
  const world = await openWorld('webgpu');
  const heard = listenForLoss(world);
  const pop = device.popErrorScope.bind(device);
  vi.spyOn(device, 'popErrorScope').mockImplementationOnce(() => pop().then(() => ({ message: 'no room' })));
  const cube = addCube(world, [0, 0, 0]);
  await device.queue.onSubmittedWorkDone();
  await expect(world.step()).rejects.toThrow(new BackendError('the GPU has no memory for the scene: no room'));
  await world.step();
  expect(heard).toEqual(['cpu']);
  expectNear(world.state(cube).centerOfMass, [0, -fallIn(1), 0], 1e-6);
});

describe('a step that is not finite', () => {
  test.each([
    ['a solid', addCube],
    ['a rigid body', addBlock],
  ])('is undone, and names %s', async (_, add) => {
    const { world, device } = await openRig('cpu');
    addFloor(world);
    const culprit = add(world, [0, 0.053, 0], { name: 'culprit' });
    const bystander = addCube(world, [1, 1, 0], { name: 'bystander' });
    await run(world, 3);
    const before = await world.read(culprit);
    device.write(tables.nodes.velocity, 0, new Float32Array(12).fill(Number.NaN));
    const error = await world.step().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(SimulationError);
    expect(error).toMatchObject({ entities: ["entity 'culprit'"], step: 4 });
    expect(await world.read(culprit)).toEqual(before);
    expect(world.stats.step).toBe(3);

    await run(world, 17);
    expect(world.state(bystander).centerOfMass[1]).toBeCloseTo(1 - fallIn(20), 4);
    expect(world.state(culprit).contactForce[1]).toBeCloseTo(G, 0);
  });

  // The first cut builds the body anew, and the second amends it. The checkpoint has seen neither.
  test.each([
    ['', []],
    [', also just after cuts', [-0.03, 0.03]],
  ])('leaves a dent where it was%s', async (_, cuts) => {
    const mesh = boxMesh({ size: 0.1, cells: 3 });
    // On one side only, so that it matters which element has which history.
    const initialPositions = mesh.positions.map((value, at) => (at % 3 === 0 && value > 0 ? 1.5 * value : value));
    // Without its history it would spring back by about its yield strain, of 5%.
    const material = { youngsModulus: 1e5, plasticity: { yieldStress: 5000 } };
    const outcomes = [];
    for (const isFaulty of [false, true]) {
      const { world, device } = await openRig('cpu', WEIGHTLESS);
      const clay = world.spawn({ deformableBody: { mesh, initialPositions, material, damping: 0.05 } });
      await run(world, 33);
      for (const x of cuts) await world.cut(clay, { positions: [x, 0, -1, x, 0, 1, x, 1, 0], triangles: [0, 1, 2] });
      await world.step();
      if (isFaulty) {
        device.write(tables.nodes.velocity, 0, new Float32Array(3).fill(Number.NaN));
        await expect(world.step()).rejects.toThrow(SimulationError);
      }
      await run(world, 10);
      outcomes.push((await world.read(clay)).positions);
    }
    const xs = outcomes[0].filter((_, at) => at % 3 === 0);
    expect(Math.max(...xs) - Math.min(...xs)).toBeGreaterThan(0.11);
    expectNear(outcomes[1], outcomes[0], 5e-4);
  });
});

test('worlds side by side do not sway each other, and one may be disposed in mid-step', async () => {
  const start = async (height) => {
    const world = await createWorld({ backend: 'cpu' });
    addFloor(world);
    return { world, cube: addCube(world, [0, height, 0]) };
  };
  const [alone, one, other] = await Promise.all([0.06, 0.06, 0.3].map(start));
  await run(alone.world, 8);
  const steps = [run(one.world, 8), stepDuring(other.world, () => other.world.dispose()), other.world.step()];
  const outcomes = await Promise.allSettled(steps);
  expect(outcomes.map(({ reason }) => reason?.constructor)).toEqual([undefined, undefined, StaleError]);
  expect(thrownBy(() => other.world.state(other.cube))).toBeInstanceOf(StaleError);
  expect((await one.world.read(one.cube)).positions).toEqual((await alone.world.read(alone.cube)).positions);
  for (const { world } of [alone, one]) world.dispose();
});

test('Node ends by itself once a world on WebGPU has been disposed', async () => {
  // It takes no step, which would compile its shaders.
  const program = `
    import { boxMesh, createWorld } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url))};
    import { prepareVulkan } from ${JSON.stringify(new URL('../../dist/chromium-vulkan.js', import.meta.url))};
    await prepareVulkan();
    const world = await createWorld({ backend: 'webgpu' });
    world.spawn({ deformableBody: { mesh: boxMesh() } });
    world.dispose();
    console.log(world.backend);`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', program]);
  expect(stdout).toBe('webgpu\n');
});
