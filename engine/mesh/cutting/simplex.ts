// A triangle or a tetrahedron, as three or four points.

import type { Vector3 } from '../types.ts';
import { areaNormal, cross, dot, minus, plusScaled, scaled } from '../vectors.ts';

export type Simplex = readonly Vector3[];

const side: Vector3 = [0, 0, 0];

export function lengthOf(vector: Vector3): number {
  return Math.sqrt(dot(vector, vector));
}

/** The area, or the signed volume. Two points give their distance. */
export function measureOf([a, b, c, d]: Simplex): number {
  if (!c) return lengthOf(minus(b, a));
  return d ? dot(areaNormal(a, b, c), minus(d, a)) / 6 : lengthOf(areaNormal(a, b, c)) / 2;
}

/** The measure of `after` over that of `before`, which is negative if the simplex has turned over. */
export function growthOf(before: Simplex, after: Simplex): number {
  if (before.length === 4) return measureOf(after) / measureOf(before);
  const [old, next] = [before, after].map(([a, b, c]) => areaNormal(a, b, c));
  return dot(old, next) / dot(old, old);
}

/** Of each corner's barycentric coordinate. A triangle's lie in its plane, and a flat simplex has zeros. */
export function gradientsOf([a, b, c, d]: Simplex): Vector3[] {
  const [u, v] = [minus(b, a), minus(c, a)];
  const normal = cross(u, v);
  const w = d ? minus(d, a) : normal;
  const inverse = 1 / dot(normal, w);
  const scale = Number.isFinite(inverse) ? inverse : 0;
  const gradients: Vector3[] = [[0, 0, 0], scaled(cross(v, w), scale), scaled(cross(w, u), scale)];
  if (d) gradients.push(scaled(normal, scale));
  for (let corner = 1; corner < gradients.length; corner++) minus(gradients[0], gradients[corner], gradients[0]);
  return gradients;
}

/** The barycentric coordinates of a point, or of its foot on a triangle. */
export function weightsAt(simplex: Simplex, point: Vector3): number[] {
  const arm = minus(point, simplex[0]);
  return gradientsOf(simplex).map((gradient, corner) => Number(corner === 0) + dot(gradient, arm));
}

export function combine(points: Simplex, weights: readonly number[]): Vector3 {
  const sum: Vector3 = [0, 0, 0];
  for (let corner = 0; corner < points.length; corner++) plusScaled(sum, points[corner], weights[corner], sum);
  return sum;
}

export function centerOf(points: Simplex): Vector3 {
  const weights = points.map(() => 1 / points.length);
  return combine(points, weights);
}

export function edgeRange(points: Simplex): [shortest: number, longest: number] {
  let least = Infinity;
  let most = 0;
  for (let end = 1; end < points.length; end++)
    for (let start = 0; start < end; start++) {
      const square = dot(minus(points[end], points[start], side), side);
      least = Math.min(least, square);
      most = Math.max(most, square);
    }
  return [Math.sqrt(least), Math.sqrt(most)];
}
