import { type Cell, type CutMesh, cellsAt, type Element, type Placement, shapeOf, type Vertex } from './cut-mesh.ts';
import { splitAt } from './hosting.ts';
import { measureOf, type Simplex } from './simplex.ts';

/** Three rounds halve a tetrahedron, so this is down to a sixty-fourth. */
const MOST_ROUNDS = 18;

/** A cut can turn only at the cells' edges. This halves the longest edges of the cells that are too coarse for it. */
export function refine(
  mesh: CutMesh,
  elements: readonly Element[],
  now: Placement,
  isCoarse: (shape: Simplex, owner: Element) => boolean,
): void {
  const allowed = new Set(elements);
  let cells: Cell[] = cellsAt(elements);
  for (let round = 0; round < MOST_ROUNDS && cells.length > 0; round++) {
    const edges = cells.flatMap((cell) => {
      const shape = shapeOf(cell, now);
      return isCoarse(shape, cell.owner) ? longestEdgeOf(cell, shape) : [];
    });
    const middles: Vertex[] = [];
    for (const { from, to } of edges.sort((a, b) => b.length - a.length))
      if (from.cells.some(({ corners }) => corners.includes(to))) middles.push(splitAt(mesh, from, to, 0.5, now));
    cells = cellsAt(middles).filter(({ owner }) => allowed.has(owner));
  }
}

function longestEdgeOf({ corners }: Cell, shape: Simplex): { from: Vertex; to: Vertex; length: number } {
  let longest = { from: corners[0], to: corners[1], length: -1 };
  for (let end = 1; end < corners.length; end++)
    for (let start = 0; start < end; start++) {
      const length = measureOf([shape[start], shape[end]]);
      if (length > longest.length) longest = { from: corners[start], to: corners[end], length };
    }
  return longest;
}
