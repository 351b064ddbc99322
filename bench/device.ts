// What governs a GPU's speed and can be counted on any adapter.
import { prepareVulkan } from '../engine/cli/chromium-vulkan.ts';
import type { Backend, Program } from '../engine/compute/backend.ts';
import { constants } from '../engine/compute/generated/layout.ts';
import { WebGpuBackend } from '../engine/compute/webgpu/backend.ts';
import { openAnyDevice } from '../engine/compute/webgpu/device.ts';

const MAKERS = { buffers: 'createBuffer', bindGroups: 'createBindGroup', pipelines: 'createComputePipeline' } as const;

/** Since the start. */
export type Counts = Record<keyof typeof MAKERS | 'submissions' | 'dispatches', number>;

export interface DeviceWork {
  dispatchesPerIteration: number;
  /** Means. Dispatches count whether their gate was open or not. */
  perStep: Counts;
}

const made = { buffers: 0, bindGroups: 0, pipelines: 0 };
let opening: Promise<GPUDevice> | undefined;

/** One for the process, so that pipelines are compiled once. It counts what is made on it. */
export function sharedDevice(): Promise<GPUDevice> {
  opening ??= prepareVulkan()
    .then(openAnyDevice)
    .then(({ device }) => {
      for (const [kind, maker] of Object.entries(MAKERS)) {
        const make = device[maker].bind(device) as (descriptor: unknown) => unknown;
        const counted = (descriptor: unknown): unknown => {
          made[kind as keyof typeof made]++;
          return make(descriptor);
        };
        Object.assign(device, { [maker]: counted });
      }
      return device;
    });
  return opening;
}

export function countsOf(backend: Backend): Counts | undefined {
  return backend instanceof WebGpuBackend ? { ...backend.counters, ...made } : undefined;
}

/** From the counts around some steps. Undefined on `cpu`. */
export async function deviceWork(
  { backend, program }: { backend: Backend; program: Program },
  steps: readonly { before?: Counts; after?: Counts }[],
): Promise<DeviceWork | undefined> {
  if (!(backend instanceof WebGpuBackend)) return undefined;
  const perStep: Counts = { submissions: 0, dispatches: 0, buffers: 0, bindGroups: 0, pipelines: 0 };
  for (const key of Object.keys(perStep) as (keyof Counts)[])
    perStep[key] =
      steps.reduce((sum, { before, after }) => sum + (after?.[key] ?? 0) - (before?.[key] ?? 0), 0) / steps.length;
  const { dispatches } = backend.counters;
  // Between steps its gate is shut, so this changes nothing.
  await backend.submit(iterationsIn(program)[0]);
  return { dispatchesPerIteration: backend.counters.dispatches - dispatches, perStep };
}

function iterationsIn(program: Program): Program[] {
  return program.flatMap((operation) => {
    if (!('body' in operation)) return [];
    return operation.gate === constants.ITERATE ? [operation.body] : iterationsIn(operation.body);
  });
}
