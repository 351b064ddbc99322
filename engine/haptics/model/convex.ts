// The distance between convex hulls, by Gilbert, Johnson and Keerthi's method (1988): the point of their Minkowski
// difference that is nearest to the origin is found by a simplex that walks towards it.

import { combine } from '../../mesh/cutting/simplex.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { cross, dot, minus, scaled } from '../../mesh/vectors.ts';

/** The shortest vector between two hulls: zero if they overlap. */
export interface Separation {
  way: Vector3;
  /** Its start. */
  point: Vector3;
}

interface Corner {
  difference: Vector3;
  from: Vector3;
}

const MOST_STEPS = 32;
/** As shares of a squared length. */
const CONVERGED = 1e-10;
const FLAT = 1e-18;

export function separate(from: readonly Vector3[], to: readonly Vector3[]): Separation {
  let simplex: Corner[] = [{ difference: minus(to[0], from[0]), from: from[0] }];
  let weights = [1];
  let way = simplex[0].difference;
  for (let step = 0; step < MOST_STEPS && simplex.length < 4; step++) {
    const start = farthest(from, way, 1);
    const corner = { difference: minus(farthest(to, way, -1), start), from: start };
    let least = dot(way, way);
    if (least - dot(way, corner.difference) <= CONVERGED * least) break;
    // The nearest point is on a face that has the new corner.
    const old = simplex;
    for (let subset = 0; subset < 1 << old.length; subset++) {
      const face = [corner, ...old.filter((_, index) => (subset >> index) & 1)];
      const differences = face.map(({ difference }) => difference);
      const shares = project(differences);
      if (!shares.every((share) => share > 0)) continue;
      const point: Vector3 = face.length === 4 ? [0, 0, 0] : combine(differences, shares);
      if (dot(point, point) < least) [simplex, weights, way, least] = [face, shares, point, dot(point, point)];
    }
    if (simplex === old) break;
  }
  const starts = simplex.map((corner) => corner.from);
  return { way, point: combine(starts, weights) };
}

function farthest(points: readonly Vector3[], direction: Vector3, sense: number): Vector3 {
  let best = points[0];
  for (const point of points) if (sense * dot(point, direction) > sense * dot(best, direction)) best = point;
  return best;
}

/** The corners' shares in the point of their affine hull that is nearest to the origin. A flat simplex has none. */
function project([first, ...rest]: Vector3[]): number[] {
  if (rest.length === 0) return [1];
  const [u, v, w] = rest.map((corner) => minus(corner, first));
  const way = scaled(first, -1);
  let shares = [dot(way, u) / dot(u, u)];
  if (v) {
    const third = w ?? cross(u, v);
    const volume = dot(cross(u, v), third);
    if (volume ** 2 <= FLAT * dot(u, u) * dot(v, v) * dot(third, third)) return [0];
    shares = [cross(v, third), cross(third, u), cross(u, v)]
      .slice(0, rest.length)
      .map((dual) => dot(way, dual) / volume);
  }
  return [1 - shares.reduce((sum, share) => sum + share), ...shares];
}
