import type { BodyParameters } from '../../bodies/body.ts';
import { type Frame, type Pose, type Quaternion, WORLD_FRAME } from '../../bodies/pose.ts';
import type { Velocity } from '../../bodies/velocity.ts';
import type { Input } from '../../check.ts';
import { MOST_DISTANCE, MOST_SPEED } from '../../limits.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { OverlapPolicy } from '../descriptions.ts';
import { numberOr, optionalNumber, readFields } from '../fields.ts';
import { parseOverlapPolicy } from './settings.ts';

export const PLACES = { least: -MOST_DISTANCE, most: MOST_DISTANCE };
export const SPEEDS = { least: -MOST_SPEED, most: MOST_SPEED };
/** Far beyond any use, and still safe to square in f32. */
export const LOADS = { least: -1e12, most: 1e12 };
export const FORCES = { above: 0, most: 1e12 };

/** Negative numbers are what JavaScript's `~` gives. */
export function parseBits(input: Input): number {
  return input.or(-1).number({ whole: true, least: -(2 ** 31), below: 2 ** 32 }) >>> 0;
}

export const POSE_FIELDS = {
  position: (input: Input): Vector3 | undefined => input.optional((position) => position.vector(PLACES)),
  rotation: (input: Input): Quaternion | undefined => input.optional((rotation) => rotation.quaternion()),
};

export const TRANSFORM_FIELDS = {
  ...POSE_FIELDS,
  scale: (input: Input): Vector3 => input.or(1).vectorOrNumber({ above: 0 }),
};

/** The fields of every body. Changing them does not rebuild it. */
export const BODY_FIELDS = {
  friction: numberOr(0.5, { least: 0 }),
  velocity: (input: Input): Vector3 => input.or([0, 0, 0]).vector(SPEEDS),
  angularVelocity: (input: Input): Vector3 => input.or([0, 0, 0]).vector(SPEEDS),
  force: (input: Input): Vector3 => input.or([0, 0, 0]).vector(LOADS),
  torque: (input: Input): Vector3 | undefined => input.optional((torque) => torque.vector(LOADS)),
  gravityScale: optionalNumber({ least: -1e6, most: 1e6 }),
  collisionGroup: (input: Input): number => parseBits(input.or(1)),
  collisionMask: parseBits,
  onOverlap: (input: Input): OverlapPolicy | undefined => input.optional(parseOverlapPolicy),
};

export interface Controls {
  parameters: BodyParameters;
  torque?: Vector3;
  velocity: Velocity;
  onOverlap?: OverlapPolicy;
}

export function parseControls(input: Input, isDriven: boolean): Controls {
  const fields = readFields(input, BODY_FIELDS);
  const { force, friction, torque, onOverlap, gravityScale = isDriven ? 0 : 1 } = fields;
  return {
    parameters: { force, gravityScale, friction, group: fields.collisionGroup, mask: fields.collisionMask },
    torque,
    velocity: { linear: fields.velocity, angular: fields.angularVelocity },
    onOverlap,
  };
}

/** A field that is left out keeps its value. */
export function parseFrame(input: Input, current: Frame = WORLD_FRAME): Frame {
  const { position, rotation } = readFields(input, POSE_FIELDS);
  return { position: position ?? [...current.position], rotation: rotation ?? [...current.rotation] };
}

export function parsePose(input: Input): Pose {
  return { ...parseFrame(input), scale: TRANSFORM_FIELDS.scale(input.member('scale')) };
}
