import type { Backend, BackendKind } from './backend.ts';
import { CpuBackend, type CpuOptions } from './cpu/backend.ts';
import type { KernelLibrary } from './library.ts';
import { WebGpuBackend } from './webgpu/backend.ts';
import { adoptDevice, openAnyDevice, openHardwareDevice } from './webgpu/device.ts';

type ThreadOptions = Pick<CpuOptions, 'threads' | 'spareCores'>;

export interface BackendOptions extends ThreadOptions {
  /** The default, `'auto'`, takes a hardware GPU if there is one and otherwise `'cpu'`. */
  readonly backend?: BackendKind | 'auto';
  /** A device to use, for instance a renderer's. It stays the caller's to destroy. */
  readonly gpuDevice?: GPUDevice;
}

export type Loader = (kind: BackendKind) => Promise<KernelLibrary>;

interface Legacy extends ThreadOptions {
  readonly load: Loader;
}

/** Where the successor of a back end gets its kernels, and its threads if it is `'cpu'`. */
const legacies = new WeakMap<Backend, Legacy>();

/** It imports no kernels, so that a worker which is sent them stays small. */
export async function chooseBackend(
  { backend = 'auto', gpuDevice, threads, spareCores }: BackendOptions,
  load: Loader,
): Promise<Backend> {
  // WebGPU in software is several times slower than WebAssembly, so it is used only when asked for.
  const open = { cpu: () => undefined, auto: openHardwareDevice, webgpu: openAnyDevice }[backend];
  const handle = gpuDevice && backend !== 'cpu' ? adoptDevice(gpuDevice) : await open();
  if (!handle) return CpuBackend.create(await load('cpu'), { threads, spareCores });
  const library = await load('webgpu').catch((error: unknown) => {
    handle.release();
    throw error;
  });
  const chosen = new WebGpuBackend(handle, library);
  legacies.set(chosen, { load, threads, spareCores });
  return chosen;
}

/** In place of one whose device has gone: a hardware GPU if one is wanted and to be had, and otherwise `'cpu'`. */
export function chooseSuccessor(old: Backend, wantsGpu: boolean): Promise<Backend> {
  const { load, ...options } = legacies.get(old) as Legacy;
  return chooseBackend({ ...options, backend: wantsGpu ? 'auto' : 'cpu' }, load);
}
