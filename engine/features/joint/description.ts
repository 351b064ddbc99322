import type { Input } from '../../check.ts';
import { Component, type Entity, schemaOf } from '../../ecs/ecsy.ts';
import type { Vector3, VectorLike } from '../../mesh/types.ts';
import { deferred, optionalNumber, readFields, schemaFor } from '../../world/fields.ts';
import { FORCES, PLACES, SPEEDS } from '../../world/parse/controls.ts';
import { JOINT_TYPES, type JointData, type JointType, type Motor } from './joint.ts';

/** Joins two colliders as they are placed when it is made. Its coordinate, an angle or a travel, is then zero. */
export interface JointDescription {
  /** A trocar is a point of `to` through which the body's axis slides and turns freely. */
  type: JointType;
  /** A moving collider. Default: this entity. */
  body?: Entity;
  /** Any collider. Default: the world. */
  to?: Entity;
  /** In world space. Default: the body's position. */
  anchor?: VectorLike;
  /** In world space: what a hinge turns about, a slider or trocar runs along, or a ball swings from. Default: y. */
  axis?: VectorLike;
  /** The least and greatest coordinate, in radians or metres. A ball's is the angle by which its axis has swung. */
  limits?: ArrayLike<number>;
  /** For a hinge, slider or trocar. `maxForce` is in newtons, or for a hinge newton metres. */
  motor?: { target?: number; speed?: number; maxForce: number };
  /** In N/m. Default: so stiff that the joint gives by a fraction of a millimetre. */
  stiffness?: number;
  /** Whether the two still collide. Default: false. */
  collide?: boolean;
}

/** A motor is merged. */
export type JointPatch = Partial<Omit<JointDescription, 'motor'>> & { motor?: Partial<JointDescription['motor']> };

/** Changing any of these makes the joint anew. */
export const JOINT_PLACEMENT = {
  type: (input: Input): JointType => input.oneOf(...JOINT_TYPES),
  body: deferred,
  to: deferred,
  anchor: deferred,
  axis: (input: Input): Vector3 => input.or([0, 1, 0]).direction(),
};

export const JOINT_SETTINGS = {
  limits: deferred,
  motor: deferred,
  stiffness: optionalNumber(FORCES),
  collide: (input: Input): boolean => input.or(false).boolean(),
};

/** Joins two colliders. */
export class Joint extends Component<JointDescription> {
  static override schema = schemaFor<JointDescription>({ ...JOINT_PLACEMENT, ...JOINT_SETTINGS });
  declare type: JointDescription['type'];
  declare body: JointDescription['body'];
  declare to: JointDescription['to'];
  declare anchor: JointDescription['anchor'];
  declare axis: JointDescription['axis'];
  declare limits: JointDescription['limits'];
  declare motor: JointDescription['motor'];
  declare stiffness: JointDescription['stiffness'];
  declare collide: JointDescription['collide'];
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

export type JointSettings = Pick<JointData, 'type' | 'limits' | 'motor' | 'stiffness'> & { collide: boolean };

export function parseJointSettings(input: Input): JointSettings {
  const { type } = readFields(input, JOINT_PLACEMENT);
  const { limits, motor, ...fields } = readFields(input, JOINT_SETTINGS);
  return {
    ...fields,
    type,
    limits: limits.optional((given) => parseLimits(given, type)),
    motor: motor.optional((given) => parseMotor(given, type)),
  };
}

function parseLimits(input: Input, type: JointType): [number, number] {
  if (type === 'weld') input.fail('has nothing to limit in a weld; leave it out');
  const [least, most, ...more] = input.numbers();
  if (most === undefined || more.length > 0 || least > most) input.expected('[least, greatest]');
  if (type === 'ball' && (least > 0 || most < 0)) input.expected('[0, the greatest swing] for a ball joint');
  return [least, most];
}

function parseMotor(input: Input, type: JointType): Motor {
  if (type === 'weld' || type === 'ball') input.fail(`has no one way to move a ${type}; use a hinge, slider or trocar`);
  const { target, speed, maxForce } = input.members('target', 'speed', 'maxForce');
  if (target.given === speed.given) input.fail('must have either a target or a speed');
  return {
    target: target.optional((given) => given.number(PLACES)),
    speed: speed.optional((given) => given.number(SPEEDS)),
    maxForce: maxForce.number({ least: 0, most: FORCES.most }),
  };
}
