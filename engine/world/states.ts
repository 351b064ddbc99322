// What the engine gives back. It adds these components, and overwrites them after each step.

import type { Quaternion } from '../bodies/pose.ts';
import { Component, schemaOf } from '../ecs/ecsy.ts';
import type { Vector3 } from '../mesh/types.ts';

/** A body as of the last finished step, in world space. */
export interface State {
  /** The number of that step. */
  step: number;
  /** Whether the body was at rest and took no part in that step. Its velocities are then zero. */
  asleep: boolean;
  /** A soft body has no pose of its own, so this and `rotation` stay as its `Transform` gave them. */
  position: Vector3;
  rotation: Quaternion;
  /** A static collider's is its position. */
  centerOfMass: Vector3;
  /** Of the centre of mass, in m/s. */
  velocity: Vector3;
  /** Of a collider, in rad/s. A deformable body reports zero. */
  angularVelocity: Vector3;
  bounds: { min: Vector3; max: Vector3 };
  /** On this body from all others, friction included, in newtons. */
  contactForce: Vector3;
  /** About the centre of mass, in newton metres. */
  contactTorque: Vector3;
}

/** `structuredClone` takes as long as reading a small body's nodes. */
export function copyState(state: State): State {
  const { position, rotation, centerOfMass, velocity, angularVelocity, bounds, contactForce, contactTorque } = state;
  return {
    ...state,
    position: [...position],
    rotation: [...rotation],
    centerOfMass: [...centerOfMass],
    velocity: [...velocity],
    angularVelocity: [...angularVelocity],
    bounds: { min: [...bounds.min], max: [...bounds.max] },
    contactForce: [...contactForce],
    contactTorque: [...contactTorque],
  };
}

/** On every entity that has a body. */
export class BodyState extends Component<State> {
  static override schema = schemaOf(
    'step',
    'asleep',
    'position',
    'rotation',
    'centerOfMass',
    'velocity',
    'angularVelocity',
    'bounds',
    'contactForce',
    'contactTorque',
  );
  declare step: State['step'];
  declare asleep: State['asleep'];
  declare position: State['position'];
  declare rotation: State['rotation'];
  declare centerOfMass: State['centerOfMass'];
  declare velocity: State['velocity'];
  declare angularVelocity: State['angularVelocity'];
  declare bounds: State['bounds'];
  declare contactForce: State['contactForce'];
  declare contactTorque: State['contactTorque'];
}

export interface AttachmentReport {
  /** How many bonds were made. */
  bonds: number;
  /** The fraction of them that still hold. */
  bonded: number;
  /** On the body from all of them, in newtons. */
  force: Vector3;
}

/** On every entity that has an attachment. */
export class AttachmentState extends Component<AttachmentReport> {
  static override schema = schemaOf('bonds', 'bonded', 'force');
  declare bonds: AttachmentReport['bonds'];
  declare bonded: AttachmentReport['bonded'];
  declare force: AttachmentReport['force'];
}

export interface JointReport {
  /** A hinge's angle, with whole turns counted, or a ball's swing, in radians; or the travel in metres. */
  coordinate: number;
  /** On the body, limits and motor included, in newtons. */
  force: Vector3;
  /** Likewise, in newton metres about the anchor. */
  torque: Vector3;
}

/** On every entity that has a joint. */
export class JointState extends Component<JointReport> {
  static override schema = schemaOf('coordinate', 'force', 'torque');
  declare coordinate: JointReport['coordinate'];
  declare force: JointReport['force'];
  declare torque: JointReport['torque'];
}

export interface NeedleReport {
  /** Where the last node is. */
  tip: Vector3;
  /** How much of the shaft is in solids, in metres. */
  depth: number;
  /** On the needle from solids and membranes, by contact and through its tracks, in newtons. */
  force: Vector3;
  /** The part of that which opposes the tip's heading. It is negative while the needle is drawn out. */
  resistance: number;
}

/** On every entity that has a needle. */
export class NeedleState extends Component<NeedleReport> {
  static override schema = schemaOf('tip', 'depth', 'force', 'resistance');
  declare tip: NeedleReport['tip'];
  declare depth: NeedleReport['depth'];
  declare force: NeedleReport['force'];
  declare resistance: NeedleReport['resistance'];
}
