import { BackendError } from '../../errors.ts';
import { isNode } from '../../platform.ts';
import { findBorrowedAdapter, loadDawn, mayHaveGpu } from './node.ts';

/** A device, and how to let go of it. */
export interface DeviceHandle {
  readonly device: GPUDevice;
  readonly description: string;
  release(): void;
}

/** Matches the name of a driver that runs on the CPU. */
export const SOFTWARE_DRIVER = /swiftshader|llvmpipe|lavapipe|softpipe|software|basic render/i;
/** Those of Dawn that have given an adapter. Node crashes if one is collected before all that was made from it. */
const instances: GPU[] = [];

/** Wraps a device that someone else owns. */
export function adoptDevice(device: GPUDevice): DeviceHandle {
  return { device, description: describe(device.adapterInfo), release: () => {} };
}

/** A device on a real GPU, if there is one. */
export async function openHardwareDevice(): Promise<DeviceHandle | undefined> {
  try {
    const adapter = (await mayHaveGpu()) ? await findAdapter() : undefined;
    return adapter && !isSoftware(adapter.info) ? await open(adapter) : undefined;
  } catch {
    // The caller has another back end to turn to, whatever is wrong with this one.
    return undefined;
  }
}

/** A device on any adapter. In Node, the last resort is the SwiftShader that comes with Chromium. */
export async function openAnyDevice(): Promise<DeviceHandle> {
  const adapter = (await findAdapter()) ?? (isNode ? await findBorrowedAdapter() : undefined);
  if (adapter) return open(adapter);
  const mend = isNode
    ? 'install a GPU driver, or Chromium for its software one (apt-get install chromium), ' +
      'or name a Vulkan driver in VK_ICD_FILENAMES'
    : 'use a browser with WebGPU on a secure page';
  throw new BackendError(`there is no WebGPU adapter; ${mend}, or choose the back end 'cpu'`);
}

export function isSoftware(info: GPUAdapterInfo): boolean {
  return (
    info.isFallbackAdapter ||
    SOFTWARE_DRIVER.test([info.vendor, info.architecture, info.device, info.description].join())
  );
}

/** Whatever the browser, or Dawn in Node, offers as things stand. */
export async function findAdapter(): Promise<GPUAdapter | undefined> {
  const gpu: GPU | undefined = globalThis.navigator?.gpu ?? (isNode ? (instances[0] ?? (await loadDawn())) : undefined);
  const adapter = await gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (gpu && adapter && !instances.includes(gpu)) instances.push(gpu);
  return adapter ?? undefined;
}

async function open(adapter: GPUAdapter): Promise<DeviceHandle> {
  // For profiles. It costs nothing while unused.
  const requiredFeatures = (['timestamp-query'] as const).filter((feature) => adapter.features.has(feature));
  const device = await adapter.requestDevice({ label: 'palpate', requiredFeatures }).catch((cause: Error) => {
    throw new BackendError(`the WebGPU adapter gave no device: ${cause.message}`, { cause });
  });
  return { device, description: describe(adapter.info), release: () => device.destroy() };
}

function describe(info: GPUAdapterInfo | undefined): string {
  const names = [info?.vendor, info?.architecture, info?.device].filter(Boolean).join(' ');
  return names || info?.description || 'WebGPU';
}
