import { isPlainlyClear, segmentMeetsTriangle, triangleAt } from './crossings-predicates.ts';
import { BoxTree, boxesAround, boxesMeet, boxOf } from './crossings-tree.ts';
import { type Bounds, boundsOf, pointAt, selectCells, triangleEdges } from './topology.ts';
import type { TriangleMesh, Vector3 } from './types.ts';

export { distanceToSegment, type Nearest } from './crossings-distance.ts';
export { containsPoint } from './crossings-predicates.ts';

/** An edge that passes through a triangle. */
export interface Crossing {
  point: Vector3;
  /** Which mesh has the edge. The triangle is in the other one, if there are two. */
  edgeOf: 'a' | 'b';
  /** The edge's two vertices. */
  edge: [number, number];
  /** The triangle's three vertices. */
  triangle: [number, number, number];
}

export interface CrossingOptions {
  /** Whether contact at a distance of exactly zero counts, as of two faces that are flush. Default: false. */
  touching?: boolean;
  /** The most to find. Default: all. */
  limit?: number;
}

/**
 * Finds the edges of either surface that pass through a triangle of the other. Without `b`, finds the edges of `a`
 * that pass through a triangle of its own with which they share no vertex.
 *
 * The test is exact for the coordinates given, so it needs no tolerance, and a face that rounding has left not
 * quite flat does not cross itself. One surface wholly inside another has no crossings: see `containsPoint`.
 */
export function findCrossings(a: TriangleMesh, b?: TriangleMesh, options: CrossingOptions = {}): Crossing[] {
  const { touching = false, limit = Infinity } = options;
  if (!b) return edgesThrough(a, a, 'a', touching, limit);
  // Only the parts within each other's bounds matter: little of a level, for a prop that stands on it.
  const nearA = partWithin(a, boundsOf(b.positions));
  if (nearA.triangles.length === 0) return [];
  const nearB = partWithin(b, boundsOf(a.positions));
  const crossings = edgesThrough(nearA, nearB, 'a', touching, limit);
  return crossings.concat(edgesThrough(nearB, nearA, 'b', touching, limit - crossings.length));
}

function partWithin({ positions, triangles }: TriangleMesh, bounds: Bounds): TriangleMesh {
  const region = boxOf(bounds);
  const boxes = boxesAround(positions, triangles, 3);
  return { positions, triangles: selectCells(triangles, 3, (index) => boxesMeet(boxes, index, region, 0)) };
}

function edgesThrough(
  source: TriangleMesh,
  target: TriangleMesh,
  edgeOf: Crossing['edgeOf'],
  touching: boolean,
  limit: number,
): Crossing[] {
  const edges = triangleEdges(source.triangles);
  const edgeBoxes = boxesAround(source.positions, edges, 2);
  const tree = new BoxTree(boxesAround(target.positions, target.triangles, 3));
  const crossings: Crossing[] = [];
  let [from, to] = [0, 0];
  const visit = (found: number): void => {
    const i = target.triangles[3 * found];
    const j = target.triangles[3 * found + 1];
    const k = target.triangles[3 * found + 2];
    if (source === target && (i === from || j === from || k === from || i === to || j === to || k === to)) return;
    if (isPlainlyClear(source.positions, from, to, target.positions, i, j, k)) return;
    const [p, q] = [pointAt(source.positions, from), pointAt(source.positions, to)];
    const point = segmentMeetsTriangle(p, q, triangleAt(target, found), touching);
    if (point && crossings.length < limit) crossings.push({ point, edgeOf, edge: [from, to], triangle: [i, j, k] });
  };
  for (let edge = 0; edge < edges.length / 2 && crossings.length < limit; edge++) {
    from = edges[2 * edge];
    to = edges[2 * edge + 1];
    tree.search(edgeBoxes, edge, visit);
  }
  return crossings;
}
