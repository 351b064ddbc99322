// What users write. SI units, y up, quaternions as [x, y, z, w].

import type { DisplayMesh, VectorLike } from '../mesh/types.ts';

export type { VectorLike };
export type QuaternionLike = ArrayLike<number> | { x: number; y: number; z: number; w: number };

/**
 * What becomes of a body that is put in another. `'separate'` moves it clear before the next step, `'ignore'` suspends
 * their contact until they have come clear, and `'error'` refuses it with an `OverlapError`.
 */
export type OverlapPolicy = 'separate' | 'ignore' | 'error';

export interface PoseDescription {
  /** In metres. */
  position?: VectorLike;
  /** A quaternion, `[x, y, z, w]`. */
  rotation?: QuaternionLike;
}

/** Where a body starts: scaled, then rotated, then moved. */
export interface TransformDescription extends PoseDescription {
  /** Positive: one number, or one for each axis. */
  scale?: number | VectorLike;
}

/**
 * The nodes within a box or a sphere, its surface included, or those of one of the mesh's `groups`. `space` defaults
 * to `'mesh'`, before the transform.
 */
export type Region = (
  | { box: { min: VectorLike; max: VectorLike } }
  | { sphere: { center: VectorLike; radius: number } }
  | { group: string }
) & {
  space?: 'mesh' | 'world';
};

/** In world space, at the start or when set. */
export interface VelocityDescription {
  /** Of the centre of mass, in m/s. */
  velocity?: VectorLike;
  /** In rad/s. */
  angularVelocity?: VectorLike;
}

/** What every body has. Changing these does not make the body again. */
export interface BodyDescription extends VelocityDescription {
  /** Coulomb's coefficient. Two bodies take the geometric mean of theirs. Default: 0.5. */
  friction?: number;
  /** In newtons and in world space, spread over the body by mass. It acts until it is changed. */
  force?: VectorLike;
  /** Likewise, in newton metres about the centre of mass. */
  torque?: VectorLike;
  /** Multiplies the world's gravity. Default: 1, or 0 for a driven collider. */
  gravityScale?: number;
  /** 32 bits. Two bodies meet only if each one's group shares a bit with the other's mask. Default: 1. */
  collisionGroup?: number;
  /** Default: all bits. */
  collisionMask?: number;
  /** Whenever it is spawned, teleported or enabled in another body. Default: the world's. */
  onOverlap?: OverlapPolicy;
}

/** What solids, membranes and strands have in common. */
export interface SoftBodyDescription extends BodyDescription {
  /** Viscosity over stiffness, in seconds. It calms wobble and never slows rigid motion. Default: 0. */
  damping?: number;
  /** Nodes that never move. */
  pinned?: ArrayLike<number> | Region;
  /** The distance at which contact sets in, in metres. Default: 12% of the mean surface edge, at most 3% of the size. */
  contactGap?: number;
  /** Whether the body's surface is kept from crossing itself. Default: true. */
  selfContact?: boolean;
  /** Starts the body deformed: a position for each node, in the mesh's own space. */
  initialPositions?: ArrayLike<number>;
  /** A detailed surface in the mesh's own space, which rides on the body for drawing. Default: the mesh's own. */
  displayMesh?: DisplayMesh;
}
