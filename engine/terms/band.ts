// Orders a body's nodes so that its matrix is a narrow band. See `kernels/solver/preconditioners/band.wgsl`.

import type { Nodes } from '../bodies/body.ts';
import type { Pattern } from './sparse.ts';

export interface Band {
  /** The node of each column, and how many blocks it has from the diagonal down. */
  nodes: Uint32Array;
  heights: Uint32Array;
}

/** A GPU takes the columns one after another. */
const MOST_COLUMNS = 1024;

/**
 * Without a factor, the passes grow with the root of `ratio`, the nodes' stiffness over their mass. With one they are some
 * twenty, and it pays while it takes no more products of blocks for each node than that root.
 */
export function findBand({ mobilities }: Nodes, { rows, columns }: Pattern, ratio: number): Band | undefined {
  if (mobilities.reduce((sum, own) => sum + own, 0) > MOST_COLUMNS) return undefined;
  const neighbours = Array.from(mobilities, (): number[] => []);
  for (const [edge, row] of rows.entries())
    if (mobilities[row] * mobilities[columns[edge]] > 0) {
      neighbours[row].push(columns[edge]);
      neighbours[columns[edge]].push(row);
    }
  for (const own of neighbours) own.sort((a, b) => neighbours[a].length - neighbours[b].length);

  // Cuthill and McKee's order: breadth first, from a node that is far from the rest.
  const places = new Map<number, number>();
  for (const [node, mobility] of mobilities.entries()) {
    if (mobility === 0 || places.has(node)) continue;
    const far = spread(neighbours, spread(neighbours, node).at(-1) as number).at(-1) as number;
    for (const next of spread(neighbours, far)) places.set(next, places.size);
  }
  const nodes = Uint32Array.from(places.keys());
  let last = 0;
  const heights = nodes.map((node, place) => {
    last = Math.max(last, place, ...neighbours[node].map((other) => places.get(other) as number));
    return last - place + 1;
  });
  const products = heights.reduce((sum, height) => sum + (height * (height - 1)) / 2, 0);
  return products < nodes.length * Math.sqrt(ratio) ? { nodes, heights } : undefined;
}

/** The nodes that can be reached from one, the nearest first. */
function spread(neighbours: readonly number[][], start: number): number[] {
  const reached = new Set([start]);
  for (const node of reached) for (const other of neighbours[node]) reached.add(other);
  return [...reached];
}
