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
  const mesh = new CutMesh(size);
  const { nodes, elements, vertices, cells } = mesh;
  for (let id = 0; id < positions.length / 3; id++)
    nodes.push({ id, parent: id, origin: id, rest: pointAt(positions, id), elements: [], copies: undefined });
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
    const own = element.corners.map((node, slot) => {
      vertexAt[node.id] ??= {
        id: vertices.length,
        host: element,
        weights: atCorner[slot],
        cells: [],
        score: undefined,
      };
      vertices[vertexAt[node.id].id] = vertexAt[node.id];
      (node.elements as Element[]).push(element);
      return vertexAt[node.id];
    });
    const cell: Cell = { id: cells.length, corners: own, owner: element, open: 0, lips: 0, fresh: 0 };
    cells.push(cell);
    for (const holder of [element, ...own]) (holder.cells as Cell[]).push(cell);
  }
  markBoundary(mesh);
  return mesh;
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
