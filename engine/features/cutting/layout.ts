// A cut mesh's nodes and elements as rows. It is a function of the mesh and its numbering alone, whatever led to them.

import type { Elements, RestShape } from '../../bodies/rest-shape.ts';
import { constants } from '../../compute/generated/layout.ts';
import type { CutMesh } from '../../mesh/cutting/cut-mesh.ts';
import { copyRows, countTo, type Ordering, pickIndices, putIndices } from '../../mesh/ordering.ts';
import { tetrahedronVolume } from '../../mesh/topology.ts';
import { LEAST_STIFF_SHARE } from '../membrane/sheet.ts';
import { countPieces, type Numbering, numberAfresh } from './numbering.ts';

const { NONE } = constants;

export interface Layout extends Pick<RestShape, 'ordering' | 'elements' | 'elementIndices'> {
  /** The id of each element, in the engine's order. */
  elementOrder: Uint32Array;
  /** For each node and each element, in the engine's order, its row in the uncut shape. */
  nodeOrigins: Uint32Array;
  elementOrigins: Uint32Array;
  /** Of the tetrahedra, or of a sheet's triangles. */
  corners: Uint32Array;
  pieceCount: number;
}

export function layOut(mesh: CutMesh, whole: RestShape, numbering = numberAfresh(mesh, whole)): Layout {
  const { size, tables } = mesh;
  const nodes = layOutNodes(mesh, whole.ordering, numbering.nodes);
  // A copy, since patches extend it.
  const elementOrder = numbering.elements.slice();
  const count = elementOrder.length;
  const elementOrigins = pickIndices(whole.elementIndices, pickIndices(tables.origins, elementOrder));
  const corners = new Uint32Array(size * count);
  const layout = {
    ...nodes,
    elementOrder,
    elementIndices: invert(elementOrder, mesh.elements.length),
    elementOrigins,
    corners,
    elements: whole.elements && {
      corners,
      restInverses: copyRows(whole.elements.restInverses, elementOrigins, 9, new Float32Array(9 * count)),
      volumes: new Float32Array(count),
    },
    pieceCount: countPieces(mesh),
  };
  describeElements(mesh, whole, layout, countTo(count));
  return layout;
}

export function numberingOf({ ordering, elementOrder }: Layout): Numbering {
  return { nodes: ordering.order, elements: elementOrder };
}

export function layOutNodes(
  { nodes, tables }: CutMesh,
  whole: Ordering,
  order: Uint32Array,
): Pick<Layout, 'ordering' | 'nodeOrigins'> {
  const origins = pickIndices(whole.indices, tables.nodeOrigins.subarray(0, nodes.length));
  const ordering = { order, indices: invert(order, nodes.length) };
  if (order.length < nodes.length) aliasIndices(ordering.indices, origins, whole.order.length);
  return { ordering, nodeOrigins: pickIndices(origins, order) };
}

export function describeElements(mesh: CutMesh, whole: RestShape, layout: Layout, rows: Uint32Array): void {
  const { size, tables } = mesh;
  const { corners: ids, fill } = tables;
  const { ordering, elementOrder, elementOrigins, corners, elements } = layout;
  const full = elements && fullVolumesOf(whole);
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    const first = size * elementOrder[row];
    let share = 0;
    for (let k = 0; k < size; k++) {
      corners[size * row + k] = ordering.indices[ids[first + k]];
      share += fill[first + k];
    }
    if (full) elements.volumes[row] = Math.max(share, LEAST_STIFF_SHARE) * full[elementOrigins[row]];
  }
}

const fullVolumes = new WeakMap<RestShape, Float32Array>();

/** Of each tetrahedron, were it full. */
export function fullVolumesOf(whole: RestShape): Float32Array {
  const { corners, volumes, massShares } = whole.elements as Elements;
  if (!massShares) return volumes;
  const full =
    fullVolumes.get(whole) ??
    volumes.map((_, row) => {
      const [a, b, c, d] = corners.subarray(4 * row, 4 * row + 4);
      return tetrahedronVolume(whole.positions, a, b, c, d);
    });
  fullVolumes.set(whole, full);
  return full;
}

function invert(order: Uint32Array, count: number): Uint32Array {
  return putIndices(new Uint32Array(count).fill(NONE), order, countTo(order.length));
}

/** A node without material takes the index of the last node that has any, at or before its row in the uncut shape. */
function aliasIndices(indices: Uint32Array, origins: Uint32Array, rowCount: number): void {
  const aliases = new Uint32Array(rowCount).fill(NONE);
  for (let id = 0; id < indices.length; id++) if (indices[id] !== NONE) aliases[origins[id]] = indices[id];
  const first = aliases.find((alias) => alias !== NONE) as number;
  for (let row = 0; row < rowCount; row++) if (aliases[row] === NONE) aliases[row] = row > 0 ? aliases[row - 1] : first;
  for (let id = 0; id < indices.length; id++) if (indices[id] === NONE) indices[id] = aliases[origins[id]];
}
