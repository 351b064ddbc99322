// The pieces of a soft body. See `kernels/bodies/pieces.wgsl`.

import { tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { DisjointSets } from '../mesh/disjoint-sets.ts';
import { countTo, sortByKeys, startsOf, tally } from '../mesh/ordering.ts';
import { pointAt } from '../mesh/topology.ts';
import { cross, dot, minus } from '../mesh/vectors.ts';
import type { Nodes } from './body.ts';
import type { BodyRows } from './storage.ts';

export interface Piece {
  /** Those that can move, in rising order. */
  nodes: Uint32Array;
  mass: number;
  /** The pinned nodes that hold it. */
  pins: number[];
}

/** The pairs of nodes that elements join. */
type Edges = Record<'rows' | 'columns', Uint32Array>;

/** Without `edges`, the nodes are one chain. */
export function findPieces({ masses, mobilities }: Nodes, edges = chainOf(masses.length)): Piece[] {
  const { rows: firsts, columns: seconds } = edges;
  const sets = new DisjointSets(masses.length);
  const bonds: [node: number, pin: number][] = [];
  for (let pair = 0; pair < firsts.length; pair++) {
    const [first, second] = [firsts[pair], seconds[pair]];
    if (mobilities[first] * mobilities[second] > 0) sets.join(first, second);
    else if (mobilities[first] + mobilities[second] > 0)
      bonds.push(mobilities[first] > 0 ? [first, second] : [second, first]);
  }
  const roots = countTo(masses.length).map((node) => sets.rootOf(node));
  const counts = tally(roots, new Uint32Array(masses.length));
  const starts = startsOf(counts);
  const sorted = sortByKeys(countTo(masses.length), roots, masses.length);
  const byRoot = new Map<number, Piece>();
  for (let root = 0; root < masses.length; root++) {
    if (counts[root] === 0 || mobilities[root] === 0) continue;
    const nodes = sorted.subarray(starts[root], starts[root] + counts[root]);
    byRoot.set(root, { nodes, mass: nodes.reduce((sum, node) => sum + masses[node], 0), pins: [] });
  }
  for (const [node, pin] of bonds) byRoot.get(roots[node])?.pins.push(pin);
  return [...byRoot.values()];
}

/** Whether its pins, if it has any, lie on one line. */
function mayTurn({ pins }: Piece, positions: Float64Array): boolean {
  const arms = pins.map((pin) => minus(pointAt(positions, pin), pointAt(positions, pins[0])));
  const longest = arms.reduce((most, arm) => (dot(arm, arm) > dot(most, most) ? arm : most), [0, 0, 0]);
  return arms.every((arm) => Math.hypot(...cross(arm, longest)) <= 1e-3 * dot(longest, longest));
}

function chainOf(nodeCount: number): Edges {
  const nodes = countTo(nodeCount);
  return { rows: nodes.subarray(0, -1), columns: nodes.subarray(1) };
}

export function uploadPieces(bodyRows: BodyRows, pieces: readonly Piece[], positions: Float64Array): void {
  const { storage } = bodyRows;
  bodyRows.mirror('divisions', 'bodies');
  bodyRows.claim(tables.divisions.pieces, pieces.length);
  const counts = Uint32Array.from(pieces, ({ nodes }) => nodes.length);
  const starts = startsOf(counts);
  const total = counts.reduce((sum, count) => sum + count, 0);
  const [firstRow, firstNode] = [bodyRows.take('pieceNodes', total), bodyRows.range('nodes').start];
  const [owners, members] = [new Uint32Array(total), new Uint32Array(total)];
  for (const [index, { nodes }] of pieces.entries()) {
    owners.fill(bodyRows.range('pieces').start + index, starts[index], starts[index] + nodes.length);
    for (let at = 0; at < nodes.length; at++) members[starts[index] + at] = firstNode + nodes[at];
  }
  bodyRows.write(tables.pieceNodes.body, owners);
  bodyRows.write(tables.pieceNodes.node, members);
  bodyRows.write(
    tables.pieces.nodes.start,
    starts.map((start) => firstRow + start),
  );
  bodyRows.write(tables.pieces.nodes.count, counts);
  bodyRows.write(
    tables.pieces.mass,
    Float32Array.from(pieces, ({ mass }) => mass),
  );
  bodyRows.write(
    tables.pieces.isFree,
    Uint32Array.from(pieces, ({ pins }) => Number(pins.length === 0)),
  );
  bodyRows.write(
    tables.pieces.mayTurn,
    Uint32Array.from(pieces, (piece) => Number(mayTurn(piece, positions))),
  );
  bodyRows.write(
    tables.pieces.origin,
    Uint32Array.from(pieces, ({ nodes, pins }) => firstNode + (pins[0] ?? nodes[0])),
  );
  writeRow(storage.backend, tables.counts, 0, { pieces: storage.allocator('pieces').end });
}
