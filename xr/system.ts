import { loadPolyfill } from './cardboard.ts';
import type { Settings } from './options.ts';

export type Finding = { system: XRSystem; problem?: undefined } | { system?: XRSystem; problem: string };

/** The polyfill is loaded only where there is no `navigator.xr`. */
export async function findSystem(cardboard: Settings['cardboard']): Promise<Finding> {
  const { navigator } = globalThis;
  if ('document' in globalThis && !navigator.xr && cardboard !== 'never') await loadPolyfill(cardboard === 'always');
  const system = navigator?.xr;
  // In a frame without the permission, the promise rejects instead of giving false.
  if (await system?.isSessionSupported('immersive-vr').catch(() => false)) return { system: system as XRSystem };
  if (globalThis.isSecureContext === false)
    return { system, problem: 'VR needs a secure page. Open this one over https.' };
  return { system, problem: system ? 'No VR headset was found.' : 'This browser has no WebXR.' };
}

export function offersWebGpu(): boolean {
  return 'XRGPUBinding' in globalThis;
}

export function explainRefusal(error: unknown): string {
  const { name, message = String(error) } = (error ?? {}) as Partial<Error>;
  if (name === 'SecurityError' || name === 'NotAllowedError') return 'VR was not allowed. Allow it, and try again.';
  if (name === 'NotSupportedError') return 'The headset refused a VR session.';
  if (name === 'InvalidStateError') return 'Another VR session is running. End it, and try again.';
  return `VR could not start: ${message}`;
}
