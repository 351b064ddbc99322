import { type Frame, invertFrame, placeFrame, rotationBetween, WORLD_FRAME } from '../../bodies/pose.ts';
import type { Input } from '../../check.ts';
import { FORCES, PLACES, SPEEDS } from '../../world/parse/controls.ts';
import { JOINT_TYPES, type Joint, type JointType, type Motor } from '../attachment/bonds.ts';

export type JointSettings = Pick<Joint, 'type' | 'limits' | 'motor' | 'stiffness'> & { collide: boolean };

export function parseJointSettings(input: Input): JointSettings {
  const type = input.member('type').oneOf(...JOINT_TYPES);
  return {
    type,
    limits: input.member('limits').optional((limits) => parseLimits(limits, type)),
    motor: input.member('motor').optional((motor) => parseMotor(motor, type)),
    stiffness: input.member('stiffness').optional((stiffness) => stiffness.number(FORCES)),
    collide: input.member('collide').or(false).boolean(),
  };
}

/** The joint's frame in those of its two bodies, as they are placed now. */
export function parseJointFrames(input: Input, body: Frame, to: Frame = WORLD_FRAME): Joint['frames'] {
  const frame = {
    position: input.member('anchor').or(body.position).vector(PLACES),
    rotation: rotationBetween([1, 0, 0], input.member('axis').or([0, 1, 0]).direction()),
  };
  return [placeFrame(frame, invertFrame(body)), placeFrame(frame, invertFrame(to))];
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
