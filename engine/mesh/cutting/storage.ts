// A cut mesh as arrays, for snapshots and for pieces that leave. The names are part of the snapshot format.

import type { Input, Limits } from '../../check.ts';
import { pointAt } from '../topology.ts';
import type { CutMesh, Element } from './cut-mesh.ts';
import { addCell, markBoundary, meshOfNodes } from './whole.ts';

/** `size` is the number of an element's corners. Cells and vertices that have gone are left out. */
export interface StoredCuts {
  /** For each node, and each element, that cuts have added: the earlier one of which it is a copy. */
  nodeParents: Uint32Array;
  elementParents: Uint32Array;
  /** `size` for each element, the uncut mesh's first. */
  corners: Uint32Array;
  fill: Float64Array;
  /** For each vertex: its element, `size` weights, and the normal of an unfinished cut through it, or three zeros. */
  hosts: Uint32Array;
  weights: Float64Array;
  scores: Float64Array;
  /** For each cell: `size` vertices, its element, and a bit for each facet that a cut has made. */
  cells: Uint32Array;
  owners: Uint32Array;
  lips: Uint8Array;
}

/** With `isKept`, only some elements keep their material. They must share no node with the others. */
export function storeCuts(mesh: CutMesh, isKept: (element: Element) => boolean = () => true): StoredCuts {
  const cells = mesh.cells.filter(({ corners, owner }) => corners.length > 0 && isKept(owner));
  const vertices = mesh.vertices.filter((vertex) => vertex.cells.length > 0 && isKept(vertex.host));
  const numbers = new Uint32Array(mesh.vertices.length);
  for (const [number, { id }] of vertices.entries()) numbers[id] = number;
  const parentsOf = (items: readonly { id: number; parent: number }[]): Uint32Array =>
    Uint32Array.from(items.filter(({ id, parent }) => id !== parent).map(({ parent }) => parent));
  return {
    nodeParents: parentsOf(mesh.nodes),
    elementParents: parentsOf(mesh.elements),
    corners: Uint32Array.from(mesh.elements.flatMap(({ corners }) => corners.map(({ id }) => id))),
    fill: Float64Array.from(mesh.elements.flatMap(({ fill }) => fill)),
    hosts: Uint32Array.from(vertices, ({ host }) => host.id),
    weights: Float64Array.from(vertices.flatMap(({ weights }) => weights)),
    scores: Float64Array.from(vertices.flatMap(({ score }) => score ?? [0, 0, 0])),
    cells: Uint32Array.from(cells.flatMap(({ corners }) => corners.map(({ id }) => numbers[id]))),
    owners: Uint32Array.from(cells, ({ owner }) => owner.id),
    lips: Uint8Array.from(cells, ({ lips }) => lips),
  };
}

/** Whatever would be used as an index is checked. `whole` is the mesh before any cut. */
export function reviveCuts(
  input: Input,
  whole: { size: 3 | 4; positions: ArrayLike<number>; corners: Uint32Array },
): CutMesh {
  const { size } = whole;
  const mesh = meshOfNodes(size, whole.positions);
  const { nodes, elements, vertices } = mesh;
  const read = (field: keyof StoredCuts, limits: Limits, count?: number): Float64Array => {
    const values = input.member(field).numbers(limits);
    return values.length === (count ?? values.length) ? values : input.member(field).expected(`${count} numbers`);
  };
  const below = (count: number): Limits => ({ whole: true, least: 0, below: count });
  const rowOf = (values: Float64Array, row: number): number[] => [...values.subarray(size * row, size * (row + 1))];

  for (const parent of read('nodeParents', below(2 ** 32)))
    mesh.copyNode(nodes[parent] ?? input.member('nodeParents').fail('names a later node'));

  const originals = whole.corners.length / size;
  const parents = read('elementParents', below(2 ** 32));
  const count = originals + parents.length;
  const corners = read('corners', below(nodes.length), size * count);
  const fill = read('fill', { least: 0 }, size * count);
  for (let id = 0; id < count; id++) {
    const parent = id < originals ? id : parents[id - originals];
    const origin =
      id < originals ? id : (elements[parent] ?? input.member('elementParents').fail('names a later element')).origin;
    const own = rowOf(corners, id).map((node) => nodes[node]);
    if (own.some((node, corner) => node.origin !== whole.corners[size * origin + corner]))
      input.member('corners').fail("are not copies of the mesh's");
    elements.push({ id, parent, origin, corners: own, fill: rowOf(fill, id), cells: [] });
  }

  const hosts = read('hosts', below(count));
  const weights = read('weights', { least: -1e6, most: 1e6 }, size * hosts.length);
  const scores = read('scores', { least: -2, most: 2 }, 3 * hosts.length);
  for (const [id, host] of hosts.entries()) {
    const score = pointAt(scores, id);
    mesh.addVertex(elements[host], rowOf(weights, id), []).score = score.some(Boolean) ? score : undefined;
  }

  const owners = read('owners', below(count));
  const ends = read('cells', below(vertices.length), size * owners.length);
  const lips = read('lips', below(2 ** size), owners.length);
  if (owners.length === 0) input.member('owners').fail('is empty');
  for (const [id, owner] of owners.entries()) {
    const own = rowOf(ends, id).map((vertex) => vertices[vertex]);
    addCell(mesh, own, elements[owner], lips[id]);
  }
  if (vertices.some(({ host }) => host.cells.length === 0)) input.member('hosts').fail('names an empty element');
  for (const element of elements)
    if (element.cells.length > 0) for (const node of element.corners) (node.elements as Element[]).push(element);
  markBoundary(mesh);
  mesh.journal.commit();
  return mesh;
}
