import type { State } from '../states.ts';

export function areNear(a: State['bounds'], b: State['bounds'], margin = 0): boolean {
  for (let axis = 0; axis < 3; axis++)
    if (a.min[axis] > b.max[axis] + margin || b.min[axis] > a.max[axis] + margin) return false;
  return true;
}
