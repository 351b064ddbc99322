import { distanceToTriangle } from '../crossings-distance.ts';
import { segmentMeetsTriangle, type Triangle, triangleAt } from '../crossings-predicates.ts';
import { BoxTree, boxAround, boxesAround } from '../crossings-tree.ts';
import { countTo } from '../ordering.ts';
import { type Bounds, boundsOf } from '../topology.ts';
import type { TriangleMesh, Vector3 } from '../types.ts';
import { areaNormal, dot, minus, plusScaled, unit } from '../vectors.ts';
import type { Simplex } from './simplex.ts';

export interface Facet {
  corners: Triangle;
  normal: Vector3;
}

export interface EdgeCrossing {
  /** From 0 to 1. */
  along: number;
  normal: Vector3;
  /** How far each end of the edge is from the facet's plane. */
  heights: [number, number];
}

const scratch: Vector3 = [0, 0, 0];
const box = new Float64Array(6);

/** The triangles along which a body is cut. Their winding does not matter. */
export class Knife {
  readonly bounds: Bounds;
  /** Whether all its triangles are parallel, or nearly. */
  readonly isFlat: boolean;
  readonly #facets: Facet[] = [];
  readonly #tree: BoxTree;

  constructor(mesh: TriangleMesh) {
    const positions: number[] = [];
    for (let index = 0; index < mesh.triangles.length / 3; index++) {
      const corners = triangleAt(mesh, index);
      const normal = unit(areaNormal(...corners));
      if (!normal) continue;
      this.#facets.push({ corners, normal });
      for (const corner of corners) positions.push(...corner);
    }
    this.isFlat = this.#facets.every(({ normal }) => Math.abs(dot(normal, this.#facets[0].normal)) > 0.95);
    this.bounds = boundsOf(positions);
    this.#tree = new BoxTree(boxesAround(positions, countTo(positions.length / 3), 3));
  }

  moved(by: Vector3): Knife {
    const positions = this.#facets.flatMap(({ corners }) => corners.flatMap((corner) => plusScaled(corner, by, 1)));
    return new Knife({ positions, triangles: countTo(positions.length / 3) });
  }

  /** Those that may come within `margin` of the hull of some points. */
  facetsNear(points: Simplex, margin: number): Facet[] {
    const found: Facet[] = [];
    this.#tree.search(boxAround(points, margin, box), 0, (index) => {
      const facet = this.#facets[index];
      let [low, high] = [Infinity, -Infinity];
      for (const point of points) {
        const height = heightOver(facet, point);
        low = Math.min(low, height);
        high = Math.max(high, height);
      }
      if (low <= margin && high >= -margin) found.push(facet);
    });
    return found;
  }
}

export function heightOver({ corners, normal }: Facet, point: Vector3): number {
  return dot(normal, minus(point, corners[0], scratch));
}

export function nearestWithin(
  facets: readonly Facet[],
  point: Vector3,
  reach: number,
): { normal: Vector3; distance: number } | undefined {
  let nearest: ReturnType<typeof nearestWithin>;
  for (const facet of facets) {
    if (Math.abs(heightOver(facet, point)) > reach) continue;
    const distance = distanceToTriangle(facet.corners, point, scratch);
    if (distance <= (nearest?.distance ?? reach)) nearest = { normal: facet.normal, distance };
  }
  return nearest;
}

/** In order. The test is exact, so no edge slips between two facets; one that meets both is listed twice. */
export function crossingsOf(facets: readonly Facet[], from: Vector3, to: Vector3): EdgeCrossing[] {
  const crossings: EdgeCrossing[] = [];
  for (const facet of facets) {
    const [start, end] = [heightOver(facet, from), heightOver(facet, to)];
    if (start * end < 0 && segmentMeetsTriangle(from, to, facet.corners, false))
      crossings.push({ along: start / (start - end), normal: facet.normal, heights: [Math.abs(start), Math.abs(end)] });
  }
  return crossings.length < 2 ? crossings : crossings.sort((a, b) => a.along - b.along);
}
