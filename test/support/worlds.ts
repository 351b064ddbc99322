import { onTestFinished } from 'vitest';
import { Input } from '../../engine/check.ts';
import { createBackend } from '../../engine/compute/create.ts';
import { openAnyDevice } from '../../engine/compute/webgpu/device.ts';
import { World } from '../../engine/facade/world.ts';
import { PHYSICS } from '../../engine/features/physics.ts';
import { boxMesh, createWorld, findCrossings } from '../../engine/index.ts';
import { Simulation } from '../../engine/simulation/simulation.ts';
import { parseSettings } from '../../engine/world/parse/settings.ts';

export { BACKENDS } from './gpu.ts';

/**
 * A software adapter is too slow for the long runs against closed forms, so by default they take `cpu`, and
 * `back-ends.test.ts` ties WebGPU to it. PALPATE_THOROUGH=1 runs them on both.
 */
export const IS_THOROUGH = Boolean(process.env.PALPATE_THOROUGH);
export const LONG_RUN_BACKENDS = IS_THOROUGH ? ['cpu', 'webgpu'] : ['cpu'];
export const G = 9.81;
export const H = 1 / 60;
export const WEIGHTLESS = { gravity: [0, 0, 0] };
export const STRICT = { onOverlap: 'error' };

let shared: ReturnType<typeof openAnyDevice> | undefined;

/** A process's tests share one device, and so its pipelines, which a software adapter takes seconds to compile. */
export async function backendOptions(backend) {
  if (backend === 'cpu') return { backend };
  shared ??= openAnyDevice();
  return { backend, gpuDevice: (await shared).device };
}

/** A world that is disposed when the test ends. */
export async function openWorld(backend, options = {}) {
  const world = await createWorld({ ...(await backendOptions(backend)), ...options });
  onTestFinished(() => world.dispose());
  return world;
}

/** A world with its back end laid open. `backend` is a name or a back end. */
export async function openRig(backend, { listCapacity = undefined, preconditioner = undefined, ...options } = {}) {
  const device = typeof backend === 'string' ? await createBackend(await backendOptions(backend)) : backend;
  const settings = parseSettings(new Input(options, 'rig', ''));
  const world = new World(new Simulation(device, { ...settings, preconditioner }, PHYSICS, listCapacity));
  onTestFinished(() => world.dispose());
  return { world, device };
}

export function addFloor(world, friction = 0.5) {
  return world.spawn({ name: 'floor', collider: { shape: { type: 'plane' }, friction } });
}

/** A cube of 0.1 m and 1 kg. */
export function addCube(world, position, { cells = 2, rotation = undefined, name = undefined, ...body } = {}) {
  return world.spawn({
    name,
    transform: { position, rotation },
    deformableBody: { mesh: boxMesh({ size: 0.1, cells }), ...body },
  });
}

export async function run(world, steps, after = undefined) {
  for (let step = 1; step <= steps; step++) {
    await world.step();
    await after?.(step);
  }
}

/** Exact, within each deformable body and between any two entities. */
export async function countCrossings(world, entities) {
  const readings = await Promise.all(entities.map((entity) => world.read(entity)));
  let count = 0;
  for (const [index, { surface, mass, positions }] of readings.entries()) {
    if (!surface.positions.every(Number.isFinite)) return Number.NaN;
    if (positions.length > 0) count += findCrossings(surface).length;
    for (const other of readings.slice(index + 1))
      if (mass + other.mass > 0) count += findCrossings(surface, other.surface).length;
  }
  return count;
}

/** A collider that moves. `rest` holds the entity's other components. */
export function addRigid(world, shape, position, { rotation = undefined, rest = {}, ...collider } = {}) {
  return world.spawn({
    transform: { position, rotation },
    collider: { shape, motion: 'dynamic', ...collider },
    ...rest,
  });
}

export const box = (size) => ({ type: 'box', size });
export const ball = (radius) => ({ type: 'sphere', radius });
export const capsule = (radius, length) => ({ type: 'capsule', radius, length });

/** How far a value is from the expected one, as a share of that. */
export const errorOf = (value, expected) => Math.abs(value / expected - 1);
