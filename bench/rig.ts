import { Input } from '../engine/check.ts';
import type { Backend, BackendKind, Program } from '../engine/compute/backend.ts';
import { createBackend } from '../engine/compute/create.ts';
import { library } from '../engine/compute/generated/library.ts';
import { WebGpuBackend } from '../engine/compute/webgpu/backend.ts';
import { World } from '../engine/facade/world.ts';
import { PHYSICS } from '../engine/features/physics.ts';
import { type Entity, spawnScene } from '../engine/index.ts';
import { Simulation } from '../engine/simulation/simulation.ts';
import { parseSettings } from '../engine/world/parse/settings.ts';
import { sharedDevice } from './device.ts';
import type { Trial } from './scenes/trial.ts';

export type BackendName = BackendKind;

/** A trial in a world whose back end is laid open, which `createWorld` does not allow. */
export interface Rig {
  world: World;
  backend: Backend;
  /** In the scene's order. */
  entities: Entity[];
  /** The soft ones. */
  bodies: Entity[];
  /** Steers and steps. */
  step(): Promise<void>;
  /** That of the last step. */
  program: Program;
}

/** It is ready for the trial's first timed step. */
export async function openRig(
  { scene, settlingSteps = 0, steer }: Trial,
  name: BackendName,
  threads = 1,
): Promise<Rig> {
  const gpuDevice = name === 'cpu' ? undefined : await sharedDevice();
  const backend = await createBackend({ backend: name, gpuDevice, threads });
  const world = new World(new Simulation(backend, parseSettings(new Input(scene.world, 'bench', 'world')), PHYSICS));
  if (scene.world.air) world.setAir(scene.world.air);
  const entities = spawnScene(world, scene);
  const bodies = entities.filter((_, at) => scene.entities[at].deformableBody ?? scene.entities[at].membrane);
  for (let step = 0; step < settlingSteps; step++) await world.step();

  let steps = 0;
  const rig: Rig = {
    world,
    backend,
    entities,
    bodies,
    program: [],
    step() {
      steer?.(world, steps++);
      return world.step();
    },
  };
  const submit = backend.submit.bind(backend);
  backend.submit = (program, reads) => {
    if (program.length > 0) rig.program = program;
    return submit(program, reads);
  };
  return rig;
}

/** On WebGPU, of all its buffers. On `cpu`, of its tables at their capacities. */
export function bytesOf(backend: Backend): number {
  if (backend instanceof WebGpuBackend) return backend.bytes;
  let words = 0;
  for (const { name, columns } of library.tables)
    for (const strip of columns.flatMap(({ strips }) => strips)) words += strip.words * backend.capacity(name);
  return 4 * words;
}
