// Most cuts change a few of a solid's elements and leave its pieces as they are. Those patch its layout.

import type { Elements } from '../../bodies/rest-shape.ts';
import type { TopologyPatch } from '../../bodies/topology-patch.ts';
import { constants } from '../../compute/generated/layout.ts';
import { ancestorAmong, type Element, type Node } from '../../mesh/cutting/cut-mesh.ts';
import { DisjointSets } from '../../mesh/disjoint-sets.ts';
import { copyOf, extended } from '../../mesh/growth.ts';
import { pickIndices, putIndices } from '../../mesh/ordering.ts';
import { membraneOf } from '../membrane/membrane.ts';
import { roomFor } from '../solid/patching.ts';
import { solidOf } from '../solid/solid.ts';
import { isPorous } from '../solid/tissue/constants.ts';
import { isTissue } from '../solid/tissue/tissue.ts';
import type { Cuts } from './cuts.ts';
import { describeElements, type Layout, layOutNodes } from './layout.ts';
import { countPieces } from './numbering.ts';

const { NONE } = constants;

export interface Patched {
  earlier: Cuts;
  layout: Layout;
  patch: TopologyPatch;
}

/** Which ids go into which rows, and how many rows that leaves. Both lists ascend. */
interface RowMoves {
  ids: Uint32Array;
  rows: Uint32Array;
  count: number;
}

/** A capsule's rows, and a fluid's, are made from all the elements at once. */
export function isPatchable({ body }: Cuts['whole']): boolean {
  const solid = solidOf(body);
  return solid !== undefined && !membraneOf(body) && !(isTissue(solid.material) && isPorous(solid.material));
}

/**
 * Patches the layout for the mesh's uncommitted changes, or returns undefined if it must be rebuilt. The patch extends
 * the earlier layout's arrays in place, so only the latest one made from them is valid.
 */
export function applyPatch(earlier: Cuts): Patched | undefined {
  const { mesh, whole, shape } = earlier;
  if (!isPatchable(whole)) return undefined;
  const [elements, nodes] = [mesh.changedAmong(mesh.elements), mesh.changedAmong(mesh.nodes)];
  const emptied = elements.filter(({ cells }) => cells.length === 0);
  const elementMoves = assignRows(shape.elementOrder, shape.elementIndices, elements, ({ cells }) => cells.length > 0);
  if (roomFor(elementMoves.count) !== roomFor(shape.elementOrder.length)) return undefined;
  const known = shape.elementIndices.length;
  const ancestors = elementMoves.ids.map((id) => ancestorAmong(mesh.elements, id, known));
  // Its row would be written while it is read.
  if (emptied.some(({ id }) => ancestors.includes(id))) return undefined;

  const nodeMoves = assignRows(shape.ordering.order, shape.ordering.indices, nodes, isUsed);
  const layout = patchLayout(earlier, nodeMoves, elementMoves, emptied);
  const touched = [...new Set([...nodes, ...elements.flatMap(({ corners }) => corners)])].filter(isUsed);
  const moved = [
    ...Array.from(nodeMoves.ids, (id) => mesh.nodes[id]),
    ...Array.from(elementMoves.ids).flatMap((id) => mesh.elements[id].corners),
  ];
  const around = surroundings([...new Set([...touched, ...moved])], layout);
  describeElements(mesh, whole.soft.shape, layout, around.elements);
  const corners = cornersAt(around, layout);

  const mayHaveLostPiece = emptied.some((element) => !element.corners.some(isUsed));
  if ((mayHaveLostPiece || !areJoined(touched, around.elements, layout)) && countPieces(mesh) !== shape.pieceCount)
    return undefined;
  const sources = pickIndices(shape.elementIndices, ancestors);
  return { earlier, layout, patch: { rows: elementMoves.rows, sources, ...around, corners } };
}

function isUsed({ elements }: Node): boolean {
  return elements.length > 0;
}

/** New items fill the rows of removed ones, and are then appended. Any gaps left are filled from the end. */
function assignRows<Item extends Node | Element>(
  order: Uint32Array,
  indices: Uint32Array,
  changed: Item[],
  hasMaterial: (item: Item) => boolean,
): RowMoves {
  const gaps = changed
    .filter((item) => !hasMaterial(item) && order[indices[item.id]] === item.id)
    .map(({ id }) => indices[id]);
  const ids = changed.filter((item) => item.id >= indices.length && hasMaterial(item)).map(({ id }) => id);
  const count = order.length - gaps.length + ids.length;
  const rows = gaps.filter((row) => row < count);
  const isGap = new Set(gaps);
  for (let row = order.length; row < count; row++) rows.push(row);
  for (let row = count; row < order.length; row++) if (!isGap.has(row)) ids.push(order[row]);
  return { ids: new Uint32Array(ids).sort(), rows: new Uint32Array(rows).sort(), count };
}

/** All of the new layout but the corners and volumes that have changed. */
function patchLayout(
  { mesh, whole, shape }: Cuts,
  nodes: RowMoves,
  { ids, rows, count }: RowMoves,
  emptied: Element[],
): Layout {
  const uncut = whole.soft.shape;
  const { restInverses, volumes } = shape.elements as Elements;
  // The earlier body's own rows must stay as they are, in case the cut is refused.
  const resized = emptied.length > 0 ? copyOf : extended;
  const origins = ids.map((id) => uncut.elementIndices[mesh.elements[id].origin]);
  const elementIndices = putIndices(resized(shape.elementIndices, mesh.elements.length), ids, rows);
  for (const { id } of emptied) elementIndices[id] = NONE;
  const elements = {
    corners: copyOf(shape.corners, 4 * count),
    volumes: copyOf(volumes, count),
    restInverses: resized(restInverses, 9 * count),
  };
  const inverses = (uncut.elements as Elements).restInverses;
  for (const [index, origin] of origins.entries())
    elements.restInverses.set(inverses.subarray(9 * origin, 9 * origin + 9), 9 * rows[index]);
  return {
    ...layOutNodes(mesh, uncut.ordering, putIndices(copyOf(shape.ordering.order, nodes.count), nodes.rows, nodes.ids)),
    elementOrder: putIndices(resized(shape.elementOrder, count), rows, ids),
    elementOrigins: putIndices(resized(shape.elementOrigins, count), rows, origins),
    elementIndices,
    corners: elements.corners,
    elements,
    pieceCount: shape.pieceCount,
  };
}

function surroundings(nodes: Node[], { ordering, elementIndices }: Layout): Pick<TopologyPatch, 'nodes' | 'elements'> {
  const rows = new Set<number>();
  for (const { elements } of nodes) for (const { id } of elements) rows.add(elementIndices[id]);
  return {
    nodes: new Uint32Array(nodes.map(({ id }) => ordering.indices[id])).sort(),
    elements: new Uint32Array([...rows]).sort(),
  };
}

function cornersAt(
  { nodes, elements: tetrahedra }: Pick<TopologyPatch, 'nodes' | 'elements'>,
  { corners, nodeOrigins }: Layout,
): Uint32Array {
  const isWanted = new Uint8Array(nodeOrigins.length);
  for (const node of nodes) isWanted[node] = 1;
  const found: number[] = [];
  for (let index = 0; index < tetrahedra.length; index++)
    for (let at = 4 * tetrahedra[index]; at < 4 * tetrahedra[index] + 4; at++)
      if (isWanted[corners[at]]) found.push(at);
  return new Uint32Array(found);
}

/** If the nodes around a cut are still connected locally, it cannot have split the body. */
function areJoined(nodes: Node[], tetrahedra: Uint32Array, { corners, ordering }: Layout): boolean {
  const sets = new DisjointSets(ordering.order.length);
  for (let index = 0; index < tetrahedra.length; index++)
    for (let k = 1; k < 4; k++) sets.join(corners[4 * tetrahedra[index]], corners[4 * tetrahedra[index] + k]);
  return new Set(nodes.map(({ id }) => sets.rootOf(ordering.indices[id]))).size <= 1;
}
