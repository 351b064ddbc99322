import type { RestShape } from '../../bodies/rest-shape.ts';
import type { Input } from '../../check.ts';
import type { CutMesh } from '../../mesh/cutting/cut-mesh.ts';
import { EMPTY } from '../../mesh/cutting/tables.ts';
import { DisjointSets } from '../../mesh/disjoint-sets.ts';
import { indicesOfNonZero, pickIndices, sortByKeys } from '../../mesh/ordering.ts';

/** The ids of those that have material, row by row. The names are part of the snapshot format. */
export interface Numbering {
  nodes: Uint32Array;
  elements: Uint32Array;
}

/**
 * Nodes go piece by piece, and within each as the uncut shape has them. Runs of nodes are the preconditioner's clusters,
 * which so stay compact, and seldom span two pieces. The uncut shape's elements keep their order, and copies follow them.
 */
export function numberAfresh(mesh: CutMesh, whole: RestShape): Numbering {
  const used = usedNodes(mesh);
  const rows = pickIndices(whole.ordering.indices, pickIndices(mesh.tables.nodeOrigins, used));
  const byRow = sortByKeys(used, rows, whole.ordering.order.length);
  const { labels, count } = labelPieces(mesh, byRow);
  return { nodes: sortByKeys(byRow, labels, count), elements: filledElements(mesh, whole.elementIndices) };
}

export function parseNumbering(input: Input, mesh: CutMesh): Numbering {
  const parse = (field: keyof Numbering, ids: Uint32Array): Uint32Array => {
    const given = new Uint32Array(input.member(field).numbers({ whole: true, least: 0, below: 2 ** 32 }));
    const isComplete = given.length === ids.length && given.toSorted().every((id, at) => id === ids[at]);
    return isComplete ? given : input.member(field).expected('each of those that have material, once');
  };
  return {
    nodes: parse('nodes', usedNodes(mesh)),
    elements: parse('elements', filledElements(mesh, new Uint32Array())),
  };
}

export function countPieces(mesh: CutMesh): number {
  return labelPieces(mesh, usedNodes(mesh)).count;
}

/** The connected components. `EMPTY` elements are skipped. */
export function joinNodes(corners: Uint32Array, size: number, nodeCount: number): DisjointSets {
  const sets = new DisjointSets(nodeCount);
  for (let start = 0; start < corners.length; start += size)
    if (corners[start] !== EMPTY)
      for (let at = start + 1; at < start + size; at++) sets.join(corners[start], corners[at]);
  return sets;
}

/** The piece of each of these nodes. Pieces are numbered as they first occur. */
function labelPieces(
  { size, nodes, elements, tables }: CutMesh,
  ids: Uint32Array,
): { labels: Uint32Array; count: number } {
  const sets = joinNodes(tables.corners.subarray(0, size * elements.length), size, nodes.length);
  const pieces = { labels: new Uint32Array(ids.length), count: 0 };
  const ofRoot = new Int32Array(nodes.length).fill(-1);
  for (let at = 0; at < ids.length; at++) {
    const root = sets.rootOf(ids[at]);
    if (ofRoot[root] < 0) ofRoot[root] = pieces.count++;
    pieces.labels[at] = ofRoot[root];
  }
  return pieces;
}

function usedNodes({ nodes, tables: { areUsed } }: CutMesh): Uint32Array {
  return indicesOfNonZero(areUsed.subarray(0, nodes.length));
}

/** The first of them go by `rows`, and the others by id. */
function filledElements({ size, elements, tables: { corners } }: CutMesh, rows: Uint32Array): Uint32Array {
  const ids = new Uint32Array(elements.length).fill(EMPTY);
  for (let id = 0; id < ids.length; id++) if (corners[size * id] !== EMPTY) ids[id < rows.length ? rows[id] : id] = id;
  return ids.filter((id) => id !== EMPTY);
}
