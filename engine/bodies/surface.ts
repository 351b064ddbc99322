import { vec3d } from 'wgpu-matrix';
import { compact, distanceBetween, pickPoints } from '../mesh/ordering.ts';
import { cornersOf, hasNoArea } from '../mesh/sheet-topology.ts';
import { faceNormal, firstSides, following, selectCells, triangleEdges } from '../mesh/topology.ts';
import type { TriangleMesh, Vector3 } from '../mesh/types.ts';

export interface SurfaceMesh {
  positions: Float64Array;
  edges: Uint32Array;
  triangles: Uint32Array;
}

/** A user's triangles, ready for contact: without those of no area, and without the vertices left unused. */
export function cleanSurface(mesh: TriangleMesh): SurfaceMesh {
  const proper = Array.from({ length: mesh.triangles.length / 3 }, (_, index) => cornersOf(mesh.triangles, index))
    .filter((corners) => !hasNoArea(mesh.positions, corners))
    .flat();
  const { kept, indices: triangles } = compact(proper, mesh.positions.length / 3);
  const positions = pickPoints(mesh.positions, kept);
  return { positions, edges: triangleEdges(triangles), triangles };
}

export function meanEdgeLength(positions: ArrayLike<number>, edges: Uint32Array): number {
  let sum = 0;
  for (let at = 0; at < edges.length; at += 2) sum += distanceBetween(positions, edges[at], edges[at + 1]);
  return sum / Math.max(edges.length / 2, 1);
}

export function longestEdge(positions: ArrayLike<number>, edges: Uint32Array): number {
  let longest = 0;
  for (let at = 0; at < edges.length; at += 2)
    longest = Math.max(longest, distanceBetween(positions, edges[at], edges[at + 1]));
  return longest;
}

/** In radians. A fold this slight rises by less than f32 can show. */
const FLAT = 1e-9;

/**
 * The edges, without those that lie flat between two triangles. While a surface keeps its shape, nothing can reach
 * such an edge without first meeting a triangle, a vertex or a crease.
 */
export function creasesOf({ positions, edges, triangles }: SurfaceMesh): Uint32Array {
  const sides = firstSides(triangles);
  const uses = new Uint32Array(sides.length);
  const isFlat = new Uint8Array(sides.length);
  const one: Vector3 = [0, 0, 0];
  const other: Vector3 = [0, 0, 0];
  for (let side = 0; side < sides.length; side++) {
    const first = sides[side];
    if (++uses[first] === 1) continue;
    faceNormal(positions, triangles, first - (first % 3), one);
    faceNormal(positions, triangles, side - (side % 3), other);
    // Triangles that are wound alike run along their common edge in opposite directions.
    if (triangles[side] === triangles[first]) vec3d.negate(other, other);
    isFlat[first] = Number(uses[first] === 2 && vec3d.distance(one, other) < FLAT);
  }
  // The triangles' edges come in the order of their first sides, with any round parts' own between them.
  let side = 0;
  return selectCells(edges, 2, (edge) => {
    while (side < sides.length && sides[side] !== side) side++;
    const isOfTriangle = edges[2 * edge] === triangles[side] && edges[2 * edge + 1] === triangles[following(side)];
    return !isOfTriangle || !isFlat[side++];
  });
}
