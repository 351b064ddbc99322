import { constants } from '../compute/generated/layout.ts';
import { clusterOrdering, compact, type Ordering, pickPoints, pickRows } from '../mesh/ordering.ts';
import { shapeGradients } from '../mesh/shape-functions.ts';
import type { MendedSheet } from '../mesh/sheet-topology.ts';
import { boundaryTriangles, orientTetrahedra, triangleEdges } from '../mesh/topology.ts';

export interface Elements {
  corners: Uint32Array;
  /** The inverse rest edge matrix of each tetrahedron, column by column. */
  restInverses: Float32Array;
  /** Of the material in each, which in a lattice is less than the whole. */
  volumes: Float32Array;
  /** Each corner's share of its tetrahedron's mass. Default: a quarter. */
  massShares?: Float32Array;
}

/** Triangles at rest, in their body's node order. Never changed. */
export interface Sheet extends Omit<MendedSheet, 'kept'> {
  positions: Float64Array;
  /** Once it has been cut: three numbers a triangle, as an `Embedding` has four for a tetrahedron. */
  fill?: Float32Array;
  /** And the sheet before that, with the node there of which each of these is a copy. */
  uncut?: { sheet: Sheet; origins: Uint32Array };
}

/** What a mesh gives every body made from it, in the engine's node order. Never changed. */
export interface RestShape {
  ordering: Ordering;
  positions: Float64Array;
  /** Absent from a surface mesh. */
  elements?: Elements;
  /** For each of the caller's tetrahedra, or else triangles, its index here, or 0xffffffff if it was dropped. */
  elementIndices: Uint32Array;
  /** A surface mesh's triangles, or the boundary of the tetrahedra. */
  sheet: Sheet;
  /** The same as a surface of its own: its nodes, and its edges and triangles as indices into that list. */
  boundary: { nodes: Uint32Array; edges: Uint32Array; triangles: Uint32Array };
}

/** `fill` is an `Embedding`'s. */
export function tetrahedralShape(given: Float64Array, tetrahedra: Uint32Array, fill?: ArrayLike<number>): RestShape {
  const { ordering, positions, cells, elementIndices } = reorder(given, tetrahedra, 4);
  const corners = orientTetrahedra(positions, cells);
  const restInverses = new Float32Array((9 * corners.length) / 4);
  const volumes = new Float32Array(corners.length / 4).map((_, index) =>
    shapeGradients(positions, corners, index, restInverses, 9 * index),
  );
  const elements: Elements = { corners, restInverses, volumes };
  if (fill) {
    const shares = new Float32Array(corners.length);
    for (const [element, index] of elementIndices.entries()) {
      const parts = pickRows(fill, [element], 4, [0, 0, 0, 0]);
      const fraction = parts.reduce((sum, part) => sum + part);
      volumes[index] *= fraction;
      for (const [corner, part] of parts.entries())
        shares[corners.indexOf(cells[4 * index + corner], 4 * index)] = fraction > 0 ? part / fraction : 0;
    }
    elements.massShares = shares;
  }
  const sheet = { positions, triangles: boundaryTriangles(corners), borderEdges: 0, hasTwoSides: true };
  return {
    ordering,
    positions,
    elements,
    elementIndices,
    sheet,
    boundary: boundaryOf(sheet),
  };
}

export function sheetShape(given: Float64Array, triangles: Uint32Array, { kept, ...mended }: MendedSheet): RestShape {
  const { ordering, positions, cells, elementIndices: keptIndices } = reorder(given, mended.triangles, 3);
  const elementIndices = new Uint32Array(triangles.length / 3).fill(constants.NONE);
  for (const [index, triangle] of kept.entries()) elementIndices[triangle] = keptIndices[index];
  const sheet = { ...mended, positions, triangles: cells };
  return { ordering, positions, elementIndices, sheet, boundary: boundaryOf(sheet) };
}

/** Numbers the nodes by cluster, and sorts the cells so that consecutive ones read nearby nodes. */
function reorder(
  given: Float64Array,
  cells: Uint32Array,
  corners: number,
): Pick<RestShape, 'ordering' | 'positions' | 'elementIndices'> & { cells: Uint32Array } {
  const isUsed = new Uint8Array(given.length / 3);
  for (let at = 0; at < cells.length; at++) isUsed[cells[at]] = 1;
  const ordering = clusterOrdering(given, isUsed);
  const renumbered = pickRows(ordering.indices, cells, 1, new Uint32Array(cells.length));
  const lowest = new Uint32Array(cells.length / corners).fill(isUsed.length);
  for (let at = 0; at < renumbered.length; at++) {
    const cell = Math.floor(at / corners);
    lowest[cell] = Math.min(lowest[cell], renumbered[at]);
  }
  // A counting sort.
  const starts = new Uint32Array(isUsed.length + 2);
  for (let cell = 0; cell < lowest.length; cell++) starts[lowest[cell] + 1]++;
  for (let node = 1; node < starts.length; node++) starts[node] += starts[node - 1];
  const [order, elementIndices] = [new Uint32Array(lowest.length), new Uint32Array(lowest.length)];
  for (let cell = 0; cell < lowest.length; cell++) {
    elementIndices[cell] = starts[lowest[cell]]++;
    order[elementIndices[cell]] = cell;
  }
  return {
    ordering,
    elementIndices,
    positions: pickPoints(given, ordering.order),
    cells: pickRows(renumbered, order, corners, new Uint32Array(cells.length)),
  };
}

function boundaryOf(sheet: Sheet): RestShape['boundary'] {
  const { kept, indices: triangles } = compact(sheet.triangles, sheet.positions.length / 3);
  return { nodes: kept, edges: triangleEdges(triangles), triangles };
}
