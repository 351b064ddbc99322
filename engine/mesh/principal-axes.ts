import { quatd, vec3d } from 'wgpu-matrix';
import type { Vector3 } from './types.ts';
import { dot } from './vectors.ts';

/** Convergence is quadratic, and takes about five. */
const MOST_SWEEPS = 32;

/** An entry this small beside the diagonal is rounding, and must not turn the axes of a cube or a sphere. */
const NEGLIGIBLE = 1e-14;

export type Rotation = [x: number, y: number, z: number, w: number];

/**
 * Diagonalises a symmetric matrix by Jacobi's method: `spread = R diag(values) R^T`, where the columns of the rotation
 * `R` are the axes. The values are not sorted, so a diagonal matrix gives the identity.
 */
export function principalAxes(spread: readonly number[]): { rotation: Rotation; values: Vector3 } {
  const rotation: Rotation = [0, 0, 0, 1];
  const floor = NEGLIGIBLE * (Math.abs(spread[0]) + Math.abs(spread[4]) + Math.abs(spread[8]));
  let local = spread;
  for (let step = 0; step < 3 * MOST_SWEEPS; step++) {
    const [axis, p, q] = [step % 3, (step + 1) % 3, (step + 2) % 3];
    if (Math.abs(local[3 * p + q]) <= floor) continue;
    // The lesser of the turns about `axis` that clear the entry.
    const angle = Math.atan((2 * local[3 * p + q]) / (local[4 * p] - local[4 * q])) / 2;
    const turn: Rotation = [0, 0, 0, Math.cos(angle / 2)];
    turn[axis] = Math.sin(angle / 2);
    quatd.normalize(quatd.multiply(rotation, turn, rotation), rotation);
    local = rotateMatrix(spread, [-rotation[0], -rotation[1], -rotation[2], rotation[3]]);
  }
  return { rotation, values: [local[0], local[4], local[8]] };
}

/** `R matrix R^T`, for a symmetric matrix. */
export function rotateMatrix(matrix: readonly number[], [x, y, z, w]: Readonly<Rotation>): number[] {
  const rows = [0, 1, 2].map((axis) => {
    const row: Vector3 = [0, 0, 0];
    row[axis] = 1;
    return vec3d.transformQuat(row, [-x, -y, -z, w], row);
  });
  const times = (row: Vector3): Vector3 =>
    [0, 3, 6].map((start) => dot(matrix.slice(start, start + 3) as Vector3, row)) as Vector3;
  return symmetricMatrix((i, j) => dot(rows[i], times(rows[j])));
}

export function symmetricMatrix(entry: (row: number, column: number) => number): number[] {
  const [xy, xz, yz] = [entry(0, 1), entry(0, 2), entry(1, 2)];
  return [entry(0, 0), xy, xz, xy, entry(1, 1), yz, xz, yz, entry(2, 2)];
}
