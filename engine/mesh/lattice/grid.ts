import { vec3d } from 'wgpu-matrix';
import { principalAxes, symmetricMatrix } from '../principal-axes.ts';
import { boundsOf, faceNormal, pointAt, type Shell, tetrahedronVolume } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { minus, perAxis, plusScaled } from '../vectors.ts';

/** It reaches from `origin` along three orthonormal, right-handed axes. */
export interface Box {
  origin: Vector3;
  axes: readonly Vector3[];
  size: Vector3;
}

/** Nodes at the whole coordinates from 0 to below `counts`, numbered with the first axis running fastest. */
export interface Grid extends Omit<Box, 'size'> {
  spacing: Vector3;
  counts: Vector3;
}

export const WORLD_AXES: readonly Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** A turned box must be this much smaller than the upright one to be worth its slant. */
const WORTH_TURNING = 0.5;

export function nodeCountOf({ counts }: Grid): number {
  return counts[0] * counts[1] * counts[2];
}

export function stridesOf({ counts }: Grid): Vector3 {
  return [1, counts[0], counts[0] * counts[1]];
}

export function toGrid({ origin, axes, spacing }: Omit<Grid, 'counts'>, points: ArrayLike<number>): Float64Array {
  const local = new Float64Array(points.length);
  for (let at = 0; at < points.length; at += 3)
    for (let axis = 0; axis < 3; axis++) {
      let sum = 0;
      for (let row = 0; row < 3; row++) sum += (points[at + row] - origin[row]) * axes[axis][row];
      local[at + axis] = sum / spacing[axis];
    }
  return local;
}

export function fromGrid({ origin, axes, spacing }: Omit<Grid, 'counts'>, local: ArrayLike<number>): Float64Array {
  const points = new Float64Array(local.length);
  for (let at = 0; at < local.length; at += 3)
    for (let row = 0; row < 3; row++) {
      let sum = 0;
      for (let axis = 0; axis < 3; axis++) sum += local[at + axis] * spacing[axis] * axes[axis][row];
      points[at + row] = origin[row] + sum;
    }
  return points;
}

/** The grid with this many cells, whose middle is `shift` cells beyond the box's. */
export function gridAbout(
  { origin, axes, size }: Box,
  spacing: Vector3,
  cells: Vector3,
  shift: Vector3 = [0, 0, 0],
): Grid {
  const corner: Vector3 = [...origin];
  for (let axis = 0; axis < 3; axis++)
    plusScaled(corner, axes[axis], size[axis] / 2 + (shift[axis] - cells[axis] / 2) * spacing[axis], corner);
  return { origin: corner, axes, spacing, counts: perAxis((axis) => cells[axis] + 1) };
}

/** Upright, unless the surface is a rod or a plate that lies askew. */
export function boxAround(shell: Shell): Box {
  const [upright, turned] = [WORLD_AXES, axesOf(shell)].map((axes): Box => {
    const frame = { origin: [0, 0, 0] as Vector3, axes, spacing: [1, 1, 1] as Vector3 };
    const { low, high } = boundsOf(toGrid(frame, shell.positions));
    return { origin: pointAt(fromGrid(frame, low), 0), axes, size: minus(high, low) };
  });
  const padding = 0.01 * Math.max(...upright.size);
  const bulkOf = ({ size }: Box): number => size.reduce((product, side) => product * (side + padding), 1);
  return bulkOf(turned) < WORTH_TURNING * bulkOf(upright) ? turned : upright;
}

/** The area, and the volume enclosed as seen from the first vertex. */
export function measure({ positions, triangles }: Shell): { area: number; volume: number } {
  const normal: Vector3 = [0, 0, 0];
  let [area, volume] = [0, 0];
  for (let at = 0; at < triangles.length; at += 3) {
    area += faceNormal(positions, triangles, at, normal) / 2;
    volume += tetrahedronVolume(positions, triangles[0], triangles[at], triangles[at + 1], triangles[at + 2]);
  }
  return { area, volume };
}

/** The principal axes of the surface's area. The middles of a triangle's sides integrate its second moments exactly. */
function axesOf({ positions, triangles }: Shell): Vector3[] {
  const origin = 3 * triangles[0];
  const [first, middle, normal] = [0, 1, 2].map((): Vector3 => [0, 0, 0]);
  const second = new Float64Array(9);
  let total = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const weight = faceNormal(positions, triangles, at, normal);
    for (let k = 0; k < 3; k++) {
      const from = 3 * triangles[at + k];
      const to = 3 * triangles[at + ((k + 1) % 3)];
      for (let i = 0; i < 3; i++) middle[i] = (positions[from + i] + positions[to + i]) / 2 - positions[origin + i];
      for (let i = 0; i < 3; i++) {
        first[i] += weight * middle[i];
        for (let j = i; j < 3; j++) second[3 * i + j] += weight * middle[i] * middle[j];
      }
      total += weight;
    }
  }
  const { rotation } = principalAxes(symmetricMatrix((i, j) => second[3 * i + j] - (first[i] * first[j]) / total));
  return WORLD_AXES.map((axis) => vec3d.transformQuat<Vector3>(axis, rotation, [0, 0, 0]));
}
