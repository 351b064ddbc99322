import type { Frame } from '../../bodies/pose.ts';
import type { Vector3 } from '../../mesh/types.ts';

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

export interface JointData {
  type: JointType;
  /** The joint's frame, with its axis along x, in that of each of its two ends. */
  frames: [Frame, Frame];
  limits?: [number, number];
  motor?: Motor;
  /** In N/m. By default it follows the masses and drives of everything that is jointed together. */
  stiffness?: number;
  history: JointHistory;
}

export interface JointResult extends JointHistory {
  /** On the joint's body, about the anchor. */
  force: Vector3;
  torque: Vector3;
}
