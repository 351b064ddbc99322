import { firstSides, pointAt, tetrahedronNeighbours } from '../topology.ts';
import { type Cell, CutMesh, type Element, type Vertex } from './cut-mesh.ts';

/** A mesh before any cut. */
export interface WholeMesh {
  size: 3 | 4;
  positions: ArrayLike<number>;
  /** Tetrahedra are right-handed, and a sheet's triangles are wound alike. */
  corners: Uint32Array;
  /** As in an `Embedding`. An element whose fill is negative has been left out of the body. */
  fill: ArrayLike<number>;
}

/** With a cell for each element, and a vertex at each node. */
export function wholeMesh({ size, positions, corners, fill }: WholeMesh): CutMesh {
  const mesh = meshOfNodes(size, positions);
  const { nodes, elements, vertices } = mesh;
  const slots = [0, 1, 2, 3].slice(0, size);
  const atCorner = slots.map((corner) => slots.map((slot) => Number(slot === corner)));
  const vertexAt: Vertex[] = new Array(nodes.length);
  for (let id = 0; id < corners.length / size; id++) {
    const element: Element = {
      id,
      parent: id,
      origin: id,
      corners: slots.map((slot) => nodes[corners[size * id + slot]]),
      fill: slots.map((slot) => Math.max(fill[size * id + slot], 0)),
      cells: [],
    };
    elements.push(element);
    if (fill[size * id] < 0) continue;
    const own = element.corners.map((node, k) => {
      vertexAt[node.id] ??= { id: vertices.length, host: element, weights: atCorner[k], cells: [], score: undefined };
      vertices[vertexAt[node.id].id] = vertexAt[node.id];
      (node.elements as Element[]).push(element);
      return vertexAt[node.id];
    });
    addCell(mesh, own, element, 0);
  }
  markBoundary(mesh);
  return mesh;
}

export function meshOfNodes(size: 3 | 4, positions: ArrayLike<number>): CutMesh {
  const mesh = new CutMesh(size);
  for (let id = 0; id < positions.length / 3; id++)
    mesh.nodes.push({ id, parent: id, origin: id, rest: pointAt(positions, id), elements: [], copies: undefined });
  return mesh;
}

export function addCell({ cells }: CutMesh, corners: Vertex[], owner: Element, lips: number): void {
  const cell: Cell = { id: cells.length, corners, owner, open: 0, lips, fresh: 0 };
  for (const list of [cells, owner.cells, ...corners.map((vertex) => vertex.cells)]) (list as Cell[]).push(cell);
}

/** Sets `open` in every cell of a mesh that has lost none. */
export function markBoundary({ size, cells }: CutMesh): void {
  const corners = new Uint32Array(size * cells.length);
  for (const cell of cells) for (let k = 0; k < size; k++) corners[size * cell.id + k] = cell.corners[k].id;
  const uses = new Uint8Array(corners.length);
  if (size === 4) {
    const neighbours = tetrahedronNeighbours(corners);
    for (let face = 0; face < neighbours.length; face++) uses[face ^ 3] = Number(neighbours[face] >= 0);
  } else {
    // The side that starts at a corner is opposite the corner before.
    const opposite = (side: number): number => side - (side % 3) + ((side + 2) % 3);
    for (const [side, first] of firstSides(corners).entries())
      if (first !== side) uses[opposite(side)] = uses[opposite(first)] = 1;
  }
  for (const cell of cells) for (let k = 0; k < size; k++) cell.open |= (1 - uses[size * cell.id + k]) << k;
}
