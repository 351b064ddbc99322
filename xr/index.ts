/**
 * WebXR sessions, with hands that touch, grab and steer tools.
 *
 * @module palpate/xr
 */

export type { VREvents } from './events.ts';
export type { Hand } from './hand.ts';
export type { Finger, ProbeOptions, VROptions, XRRenderer } from './options.ts';
export { aimThroughTrocar, type ToolOptions, type TrocarOptions } from './tool.ts';
export { createVR, type VR } from './vr.ts';
