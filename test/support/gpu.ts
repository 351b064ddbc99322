import { spawnSync } from 'node:child_process';
import { findSwiftShader, prepareVulkan } from '../../engine/cli/chromium-vulkan.ts';
import type { BackendKind } from '../../engine/compute/backend.ts';
import { openAnyDevice } from '../../engine/compute/webgpu/device.ts';

export const BACKENDS: readonly BackendKind[] = ['cpu', 'webgpu'];

/**
 * Names the adapter that tests will run on: a GPU, the driver in VK_ICD_FILENAMES, or Chromium's SwiftShader.
 * Root gets Chromium installed if need be. With no adapter it throws, saying what to install; tests never skip.
 */
export async function requireAdapter(): Promise<string> {
  const open = (): ReturnType<typeof openAnyDevice> => prepareVulkan().then(openAnyDevice);
  const { description, release } = await open().catch((error: unknown) => {
    const chromiumWouldHelp = !process.env.VK_ICD_FILENAMES && !findSwiftShader();
    if (!chromiumWouldHelp || process.getuid?.() !== 0 || !installChromium()) throw error;
    return open();
  });
  release();
  return description;
}

export function installChromium(): boolean {
  console.log('Installing Chromium, for its software WebGPU driver and the tests of pages.');
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  const apt = (...args: string[]): boolean => spawnSync('apt-get', args, { stdio: 'inherit', env }).status === 0;
  return apt('update') && apt('install', '--yes', '--no-install-recommends', 'chromium');
}
