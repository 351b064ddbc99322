import { Input } from '../check.ts';
import { MOST_THREADS } from '../compute/cpu/threads/auto.ts';
import { createBackend } from '../compute/create.ts';
import { parseAir } from '../features/membrane/description.ts';
import { PHYSICS } from '../features/physics.ts';
import { Simulation } from '../simulation/simulation.ts';
import { startWorker } from '../worker/start.ts';
import { parseSettings, parseTimeBudget, SETTINGS } from '../world/parse/settings.ts';
import type { WorldOptions } from './descriptions.ts';
import { World } from './world.ts';

const OPTIONS = ['backend', 'gpuDevice', 'threads', 'worker', 'air', 'maxCatchUp', 'timeBudget'] as const;

/** An empty world. Every option has a default that works. */
export async function createWorld(options: WorldOptions = {}): Promise<World> {
  const input = new Input(options, 'createWorld', '');
  const { backend, gpuDevice, threads, worker, air, maxCatchUp, timeBudget } = input.members(...OPTIONS, ...SETTINGS);
  const settings = parseSettings(input);
  const atmosphere = air.optional(parseAir);
  const mostSteps = maxCatchUp.optional((steps) => steps.number({ whole: true, least: 1, most: 1000 }));
  const milliseconds = parseTimeBudget(timeBudget);
  const mostThreads = threads.optional(parseThreads);
  const kind = backend.or('auto').oneOf('auto', 'cpu', 'webgpu');
  if (gpuDevice.given && typeof gpuDevice.member('createComputePipeline').value !== 'function')
    gpuDevice.expected('a GPUDevice');
  if (gpuDevice.given && kind === 'cpu')
    gpuDevice.fail("cannot be used with the backend 'cpu'; leave out one of the two");
  const isInWorker = worker.or(false).boolean();
  if (gpuDevice.given && isInWorker) gpuDevice.fail("cannot be handed to a worker; leave out it or 'worker'");
  const choice = { backend: kind, threads: mostThreads };
  const simulation = isInWorker
    ? await startWorker({ ...choice, settings })
    : new Simulation(await createBackend({ ...choice, gpuDevice: options.gpuDevice }), settings, PHYSICS);
  const world = new World(simulation, mostSteps);
  if (atmosphere) world.setAir(atmosphere);
  world.setTimeBudget(milliseconds);
  return world;
}

export function parseThreads(input: Input): number | 'auto' {
  if (input.value === 'auto') return 'auto';
  if (typeof input.value !== 'number') input.expected("a whole number or 'auto'");
  return input.number({ whole: true, least: 1, most: MOST_THREADS });
}
