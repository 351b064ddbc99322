// Lends Dawn the software Vulkan driver and the Vulkan loader of a Chromium on the PATH. It runs only in Node, and is
// built as a file of its own, so that the library can load it by name and no bundle of the library holds it.
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { findAdapter } from '../compute/webgpu/device.ts';
import { mayHaveGpu } from '../compute/webgpu/node.ts';
import { BackendError, messageOf } from '../errors.ts';

const RTLD_LAZY = 0x1;
const RTLD_NODELETE = 0x1000;
/** Worlds that are made at once all come here. Later ones, on any thread, find what was borrowed through Dawn. */
let hasWarned = false;

/** Call it before asking for `'webgpu'`. It borrows from Chromium, without a warning, unless a GPU will serve. */
export async function prepareVulkan(): Promise<void> {
  if ((await mayHaveGpu()) && (await findAdapter())) return;
  const manifest = findSwiftShader();
  if (manifest) await borrow(manifest);
}

/** The library calls this, by name, once Dawn has found no adapter. */
export async function lastResort(): Promise<GPUAdapter | undefined> {
  const manifest = findSwiftShader();
  if (!manifest) return undefined;
  await borrow(manifest);
  const adapter = await findAdapter();
  if (adapter && !hasWarned) {
    hasWarned = true;
    console.warn(
      "Palpate: WebGPU found no adapter until it borrowed Chromium's Vulkan. To name the driver yourself, start Node " +
        `with VK_ICD_FILENAMES=${process.env.VK_ICD_FILENAMES}, and install a Vulkan loader (apt-get install ` +
        `libvulkan1) or add ${dirname(manifest)} to LD_LIBRARY_PATH.`,
    );
  }
  return adapter;
}

/** The manifest of the Vulkan driver that comes with a Chromium on the PATH. */
export function findSwiftShader(): string | undefined {
  for (const folder of (process.env.PATH ?? '').split(delimiter)) {
    for (const name of ['chromium', 'chromium-browser', 'google-chrome']) {
      if (!existsSync(join(folder, name))) continue;
      // Distributions put a script on the PATH, and the browser itself under lib.
      const beside = dirname(realpathSync(join(folder, name)));
      const manifest = [beside, join(beside, '../lib', name), join(beside, '../lib64', name)]
        .map((home) => join(home, 'vk_swiftshader_icd.json'))
        .find((path) => existsSync(path));
      if (manifest) return manifest;
    }
  }
  return undefined;
}

/** Makes SwiftShader the Vulkan driver, unless one has been named, and the loader beside it the Vulkan loader. */
async function borrow(manifest: string): Promise<void> {
  process.env.VK_ICD_FILENAMES ||= manifest;
  const loader = join(dirname(manifest), 'libvulkan.so.1');
  // Some builds of Chromium use the system's.
  if (!existsSync(loader)) return;
  try {
    // Dawn asks for the loader by name, and a machine with no GPU often has none. One that is already open will do.
    process.dlopen({ exports: {} }, loader, RTLD_LAZY | RTLD_NODELETE);
  } catch (cause) {
    // Node always objects that the library is not an addon, but RTLD_NODELETE has kept it open.
    if (messageOf(cause).includes('did not self-register')) return;
    const problem = `Chromium's Vulkan loader cannot be opened (${messageOf(cause)})`;
    if (await findAdapter()) return console.warn(`Palpate: ${problem}, so the system's is used.`);
    throw new BackendError(
      `there is no WebGPU adapter, and ${problem}; install one (apt-get install libvulkan1), or choose the back end 'cpu'`,
      { cause },
    );
  }
}
