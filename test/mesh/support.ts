import { DisjointSets } from '../../engine/mesh/disjoint-sets.ts';
import { pointAt, tetrahedronVolume } from '../../engine/mesh/topology.ts';
import type { TetrahedralMesh, TriangleMesh, Vector3 } from '../../engine/mesh/types.ts';
import { chunks, cross, scale, subtract, sum } from '../support/geometry.ts';

export function volumes({ positions, tetrahedra }: TetrahedralMesh): number[] {
  return chunks(tetrahedra, 4).map(([a, b, c, d]) => tetrahedronVolume(positions, a, b, c, d));
}

/** Positive if the triangles face outwards. */
export function enclosedVolume({ positions, triangles }: TriangleMesh): number {
  return sum(chunks(triangles, 3).map(([a, b, c]) => tetrahedronVolume(positions, 0, a, b, c)));
}

/** Each triangle's normal times its area. */
export function areaVectors({ positions, triangles }: TriangleMesh): number[][] {
  return chunks(triangles, 3).map((corners) => {
    const [a, b, c] = corners.map((node) => pointAt(positions, node));
    return scale(cross(subtract(b, a), subtract(c, a)), 0.5);
  });
}

export function moved({ positions, triangles }: TriangleMesh, by: Vector3): TriangleMesh {
  return { positions: Array.from(positions, (value, index) => value + by[index % 3]), triangles };
}

/** How many groups the tetrahedra make, if those are joined that share this many nodes: 1 for pieces, or 3 for a face. */
export function countGroups(tetrahedra: ArrayLike<number>, shared: 1 | 3): number {
  const all = chunks(tetrahedra, 4);
  const sets = new DisjointSets(all.length);
  const firsts = new Map<string, number>();
  for (const [index, nodes] of all.entries())
    for (const node of nodes) {
      const key = String(shared === 1 ? node : nodes.filter((other) => other !== node).sort());
      sets.join(index, firsts.get(key) ?? index);
      firsts.set(key, index);
    }
  return all.filter((_, index) => sets.rootOf(index) === index).length;
}
