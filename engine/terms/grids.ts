// Lays out the grids of a large solid. See `kernels/solver/preconditioners/multigrid/grids.wgsl`.

import type { Nodes } from '../bodies/body.ts';
import type { Piece } from '../bodies/pieces.ts';
import { countTo, putIndices } from '../mesh/ordering.ts';
import { groupBy, type Pattern } from './sparse.ts';

/** Lists of numbers, end to end. The k-th lies from `starts[k]` to `starts[k + 1]`. */
export interface Lists {
  starts: Uint32Array;
  items: Uint32Array;
}

export interface Grid {
  /** Four for each of the finer level's nodes. */
  parents: Uint32Array;
  weights: Float32Array;
  /** For each of its own nodes: its places in `parents`, and the nodes that its row of the matrix names, in rising order. */
  children: Lists;
  columns: Lists;
}

/** Nodes, with their coordinates in cells of the next grid. A pinned one has the piece -1. */
interface Level {
  coordinates: Float64Array;
  pieces: Int32Array;
  columns: Lists;
}

/** With fewer, the coarse solve's aggregates are small enough that grids save no more than they cost. */
const LEAST_NODES = 4096;

/** Each has at most half as many nodes as the last. */
export function findGrids({ positions }: Nodes, pattern: Pattern, pieces: readonly Piece[]): Grid[] {
  let count = pieces.reduce((sum, { nodes }) => sum + nodes.length, 0);
  if (count < LEAST_NODES) return [];
  const owners = new Int32Array(positions.length / 3).fill(-1);
  for (const [index, { nodes }] of pieces.entries()) for (const node of nodes) owners[node] = index;
  const columns = neighboursOf(pattern, owners.length);
  let level: Level = { coordinates: inCells(positions, columns, owners), pieces: owners, columns };
  const grids: Grid[] = [];
  for (;;) {
    const { grid, next } = coarsen(level);
    if (2 * next.pieces.length > count) return grids;
    grids.push(grid);
    [level, count] = [next, next.pieces.length];
  }
}

/** Each node is among its own. */
function neighboursOf({ rows, columns }: Pattern, nodeCount: number): Lists {
  const ends = new Uint32Array(2 * rows.length + nodeCount);
  ends.set(rows);
  ends.set(columns, rows.length);
  ends.set(countTo(nodeCount), 2 * rows.length);
  const { starts, items } = listsByKey(ends, nodeCount);
  const opposite = (end: number): number => ends[end < 2 * rows.length ? (end + rows.length) % (2 * rows.length) : end];
  return { starts, items: items.map(opposite) };
}

/** For each key below `count`, where it stands among the keys. */
function listsByKey(keys: Uint32Array, count: number): Lists {
  const { starts, places } = groupBy(keys, count + 1);
  const items = putIndices(new Uint32Array(keys.length), places, countTo(keys.length));
  return { starts, items: items.subarray(0, starts[count]) };
}

/**
 * Along each axis, a cell is twice the usual reach of a node's edges. A mesh that is itself a lattice then has its nodes
 * on the grid's or halfway between them, and the grid's matrix is as sparse as its own.
 */
function inCells(positions: Float64Array, { starts, items }: Lists, pieces: Int32Array): Float64Array {
  const coordinates = new Float64Array(positions.length);
  const free = countTo(pieces.length).filter((node) => pieces[node] >= 0);
  for (let axis = 0; axis < 3; axis++) {
    const reaches = new Float64Array(free.length);
    let low = Number.POSITIVE_INFINITY;
    for (let index = 0; index < free.length; index++) {
      const own = positions[3 * free[index] + axis];
      low = Math.min(low, own);
      for (let at = starts[free[index]]; at < starts[free[index] + 1]; at++)
        reaches[index] = Math.max(reaches[index], Math.abs(positions[3 * items[at] + axis] - own));
    }
    const cell = 2 * reaches.sort()[free.length >> 1] || Number.POSITIVE_INFINITY;
    // A node that misses a plane of the grid only by rounding is put on it.
    for (const node of free)
      coordinates[3 * node + axis] = Math.round((256 * (positions[3 * node + axis] - low)) / cell) / 256;
  }
  return coordinates;
}

/** Each cell is Kuhn's six tetrahedra: a node's is found by stepping along the axes, first that on which it is farthest. */
function coarsen({ coordinates, pieces, columns }: Level): { grid: Grid; next: Level } {
  const parents = new Uint32Array(4 * pieces.length);
  const weights = new Float32Array(parents.length);
  const next = { coordinates: [] as number[], pieces: [] as number[] };
  const side = coordinates.reduce((most, own) => Math.max(most, Math.floor(own)), 0) + 2;
  const known = new Map<number, number>();
  const [corner, shares] = [new Float64Array(3), new Float64Array(3)];
  const rowAtCorner = (piece: number): number => {
    const key = corner[0] + side * (corner[1] + side * (corner[2] + side * piece));
    if (!known.has(key)) {
      known.set(key, next.pieces.push(piece) - 1);
      next.coordinates.push(corner[0] / 2, corner[1] / 2, corner[2] / 2);
    }
    return known.get(key) as number;
  };
  for (let node = 0; node < pieces.length; node++) {
    for (let axis = 0; axis < 3; axis++) {
      corner[axis] = Math.floor(coordinates[3 * node + axis]);
      shares[axis] = coordinates[3 * node + axis] - corner[axis];
    }
    for (let place = 4 * node, left = Number(pieces[node] >= 0); left > 0; ) {
      const share = Math.max(shares[0], shares[1], shares[2]);
      if (share < left) {
        parents[place] = rowAtCorner(pieces[node]);
        weights[place++] = left - share;
      }
      const axis = shares.indexOf(share);
      corner[axis]++;
      shares[axis] = 0;
      left = share;
    }
  }
  const count = next.pieces.length;
  const children = listsByKey(
    parents.map((parent, place) => (weights[place] > 0 ? parent : count)),
    count,
  );
  const grid = { parents, weights, children, columns: coarseColumns({ parents, weights, children, columns }) };
  return {
    grid,
    next: {
      coordinates: new Float64Array(next.coordinates),
      pieces: new Int32Array(next.pieces),
      columns: grid.columns,
    },
  };
}

/** The pattern of P^T A P, given A's `columns`. */
function coarseColumns({ parents, weights, children, columns }: Grid): Lists {
  const starts = new Uint32Array(children.starts.length);
  const found: number[] = [];
  const lastRows = new Int32Array(starts.length).fill(-1);
  for (let row = 0; row + 1 < starts.length; row++) {
    for (let index = children.starts[row]; index < children.starts[row + 1]; index++) {
      const child = children.items[index] >> 2;
      for (let at = columns.starts[child]; at < columns.starts[child + 1]; at++)
        for (let place = 4 * columns.items[at]; place < 4 * columns.items[at] + 4 && weights[place] > 0; place++)
          if (lastRows[parents[place]] !== row) {
            lastRows[parents[place]] = row;
            found.push(parents[place]);
          }
    }
    starts[row + 1] = found.length;
  }
  const items = new Uint32Array(found);
  for (let row = 0; row + 1 < starts.length; row++) items.subarray(starts[row], starts[row + 1]).sort();
  return { starts, items };
}
