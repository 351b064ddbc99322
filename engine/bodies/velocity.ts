// The rigid motion in the nodes' velocities, and changes to it that leave any wobble alone.

import { mat3d, vec3d } from 'wgpu-matrix';
import type { Vector3 } from '../mesh/types.ts';
import { meanByMass, type Nodes } from './body.ts';

export type MovingNodes = Pick<Nodes, 'masses' | 'mobilities' | 'velocities'> & { positions: ArrayLike<number> };

/** Of the centre of mass, and about it. */
export interface Velocity {
  linear: Vector3;
  angular: Vector3;
}

/** Adds v + w x (x - centre of mass) to every node that can move. */
export function addVelocity(nodes: MovingNodes, { linear, angular }: Velocity): void {
  const { positions, velocities, masses, mobilities } = nodes;
  const center = meanByMass(masses, positions);
  for (let index = 0; index < velocities.length; index++) {
    const axis = index % 3;
    const next = (index + 1) % 3;
    const last = (index + 2) % 3;
    const first = index - axis;
    const turning =
      angular[next] * (positions[first + last] - center[last]) -
      angular[last] * (positions[first + next] - center[next]);
    velocities[index] += mobilities[first / 3] * (linear[axis] + turning);
  }
}

/** The angular velocity that has this angular momentum about the centre of mass; by default, the nodes' own. */
export function angularVelocityOf({ positions, velocities, masses }: MovingNodes, momentum?: Vector3): Vector3 {
  const center = meanByMass(masses, positions);
  const [arm, own, inertia] = [vec3d.create(), vec3d.create(), mat3d.create().fill(0)];
  for (let node = 0; node < masses.length; node++) {
    for (let axis = 0; axis < 3; axis++) arm[axis] = positions[3 * node + axis] - center[axis];
    for (let row = 0; row < 3; row++) {
      const [next, last] = [(row + 1) % 3, (row + 2) % 3];
      own[row] += masses[node] * (arm[next] * velocities[3 * node + last] - arm[last] * velocities[3 * node + next]);
      inertia[5 * row] += masses[node] * vec3d.lengthSq(arm);
      for (let column = 0; column < 3; column++) inertia[4 * column + row] -= masses[node] * arm[row] * arm[column];
    }
  }
  // The nodes of a straight chain have no inertia about their line.
  const padding = 1e-12 * (inertia[0] + inertia[5] + inertia[10]);
  for (let row = 0; row < 3; row++) inertia[5 * row] += padding;
  return vec3d.transformMat3(momentum ?? own, mat3d.inverse(inertia), [0, 0, 0] as Vector3);
}
