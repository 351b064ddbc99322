// What joins bodies. A body is named by its id, and the world by none.

import type { Frame } from '../../bodies/pose.ts';
import type { Blends } from '../../mesh/embedding.ts';
import type { Vector3 } from '../../mesh/types.ts';

/** The bonds of one attachment. */
export interface Bonds {
  /** Points of the soft body. */
  from: Blends;
  /** Points of another soft body or the same, or places in a collider's frame or the world's. */
  to: Blends | Float64Array;
  /** At rest, in metres. */
  lengths: Float64Array;
  /** 1, or 0 once broken or released. */
  intact: Uint8Array;
}

export interface Attachment {
  body: number;
  to?: number;
  bonds: Bonds;
  /** Of each bond, in N/m. By default it follows the stiffness of the body there. */
  stiffness?: number;
  breakForce: number;
}

/** One point, by four nodes. The first has some weight. */
export interface Blend {
  nodes: number[];
  weights: number[];
}

/** A bond that slides along an axis. See `kernels/features/attachment/slides.wgsl`. */
export interface Slide {
  from: Blend;
  /** Or a place in a collider's frame. */
  to: Blend | Vector3;
  axis: Vector3;
  /** Across the axis, in N/m. */
  stiffness: number;
  /** Along it: the force, in newtons, that it reaches once it is strained by `reach` metres. */
  limit: number;
  reach: number;
  /** Its strain when the two ends are level. */
  offset: number;
  /** Whether it only resists `from` going along the axis. */
  isOneWay: boolean;
}

/** All the slides between a soft body and another body. */
export interface Sliding {
  body: number;
  to: number;
  slides: Slide[];
}

export const JOINT_TYPES = ['ball', 'hinge', 'slider', 'weld', 'trocar'] as const;
export type JointType = (typeof JOINT_TYPES)[number];

/** It has a target or a speed. */
export interface Motor {
  target?: number;
  speed?: number;
  /** In newtons, or for a hinge newton metres. */
  maxForce: number;
}

/** What a joint remembers from step to step. */
export interface JointHistory {
  /** The angle, with whole turns counted, or the travel. */
  coordinate: number;
  /** Where a motor that keeps a speed has got to. */
  goal: number;
  /** A motor's target in the last step, and how far it had moved since the one before. */
  previous: number;
  pace: number;
}

export interface Joint {
  type: JointType;
  /** A moving collider. */
  body: number;
  to?: number;
  /** The joint's frame, with its axis along x, in that of each. */
  frames: [Frame, Frame];
  limits?: [number, number];
  motor?: Motor;
  /** In N/m. By default it follows the masses and drives of everything that is jointed together. */
  stiffness?: number;
  history: JointHistory;
}
