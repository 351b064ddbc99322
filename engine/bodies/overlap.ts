import { vec3d } from 'wgpu-matrix';
import { containsPoint, distanceToSegment, findCrossings } from '../mesh/crossings.ts';
import { DisjointSets } from '../mesh/disjoint-sets.ts';
import { segmentDistance } from '../mesh/queries.ts';
import { boundsOf, pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Geometry } from './body.ts';
import { findTouches, isChain } from './chains.ts';
import { splitGeometry } from './shape.ts';

/** A plane or a round shape has a definite outside, so a body may start on it, give or take this share of its size. */
const RESTING = 2e-6;

/**
 * A place where two surfaces cross or touch, or where one lies in the other, if there is one. Contact keeps
 * surfaces on the sides where it finds them, so they must start apart. At most one of them is a plane.
 */
export function findOverlap(one: Geometry, other: Geometry): Vector3 | undefined {
  for (const a of splitGeometry(one))
    for (const b of splitGeometry(other)) {
      const place = findPartOverlap(a, b);
      if (place) return place;
    }
  return undefined;
}

function findPartOverlap(one: Geometry, other: Geometry): Vector3 | undefined {
  if (other.fill === 'behind') return findPointBehind(one, other);
  if (one.fill === 'behind') return findPointBehind(other, one);
  const [a, b] = [boundsOf(one.positions), boundsOf(other.positions)];
  const reach = radiusOf(one) + radiusOf(other);
  if ([0, 1, 2].some((axis) => a.low[axis] > b.high[axis] + reach || b.low[axis] > a.high[axis] + reach))
    return undefined;

  if (isChain(one) || isChain(other)) {
    const [chain, rest] = isChain(one) ? [one, other] : [other, one];
    const [touch] = findTouches(chain, rest, (1 - RESTING) * reach);
    if (touch) return touch.place;
  } else if (reach === 0) {
    const [crossing] = findCrossings(one, other, { touching: true, limit: 1 });
    if (crossing) return crossing.point;
  } else {
    const [round, rest] = radiusOf(one) > 0 ? [one, other] : [other, one];
    const { distance, place } =
      radiusOf(rest) > 0
        ? segmentDistance(...endsOf(rest), ...endsOf(round))
        : distanceToSegment(rest, ...endsOf(round));
    if (distance < (1 - RESTING) * reach) return place;
  }
  return findPointInside(one, other) ?? findPointInside(other, one);
}

/** Triangles that are apart have their sides, and the barrier soon makes room for their thickness. */
export function radiusOf({ triangles, thickness }: Geometry): number {
  return triangles.length === 0 ? thickness : 0;
}

export function endsOf({ positions }: Geometry): [Vector3, Vector3] {
  return [pointAt(positions, 0), pointAt(positions, positions.length / 3 - 1)];
}

/** With no crossing, one point tells for each connected piece. */
function findPointInside(inner: Geometry, outer: Geometry): Vector3 | undefined {
  if (outer.fill !== 'inside') return undefined;
  const count = inner.positions.length / 3;
  const pieces = new DisjointSets(count);
  for (let at = 0; at < inner.edges.length; at += 2) pieces.join(inner.edges[at], inner.edges[at + 1]);
  for (let vertex = 0; vertex < count; vertex++) {
    const point = pieces.rootOf(vertex) === vertex && pointAt(inner.positions, vertex);
    if (point && containsPoint(outer, point)) return point;
  }
  return undefined;
}

/** A half-space's origin and outward normal. */
export function planeOf({ positions }: Geometry): { origin: Vector3; normal: Vector3 } {
  const [origin, a, b] = [0, 1, 2].map((index) => pointAt(positions, index));
  const across = vec3d.cross(vec3d.subtract(a, origin), vec3d.subtract(b, origin));
  return { origin, normal: Array.from(across, (value) => value / vec3d.length(across)) as Vector3 };
}

function findPointBehind(part: Geometry, plane: Geometry): Vector3 | undefined {
  const { origin, normal } = planeOf(plane);
  const { low, high } = boundsOf(part.positions);
  const radius = radiusOf(part);
  const lowest = vec3d.dot(normal, origin) + radius - RESTING * (vec3d.distance(low, high) + radius);
  for (let index = 0; index < part.positions.length / 3; index++) {
    const point = pointAt(part.positions, index);
    if (vec3d.dot(normal, point) < lowest) return point;
  }
  return undefined;
}
