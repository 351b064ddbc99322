import type { BodyParameters } from '../../bodies/body.ts';
import { boundsOf } from '../../mesh/topology.ts';
import type { State } from '../states.ts';

export function areNear(a: State['bounds'], b: State['bounds'], margin = 0): boolean {
  for (let axis = 0; axis < 3; axis++)
    if (a.min[axis] > b.max[axis] + margin || b.min[axis] > a.max[axis] + margin) return false;
  return true;
}

/** Whether each body's collision group is in the other's mask. */
export function mayCollide(a: BodyParameters, b: BodyParameters): boolean {
  return Boolean(a.group & b.mask && b.group & a.mask);
}

export function boxOf(positions: Float64Array): State['bounds'] {
  const { low, high } = boundsOf(positions);
  return { min: low, max: high };
}
