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
