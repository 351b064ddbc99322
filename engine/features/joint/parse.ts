import type { Input } from '../../check.ts';
import { FORCES, PLACES, SPEEDS } from '../../world/parse/controls.ts';
import type { JointType, Motor } from './joint.ts';

export function parseLimits(input: Input, type: JointType): [number, number] {
  if (type === 'weld') input.fail('has nothing to limit in a weld; leave it out');
  const [least, most, ...more] = input.numbers();
  if (most === undefined || more.length > 0 || least > most) input.expected('[least, greatest]');
  if (type === 'ball' && (least > 0 || most < 0)) input.expected('[0, the greatest swing] for a ball joint');
  return [least, most];
}

export function parseMotor(input: Input, type: JointType): Motor {
  if (type === 'weld' || type === 'ball') input.fail(`has no one way to move a ${type}; use a hinge, slider or trocar`);
  const { target, speed, maxForce } = input.members('target', 'speed', 'maxForce');
  if (target.given === speed.given) input.fail('must have either a target or a speed');
  return {
    target: target.optional((given) => given.number(PLACES)),
    speed: speed.optional((given) => given.number(SPEEDS)),
    maxForce: maxForce.number({ least: 0, most: FORCES.most }),
  };
}
