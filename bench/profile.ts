import type { Gate, Operation, Program } from '../engine/compute/backend.ts';
import { CpuBackend } from '../engine/compute/cpu/backend.ts';
import { constants, tables } from '../engine/compute/generated/layout.ts';
import type { WebGpuBackend } from '../engine/compute/webgpu/backend.ts';
import type { DeviceProfile } from '../engine/compute/webgpu/stopwatch.ts';
import { sharedDevice } from './device.ts';
import { type BackendName, openRig } from './rig.ts';
import type { Trial } from './scenes/trial.ts';

/** Mean milliseconds a step. */
export interface Profile {
  /** In the order in which they first ran. `host` is all that is outside the back end's `submit`. */
  stages: Record<string, number>;
  /** Dearest first. On WebGPU, the kernels that share a dispatch are timed together. */
  kernels: Record<string, number>;
}

const STAGES =
  'START REGION_CHECK BROAD_PHASE NARROW_PHASE CCD_FILTER LAG CCD ROWS RENEWAL PRECONDITIONER_SETUP ITERATE FINISH'.split(
    ' ',
  );

/** A run of its own, since timing every kernel slows a step. Undefined if the device has no timestamps. */
export async function profile(
  trial: Trial,
  backendName: BackendName,
  steps: number,
  threads?: number,
): Promise<Profile | undefined> {
  if (backendName === 'webgpu' && !(await sharedDevice()).features.has('timestamp-query')) return undefined;
  const { world, backend, step } = await openRig(trial, backendName, threads);
  const times: DeviceProfile = new Map();
  if (backend instanceof CpuBackend) profileByGate(backend, times);
  else (backend as WebGpuBackend).profile = times;

  let host = 0;
  const submit = backend.submit.bind(backend);
  backend.submit = async (program, reads) => {
    const start = performance.now();
    await submit(program, reads);
    host -= performance.now() - start;
  };
  const start = performance.now();
  for (let taken = 0; taken < steps; taken++) await step();
  host += performance.now() - start;
  world.dispose();

  const [stages, kernels]: Record<string, number>[] = [{}, {}];
  for (const [gate, byKernel] of times)
    for (const [kernel, milliseconds] of byKernel) {
      stages[stageOf(gate)] = (stages[stageOf(gate)] ?? 0) + milliseconds / steps;
      kernels[kernel] = (kernels[kernel] ?? 0) + milliseconds / steps;
    }
  return {
    stages: { ...stages, host: host / steps },
    kernels: Object.fromEntries(Object.entries(kernels).sort(([, a], [, b]) => b - a)),
  };
}

function stageOf(gate: Gate): string {
  return STAGES.find((name) => (constants as Record<string, number>)[name] === gate)?.toLowerCase() ?? 'other';
}

/** The back end knows kernels but not stages, so this feeds it one operation at a time, with that gate's profile. */
function profileByGate(backend: CpuBackend, times: DeviceProfile): void {
  const submit = backend.submit.bind(backend);
  const open = new Uint32Array(1);
  const readGates = [{ column: tables.gates.open, first: 0, count: 1, into: open }];
  const isOpen = (gate: Gate): boolean => gate === 0 || (gate & open[0]) !== 0;

  async function execute(operation: Operation): Promise<void> {
    if ('body' in operation) {
      for (let turn = 0; turn < operation.times && isOpen(operation.gate); turn++)
        for (const inner of operation.body) await execute(inner);
    } else if (isOpen(operation.gate)) {
      backend.profile = times.get(operation.gate) ?? new Map();
      times.set(operation.gate, backend.profile);
      await submit([operation], readGates);
    }
  }

  backend.submit = async (program: Program, reads) => {
    // Static bodies are binned by ungated programs, whose input the host overwrites as soon as they are submitted.
    if (program.every(({ gate }) => gate === 0)) return submit(program, reads);
    await submit([], readGates);
    for (const operation of program) await execute(operation);
    await submit([], reads);
  };
}
