// The pieces of a soft body. See `kernels/bodies/pieces.wgsl`.

import { tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { DisjointSets } from '../mesh/disjoint-sets.ts';
import { countTo, startsOf } from '../mesh/ordering.ts';
import type { Nodes } from './body.ts';
import type { BodyRows } from './storage.ts';

export interface Piece {
  /** Those that can move, in rising order. */
  nodes: Uint32Array;
  mass: number;
  /** A pinned node that holds it. */
  pin?: number;
}

type GrowingPiece = Omit<Piece, 'nodes'> & { nodes: number[] };

/** The pairs of nodes that elements join. */
type Edges = Record<'rows' | 'columns', Uint32Array>;

/** Without `edges`, each node is joined to the next, as in a strand. */
export function findPieces({ masses, mobilities }: Nodes, edges = chainOf(masses.length)): Piece[] {
  const { rows: firsts, columns: seconds } = edges;
  const sets = new DisjointSets(masses.length);
  const pins = new Map<number, number>();
  for (let pair = 0; pair < firsts.length; pair++) {
    if (mobilities[firsts[pair]] * mobilities[seconds[pair]] > 0) sets.join(firsts[pair], seconds[pair]);
    else if (mobilities[firsts[pair]] > 0) pins.set(firsts[pair], seconds[pair]);
    else pins.set(seconds[pair], firsts[pair]);
  }
  const byRoot = new Map<number, GrowingPiece>();
  for (let node = 0; node < masses.length; node++) {
    if (mobilities[node] === 0) continue;
    const root = sets.rootOf(node);
    if (root === node) byRoot.set(root, { nodes: [], mass: 0 });
    const piece = byRoot.get(root) as GrowingPiece;
    piece.nodes.push(node);
    piece.mass += masses[node];
    piece.pin ??= pins.get(node);
  }
  return Array.from(byRoot.values(), (piece) => ({ ...piece, nodes: Uint32Array.from(piece.nodes) }));
}

function chainOf(nodeCount: number): Edges {
  const nodes = countTo(nodeCount);
  return { rows: nodes.subarray(0, -1), columns: nodes.subarray(1) };
}

export function uploadPieces(bodyRows: BodyRows, pieces: readonly Piece[]): void {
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
  bodyRows.write(tables.pieces.nodes.start, starts.map((start) => firstRow + start));
  bodyRows.write(tables.pieces.nodes.count, counts);
  bodyRows.write(tables.pieces.mass, Float32Array.from(pieces, ({ mass }) => mass));
  bodyRows.write(tables.pieces.isFree, Uint32Array.from(pieces, ({ pin }) => Number(pin === undefined)));
  bodyRows.write(tables.pieces.origin, Uint32Array.from(pieces, ({ nodes, pin }) => firstNode + (pin ?? nodes[0])));
  writeRow(storage.backend, tables.counts, 0, { pieces: storage.allocator('pieces').end });
}
