// A cut leaves a vertex on every edge of the cells, though only the elements' edges and its own corners need one. Left
// there, the others would multiply with each cut, and their cells turn to slivers.

import { dot, minus } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
  cellsAround,
  facetOf,
  type Placement,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
} from './cut-mesh.ts';
import { rehost, weightsAlong } from './hosting.ts';
import { clearanceAt, wallsAt } from './lips.ts';
import { edgeRange, growthOf, measureOf, type Simplex } from './simplex.ts';

/** In clearances: how far a merge may lower the surface, and how far rounding may raise it. */
const SINKING = 0.5;
const ROUNDING = 1e-6;

/** Collapses the vertices that the surface does not need into their neighbours. It never grows the material. */
export function mergeNeedless(mesh: CutMesh, vertices: readonly Vertex[], now: Placement): void {
  for (let left = vertices, count = Infinity; left.length < count; ) {
    count = left.length;
    left = left.filter((vertex) => {
      const target = vertex.cells.length > 0 && targetFor(vertex);
      if (!target) return true;
      const around = verticesOf(vertex.cells);
      mesh.collapseEdge(vertex, target);
      for (const other of around) rehost(mesh, other, now);
      return false;
    });
  }
}

/** Of the neighbours that it can merge with, the one that leaves the best cells. */
function targetFor(vertex: Vertex): Vertex | undefined {
  const options = verticesOf(vertex.cells).filter(
    (other) => other !== vertex && !other.score && weightsAlong(vertex, other),
  );
  if (options.length === 0) return undefined;
  const origin = placeOf(vertex, AT_REST);
  const clearance = clearanceAt(vertex);
  const walls = wallsAt(vertex, AT_REST);
  let best: { target?: Vertex; quality: number } | undefined;
  for (const target of options) {
    const place = placeOf(target, AT_REST);
    const depths = walls.map(({ inward }) => dot(inward, minus(place, origin)) / clearance);
    if (!depths.every((depth) => depth > -ROUNDING && depth < SINKING) || !keepsTopology(vertex, target)) continue;
    best ??= { quality: 0.5 * Math.min(...vertex.cells.map((cell) => qualityOf(shapeOf(cell, AT_REST)))) };
    let quality = Infinity;
    for (const cell of vertex.cells.filter(({ corners }) => !corners.includes(target))) {
      const before = shapeOf(cell, AT_REST);
      const after = before.map((point, corner) => (cell.corners[corner] === vertex ? place : point));
      quality = Math.min(quality, growthOf(before, after) > 0 ? qualityOf(after) : 0);
    }
    if (quality > Math.max(best.quality, 1e-9) && quality < Infinity) best = { target, quality };
  }
  return best?.target;
}

function qualityOf(shape: Simplex): number {
  return measureOf(shape) / edgeRange(shape)[1] ** (shape.length - 1);
}

/** Whether the edge is on the boundary, and merging its ends joins nothing but the two sides of each cell around it. */
function keepsTopology(vertex: Vertex, target: Vertex): boolean {
  const ring = cellsAround([vertex, target]);
  const ends = (cell: Cell): number => (1 << cell.corners.indexOf(vertex)) | (1 << cell.corners.indexOf(target));
  if (ring.some((cell) => (cell.open & ends(cell)) === ends(cell))) return false;
  const rim = ring.flatMap((cell) =>
    cell.corners.flatMap((_, facet) => (cell.open & ~ends(cell) & (1 << facet) ? facetOf(cell, facet) : [])),
  );
  if (rim.length === 0) return false;
  const shared = (of: (end: Vertex) => Vertex[]): Vertex[] => {
    const others = new Set(of(target));
    return of(vertex).filter((other) => others.has(other));
  };
  const inRing = verticesOf(ring);
  return (
    shared(({ cells }) => verticesOf(cells)).every((other) => inRing.includes(other)) &&
    shared(boundaryNeighbours).every((other) => rim.includes(other))
  );
}

function boundaryNeighbours(vertex: Vertex): Vertex[] {
  return vertex.cells.flatMap(({ corners, open }) => {
    const facets = open & ~(1 << corners.indexOf(vertex));
    return facets ? corners.filter((_, corner) => facets & ~(1 << corner)) : [];
  });
}
