// A thread can only run the built package, so that is what these use.

import { spawnSync } from 'node:child_process';
import { MessageChannel } from 'node:worker_threads';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as built from '../../dist/index.js';
import { Input } from '../../engine/check.ts';
import { CpuBackend } from '../../engine/compute/cpu/backend.ts';
import { autoThreads } from '../../engine/compute/cpu/threads/auto.ts';
import { library } from '../../engine/compute/generated/wasm.ts';
import { World } from '../../engine/facade/world.ts';
import { PHYSICS } from '../../engine/features/physics.ts';
import { BackendError, createWorld, InputError } from '../../engine/index.ts';
import { hostSimulation } from '../../engine/worker/host.ts';
import { connectSimulation } from '../../engine/worker/remote.ts';
import { parseSettings } from '../../engine/world/parse/settings.ts';
import { addCube, addFloor, run } from '../support/worlds.ts';

/** Uses every kind of command and question, and returns all that it saw. */
async function play(options) {
  const world = await built.createWorld({ backend: 'cpu', ...options });
  onTestFinished(() => world.dispose());
  const seen = [];
  for (const name of ['contactBegin', 'contactEnd', 'bondBreak'])
    world.on(name, () => seen.push([name, world.stats.step]));
  const floor = addFloor(world);
  const cube = addCube(world, [0, 0.06, 0]);
  const tool = world.spawn({
    transform: { position: [0, 0.15, 0] },
    collider: { shape: { type: 'sphere', radius: 0.02 }, motion: 'driven', maxForce: 5 },
  });
  const arm = world.spawn({
    transform: { position: [0.5, 0.5, 0] },
    collider: { shape: { type: 'box', size: 0.1 }, motion: 'dynamic' },
    joint: { type: 'hinge', anchor: [0.4, 0.5, 0], axis: [0, 0, 1] },
  });
  const cloth = world.spawn({ transform: { position: [-1, 1, 0] }, membrane: { mesh: built.sheetMesh({ cells: 3 }) } });
  const bond = world.spawn({ attachment: { body: cloth, nodes: [0, 3], breakForce: 3 } });
  world.setTarget(tool, { position: [0, 0.1, 0] });
  await run(world, 15);
  const snapshot = await world.snapshot();
  world.applyImpulse(cube, [0.1, 0, 0]);
  const second = addCube(world, [1, 0.06, 0]);
  await run(world, 5);
  seen.push(
    await world.read(second),
    await world.contacts(cube, floor),
    await world.stress(cube),
    await world.energy(),
  );
  await world.restore(snapshot);
  world.remove(tool);
  await run(world, 50);
  seen.push(await world.read(cube), await world.read(cloth), world.jointState(arm), world.attachmentState(bond));
  return [...seen, { ...world.stats, milliseconds: 0 }];
}

test('a world in a worker gives the same bits, events and answers', async () => {
  const local = await play({});
  expect(local).toContainEqual(['contactBegin', expect.any(Number)]);
  expect(await play({ worker: true })).toEqual(local);
});

/** Cuts, splits and burns a block, and pushes a needle into another. */
async function operate(options) {
  const world = await built.createWorld({ backend: 'cpu', gravity: [0, 0, 0], ...options });
  onTestFinished(() => world.dispose());
  const seen = [];
  for (const name of ['topologyChange', 'needleEnter'])
    world.on(name, ({ cause = name }) => seen.push([cause, world.stats.step]));
  const material = { youngsModulus: 2e4, prony: [{ weight: 0.5, time: 0.2 }] };
  const [block, organ] = [0, 1].map((x) =>
    world.spawn({
      transform: { position: [x, 0, 0] },
      deformableBody: { mesh: built.boxMesh({ size: 0.1, cells: 3 }), material, pinned: [0, 1, 2, 3, 4, 8, 12] },
    }),
  );
  const place = { position: [1.004, 0.12, 0.003] };
  const holder = world.spawn({
    transform: place,
    collider: { shape: { type: 'sphere', radius: 0.005 }, motion: 'driven', maxForce: 5, collisionMask: 0 },
  });
  const needle = world.spawn({
    transform: place,
    strand: { mesh: built.strandMesh({ length: 0.06, segments: 6 }), material: { youngsModulus: 2e11 } },
    needle: { punctureForce: 0.3 },
  });
  world.spawn({ attachment: { body: needle, nodes: [0, 1], to: holder } });
  world.applyImpulse(block, [0.2, 0, 0]);
  await run(world, 3);
  seen.push(await world.cut(block, { positions: [-1, 0.01, -1, 2, 0.01, -1, -1, 0.01, 2], triangles: [0, 1, 2] }));
  await run(world, 2);
  const [piece] = await world.split(block);
  await world.ablate(piece, world.state(piece).centerOfMass, 0.015);
  for (let step = 1; step <= 20; step++) {
    world.setTarget(holder, { position: [1.004, 0.12 - 0.002 * step, 0.003] });
    await world.step();
  }
  for (const entity of [block, piece, organ, needle]) seen.push(await world.read(entity));
  return [...seen, world.needleState(needle).depth];
}

test('so do cuts, strands and needles', async () => {
  const local = await operate({});
  for (const name of ['cut', 'split', 'ablation', 'needleEnter'])
    expect(local).toContainEqual([name, expect.any(Number)]);
  expect(await operate({ worker: true })).toEqual(local);
});

test('the calling thread is free during a step, and a change made then counts in the next', async () => {
  const world = await built.createWorld({ backend: 'cpu', worker: true, gravity: [0, 0, 0] });
  onTestFinished(() => world.dispose());
  const cube = addCube(world, [0, 0, 0], { cells: 12 });
  const step = world.step();
  // A step on this thread would be over before any callback of the event loop.
  await new Promise((resolve) => setImmediate(resolve));
  expect(world.stats.step).toBe(0);
  world.setVelocity(cube, [6, 0, 0]);
  await step;
  expect(world.state(cube).centerOfMass[0]).toBeCloseTo(0, 5);
  await world.step();
  expect(world.state(cube).centerOfMass[0]).toBeCloseTo(0.1, 5);
});

test('a program ends though it never disposes its world, and not before its step has', () => {
  const script = `import { createWorld } from '${new URL('../../dist/index.js', import.meta.url)}';
    const world = await createWorld({ backend: 'cpu', worker: true });
    world.step().then(() => console.log(world.stats.step));`;
  const { stdout, status } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { timeout: 60_000 });
  expect([status, String(stdout)]).toEqual([0, '1\n']);
});

test('bad options are refused', async () => {
  await expect(createWorld({ worker: 'yes' })).rejects.toThrow(/worker is "yes"; it must be true or false/);
  const gpuDevice = { createComputePipeline() {} };
  await expect(createWorld({ worker: true, gpuDevice })).rejects.toThrow(InputError);
});

/** Both ends on this thread, where faults can be arranged. */
async function openLinked() {
  const { port1, port2 } = new MessageChannel();
  const [near, far] = [port1, port2].map((port) => ({
    send: (message, transfer) => port.postMessage(message, transfer),
    listen: (listener) => port.on('message', listener),
    close: () => port.close(),
  }));
  hostSimulation(far, PHYSICS);
  const onLoss = vi.fn();
  const settings = parseSettings(new Input({}, 'test', ''));
  const world = new World(await connectSimulation({ ...near, onLoss }, { backend: 'cpu', settings, library }));
  onTestFinished(() => world.dispose());
  return { world, lose: onLoss.mock.calls[0][0] };
}

test('a body for which there is no room fails one step, and the world goes on', async () => {
  const { world } = await openLinked();
  const cube = addCube(world, [0, 1, 0]);
  await world.step();
  const { reserve } = CpuBackend.prototype;
  const spy = vi.spyOn(CpuBackend.prototype, 'reserve').mockImplementation(function (capacities) {
    if (capacities.nodes > 500) throw new BackendError('there is no room');
    reserve.call(this, capacities);
  });
  onTestFinished(() => spy.mockRestore());
  // Bonded inside the first, so that the simulation is told of the two as a pair.
  const large = addCube(world, [0.08, 1, 0], { cells: 8 });
  world.spawn({ attachment: { body: large, to: cube, nodes: { box: { min: [-1, -1, -1], max: [-0.04, 1, 1] } } } });
  await expect(world.step()).rejects.toThrow(new BackendError('there is no room'));
  expect(world.stats.step).toBe(1);
  await world.step();
  world.remove(large);
  await world.step();
  expect(world.state(cube).velocity[1]).toBeCloseTo(-9.81 / 20, 3);
});

test('the death of the worker fails the running step and all later ones', async () => {
  const { world, lose } = await openLinked();
  addCube(world, [0, 1, 0]);
  const step = world.step();
  await Promise.resolve();
  lose('it died');
  await expect(step).rejects.toThrow(new BackendError('it died'));
  await expect(world.step()).rejects.toThrow(BackendError);
});

test("'auto' leaves a core to the thread that owns the world", async () => {
  const world = await built.createWorld({ backend: 'cpu', threads: 'auto', worker: true });
  onTestFinished(() => world.dispose());
  const count = await autoThreads(1);
  expect(world.backendDescription).toContain(count > 1 ? `up to ${count} threads` : '1 thread');
});
