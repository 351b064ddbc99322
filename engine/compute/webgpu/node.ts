import { BackendError } from '../../errors.ts';
import { isNode, load } from '../../platform.ts';

// What finding an adapter takes in Node. Browsers load this file too, so it imports nothing of Node's statically.

/** By the package's name, which a bundled program can resolve too. */
const LENDER = 'palpate/chromium-vulkan';

/** A new instance of Dawn, which looks for drivers afresh. */
export async function loadDawn(): Promise<GPU> {
  const { create } = await load<typeof import('webgpu')>('webgpu').catch((cause: Error) => {
    throw new BackendError(`WebGPU in Node needs the package webgpu (npm install webgpu): ${cause.message}`, { cause });
  });
  // Dawn would round timestamps to steps that are longer than most kernels.
  return create(['disable-dawn-features=timestamp_quantization']);
}

/** False on a Linux machine with no GPU, where Dawn would only take its time and print warnings. */
export async function mayHaveGpu(): Promise<boolean> {
  if (!isNode || process.platform !== 'linux') return true;
  const { existsSync } = await load<typeof import('node:fs')>('node:fs');
  return ['/dev/dri', '/dev/nvidiactl', '/dev/dxg', '/dev/mali0', '/dev/nvmap'].some((path) => existsSync(path));
}

/** An adapter on the Vulkan that the command's module can borrow. */
export async function findBorrowedAdapter(): Promise<GPUAdapter | undefined> {
  let lender: { lastResort(): Promise<GPUAdapter | undefined> };
  try {
    lender = await load(LENDER);
  } catch {
    // A bundle may have been taken away from the installed package. The caller says how to get an adapter.
    return undefined;
  }
  return lender.lastResort();
}
