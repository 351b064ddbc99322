// What users write. SI units, y up, quaternions as [x, y, z, w].

import type { World } from '../facade/world.ts';
import type { PoseDescription, VectorLike } from '../world/descriptions.ts';
import type { DeviceProfile } from './devices/device.ts';
import type { Inverse3Settings } from './devices/inverse3.ts';
import type { SimulatedSettings } from './devices/simulated.ts';
import type { TwoDiySettings } from './devices/two-diy.ts';

export interface HapticsOptions {
  /** Whose probes the devices move and feel. Without one, there are only effects. */
  world?: World;
  /** Ticks a second, from 250 to 4000. Default: 1000. */
  rate?: number;
  /** With `'virtual'` there is no worker, and time passes only in `advance`. Default: `'real'`. */
  clock?: 'real' | 'virtual';
}

/** A module that is loaded on the servo's thread, and the plain data that it is given. */
export interface ModuleDescription {
  type: 'module';
  /** Absolute, as from `new URL('./mine.js', import.meta.url)`. */
  url: string | URL;
  /** Plain data, which is copied to the servo's thread. Default: `{}`. */
  parameters?: object;
}

export type DriverDescription =
  | ({ type: 'inverse3'; center?: VectorLike } & Partial<Omit<Inverse3Settings, 'center'>>)
  | ({ type: '2diy' } & Partial<TwoDiySettings>)
  | ({ type: 'simulated' } & Partial<SimulatedSettings>)
  | { type: 'pointer' }
  /** The poses of one `device` in a log: by default, the first. */
  | { type: 'replay'; log: string; device?: string }
  /** Its default export takes the parameters, and gives a `HapticDevice` or a promise of one. */
  | ModuleDescription;

/** Where the device's space lies in the world. */
export interface WorkspaceDescription extends PoseDescription {
  /** Metres in the world for each metre of the hand. Default: 1. */
  scale?: number;
  /** Newtons on the hand for each newton in the world. Default: 1. */
  forceScale?: number;
}

/** What may be changed while a device is open. */
export interface StylusOptions {
  /** Where the device's space lies in the world. Default: at its origin, unturned and unscaled. */
  workspace?: WorkspaceDescription;
  /** In place of the driver's own limits. */
  profile?: Partial<DeviceProfile>;
  /** While the clutch is in, the hand moves without the probe, and feels nothing. Default: false. */
  clutch?: boolean;
  /** The button, from 0, that holds the clutch in. Default: none. */
  clutchButton?: number;
  /** Whether energy that the hand did not put in is damped away. Default: true. */
  passivity?: boolean;
}

export interface DeviceDescription extends StylusOptions {
  /** Which device, and how to reach it. */
  driver: DriverDescription;
}

/** In world space. */
export type EffectDescription =
  /** Pulls to a position. Defaults: the origin, and 100 N/m. */
  | { type: 'spring'; position?: VectorLike; stiffness?: number }
  /** Default: 1 N s/m. */
  | { type: 'damper'; damping?: number }
  /** Pushes out along its normal. Defaults: through the origin, facing up, and 500 N/m. */
  | { type: 'wall'; position?: VectorLike; normal?: VectorLike; stiffness?: number }
  /** Its default export is a `ForceEffect`. */
  | ModuleDescription;

/** In the device's space. */
export interface GuidanceDescription extends PoseDescription {
  /** One bit for each button. */
  buttons?: number;
}
