// A tear runs along the facets that are there, so that every vertex that it passes lets go of its load at once. The rule
// is O'Brien and Hodgins's (1999), without their remeshing: part the material at a vertex, across the greatest pull.

import type { Vector3 } from '../types.ts';
import { dot, minus } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
  hasFacet,
  placementOf,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
} from './cut-mesh.ts';
import { normalAtRest } from './scoring.ts';
import { centerOf } from './simplex.ts';
import { Surgery } from './surgery.ts';

/** An element that is pulled too hard. */
export interface Overload {
  /** Its id. */
  element: number;
  /** Its load over the limit. */
  ratio: number;
  /** Of the pull, in the world. */
  direction: Vector3;
}

/** A tear runs on through elements whose pull is within 45 degrees of where it began. */
const SAME_PULL = Math.SQRT1_2;
/** Elements cannot resolve the stress concentration at a crack tip, so its load is multiplied by this. */
const AT_TIP = 2;
/** In elements. A smaller piece is an artefact of the tear's zigzag along their facets, and is dropped. */
const SHREDS = 3.5;
/** But in a coarse mesh a few elements are much of the body. */
const MOST_SHRED_SHARE = 0.006;

/**
 * Makes one tear, from the worst place and for as far as the material is overloaded. Others wait for the next step,
 * since this one may relieve them. Returns whether anything came apart.
 */
export function tear(
  mesh: CutMesh,
  overloads: readonly Overload[],
  positions: ArrayLike<number>,
  attempt = 0,
): boolean {
  let passed = 0;
  const now = placementOf(positions);
  const loads = new Map(overloads.map((overload) => [mesh.elements[overload.element], overload]));
  const severityOf = (vertex: Vertex): number => {
    const sum = vertex.cells.reduce((total, { owner }) => total + (loads.get(owner)?.ratio ?? 0), 0);
    return ((hasFacet(vertex, 'lips') ? AT_TIP : 1) * sum) / vertex.cells.length;
  };
  const normals = new Map(
    [...loads].map(([element, { direction }]) => [element, normalAtRest(element, direction, now)]),
  );
  for (const [element] of [...loads].sort((a, b) => b[1].ratio - a[1].ratio)) {
    const normal = normals.get(element) as Vector3;
    for (const seed of verticesOf(element.cells).sort((a, b) => severityOf(b) - severityOf(a))) {
      const isAbove = sideOf(placeOf(seed, AT_REST), normal);
      const straddles = ({ cells }: Vertex): boolean => cells.some(isAbove) && !cells.every(isAbove);
      if (!straddles(seed) || passed++ < attempt) continue;
      const isPulled = ({ owner }: Cell): boolean => Math.abs(dot(normals.get(owner) ?? [0, 0, 0], normal)) > SAME_PULL;
      const run = new Set([seed]);
      for (const vertex of run)
        for (const next of verticesOf(vertex.cells))
          if (!run.has(next) && next.cells.some(isPulled) && straddles(next)) run.add(next);
      const surgery = new Surgery(mesh, now);
      surgery.cleave([...run], isAbove);
      return surgery.finish(Math.min(SHREDS, MOST_SHRED_SHARE * mesh.elements.length));
    }
  }
  return false;
}

function sideOf(origin: Vector3, normal: Vector3): (cell: Cell) => boolean {
  const known = new Map<Cell, boolean>();
  return (cell) => {
    if (!known.has(cell)) known.set(cell, dot(normal, minus(centerOf(shapeOf(cell, AT_REST)), origin)) > 0);
    return known.get(cell) as boolean;
  };
}
