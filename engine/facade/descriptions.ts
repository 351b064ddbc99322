import type { AttachmentDescription } from '../features/attachment/description.ts';
import type { BladeDescription } from '../features/cutting/description.ts';
import type { JointDescription, JointPatch } from '../features/joint/description.ts';
import type { AirDescription, MembraneDescription } from '../features/membrane/description.ts';
import type { NeedleDescription } from '../features/needle/description.ts';
import type { ColliderDescription, HapticProbeDescription } from '../features/rigid/description.ts';
import type { SensorDescription } from '../features/sensor/description.ts';
import type { DeformableBodyDescription } from '../features/solid/description.ts';
import type { StrandDescription } from '../features/strand/description.ts';
import type { NodeTargetsDescription } from '../features/targets/description.ts';
import type { VectorLike } from '../mesh/types.ts';
import type { OverlapPolicy, PoseDescription, TransformDescription } from '../world/descriptions.ts';

/** For `createWorld`. */
export interface WorldOptions {
  /** `'auto'`, the default, takes WebGPU on a hardware adapter and otherwise `'cpu'`. `world.backend` says which. */
  backend?: 'auto' | 'cpu' | 'webgpu';
  /** A device to run on, such as a renderer's. It stays the caller's to destroy. */
  gpuDevice?: GPUDevice;
  /**
   * The most threads for `'cpu'`, with the calling one, or `'auto'` for the cores that pay. Results are the same
   * for any number. Default: 1.
   */
  threads?: number | 'auto';
  /** Whether the steps run in a worker, and so never hold up the calling thread. Results are the same. Default: false. */
  worker?: boolean;
  /** In m/s^2. Default: `[0, -9.81, 0]`. */
  gravity?: VectorLike;
  /** In seconds. Default: 1/60. */
  timeStep?: number;
  /** A step stops here if it has not met the tolerance, which costs accuracy but never lets surfaces cross. Default: 300. */
  maxIterations?: number;
  /** Milliseconds for a step. The iteration cap adapts to it, so replays are no longer exact. Default: none. */
  timeBudget?: number;
  /** The error in acceleration at which a step stops, as a share of 9.81 m/s^2. Default: 0.003. */
  tolerance?: number;
  /** The default, `'implicit-euler'`, calms all motion that is fast for the time step. The other keeps it alive. */
  integrator?: 'implicit-euler' | 'generalized-alpha';
  /** For `'generalized-alpha'`: from 0, which damps most, to 1. Default: 0.6. */
  liveliness?: number;
  /** Whether bodies that have come to rest leave the steps until something disturbs them. Default: true. */
  sleep?: boolean;
  /** For the bodies that do not say. Default: `'separate'`. */
  onOverlap?: OverlapPolicy;
  /** The most steps that `advance` lets wait or run at once. Default: 1/30 s of them, and at least 2. */
  maxCatchUp?: number;
  /** Both minimise the same energy, with the same guarantee. Default: `'pncg'`, which is faster. */
  solver?: 'pncg' | 'projective';
  /** What membranes move through. Without it the world is a vacuum. */
  air?: AirDescription;
}

/** An entity's components. Its body is a solid, a membrane, a solid with a membrane as its capsule, a strand or a collider. */
export interface EntityDescription {
  /** Used in errors, and by `world.find`. */
  name?: string;
  /** A disabled entity keeps its state, but takes no part in steps or queries. Default: true. */
  enabled?: boolean;
  /** Where the body starts. Default: at the origin, unturned and unscaled. */
  transform?: TransformDescription;
  /** A solid. */
  deformableBody?: DeformableBodyDescription;
  /** Cloth, skin or a balloon; or, beside a `deformableBody`, its capsule. */
  membrane?: MembraneDescription;
  /** Thread, rope, or the shaft of a needle. */
  strand?: StrandDescription;
  /** Beside a `strand`, which is its shaft. */
  needle?: NeedleDescription;
  /** An obstacle, a rigid body or a tool. */
  collider?: ColliderDescription;
  /** Beside a driven `collider`, which a hand then moves and feels. */
  hapticProbe?: HapticProbeDescription;
  /** Beside a driven `collider`, which it gives an edge. */
  blade?: BladeDescription;
  /** Where a driven collider is pulled. Default: where it starts. */
  target?: PoseDescription;
  /** Where some of a soft body's nodes are pulled. */
  targets?: NodeTargetsDescription;
  /** Bonds from a soft body to anything. */
  attachment?: AttachmentDescription;
  /** Joins two colliders. */
  joint?: JointDescription;
  /** A volume that reports the bodies in it. It needs an entity of its own. */
  sensor?: SensorDescription;
}

/** The fields to change. One that is `undefined` goes back to its default, and a component that is `null` is taken off. */
export type EntityPatch = {
  [Key in keyof EntityDescription]?: NonNullable<EntityDescription[Key]> extends object
    ? (Key extends 'joint' ? JointPatch : Partial<EntityDescription[Key]>) | null
    : EntityDescription[Key];
};
