// The places at which surfaces start crossed. They have no sides to be kept on, so contact lets them be.

import { containsPoint, distanceToSegment, findCrossings } from '../mesh/crossings.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { dot, minus } from '../mesh/vectors.ts';
import type { Geometry, Surface } from './body.ts';
import { findSelfTouch, findTouches, isChain } from './chains.ts';
import { endsOf, findOverlap, planeOf, radiusOf } from './overlap.ts';
import { splitGeometry } from './shape.ts';

export interface Knots {
  /** For each vertex, 0 or the number of its knot: of edges and triangles that cross at rest, and hang together. */
  numbers: Uint32Array;
  count: number;
  /** A vertex of one of them. */
  vertex: number;
}

/** By the triangles, which bodies of one rest shape share. */
const known = new WeakMap<Uint32Array, Knots | undefined>();

export function knotsOf({ rest, triangles, touchesItself }: Surface): Knots | undefined {
  if (!touchesItself) return undefined;
  if (!known.has(triangles)) known.set(triangles, findKnots(rest, triangles));
  return known.get(triangles);
}

/** A cut makes no knot, so a surface that had none need not be searched again. */
export function inheritKnots(cut: Surface, whole: Surface): void {
  if (!knotsOf(whole)) known.set(cut.triangles, undefined);
}

function findKnots(positions: Float64Array, triangles: Uint32Array): Knots | undefined {
  const crossings = findCrossings({ positions, triangles });
  if (crossings.length === 0) return undefined;
  const neighbours = new Map<number, number[]>();
  for (const { edge, triangle } of crossings)
    for (const vertex of [...edge, ...triangle])
      neighbours.set(vertex, [...(neighbours.get(vertex) ?? []), ...edge, ...triangle]);
  const numbers = new Uint32Array(positions.length / 3);
  let count = 0;
  for (const seed of neighbours.keys()) {
    if (numbers[seed] > 0) continue;
    count++;
    const knot = new Set([seed]);
    for (const vertex of knot) {
      numbers[vertex] = count;
      for (const next of neighbours.get(vertex) as number[]) knot.add(next);
    }
  }
  return { numbers, count, vertex: crossings[0].edge[0] };
}

/** A place where a surface crosses itself, other than at its knots. */
export function findSelfCrossing(surface: Surface): Vector3 | undefined {
  if (!surface.touchesItself) return undefined;
  if (isChain(surface)) return findSelfTouch(surface);
  const numbers = knotsOf(surface)?.numbers;
  const isKnotted = (one: number, others: number[]): boolean =>
    others.some((other) => numbers?.[one] && numbers[one] === numbers[other]);
  return findCrossings(surface, undefined, { limit: numbers ? Infinity : 1 }).find(
    ({ edge, triangle }) => !edge.some((end) => isKnotted(end, triangle)),
  )?.point;
}

/** For each of two bodies, the vertices that lie in the other, or whose edges and triangles cross it. */
export function findSunkVertices(one: Geometry, other: Geometry): [Set<number>, Set<number>] {
  const sunk: [Set<number>, Set<number>] = [new Set(), new Set()];
  for (const [i, a] of splitGeometry(one).entries())
    for (const [j, b] of splitGeometry(other).entries()) {
      if (!findOverlap(a, b)) continue;
      const [inA, inB] = [verticesIn(a, b), verticesIn(b, a)];
      if (isFaceted(a) && isFaceted(b))
        for (const { edgeOf, edge, triangle } of findCrossings(a, b, { touching: true })) {
          inA.push(...(edgeOf === 'a' ? edge : triangle));
          inB.push(...(edgeOf === 'a' ? triangle : edge));
        }
      const [chain, rest, inChain, inRest] = isChain(a) ? [a, b, inA, inB] : [b, a, inB, inA];
      if (isChain(chain) && rest.fill !== 'behind')
        for (const { own, others } of findTouches(chain, rest, radiusOf(a) + radiusOf(b))) {
          inChain.push(...own);
          inRest.push(...others);
        }
      for (const vertex of inA) sunk[0].add(vertex + (one.parts?.[i].first ?? 0));
      for (const vertex of inB) sunk[1].add(vertex + (other.parts?.[j].first ?? 0));
    }
  return sunk;
}

function isFaceted(part: Geometry): boolean {
  return part.fill !== 'behind' && radiusOf(part) === 0;
}

/** A plane, a sphere or a capsule is one primitive, and so is sunk as a whole. */
function verticesIn(part: Geometry, outer: Geometry): number[] {
  const { positions, triangles } = part;
  const all = Array.from({ length: positions.length / 3 }, (_, vertex) => vertex);
  if (!isFaceted(part) && !isChain(part)) return all;
  if (outer.fill === 'behind') {
    const { origin, normal } = planeOf(outer);
    return all.filter((vertex) => dot(minus(pointAt(positions, vertex), origin), normal) <= radiusOf(part));
  }
  if (isFaceted(outer))
    return outer.fill === 'inside' ? all.filter((vertex) => containsPoint(outer, pointAt(positions, vertex))) : [];
  if (isChain(outer)) return [];
  return Array.from({ length: triangles.length / 3 }, (_, index) => [...triangles.subarray(3 * index, 3 * index + 3)])
    .filter(
      (corners) => distanceToSegment({ positions, triangles: corners }, ...endsOf(outer)).distance <= outer.thickness,
    )
    .flat();
}
