// The layout of a body's matrix. See `kernels/terms/matrix.wgsl`.

import type { BodyRows } from '../bodies/storage.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { startsOf } from '../mesh/ordering.ts';
import { groupBy, type Pattern, patternOf } from './sparse.ts';

const { matrices, matrixRows, matrixEntries, edges } = tables;
const { NONE } = constants;

/** Takes each term's pairs of nodes, and returns the edges, and its slot for each pair. Two pinned nodes get neither. */
export function uploadMatrix(
  bodyRows: BodyRows,
  mobilities: Float32Array,
  requests: Uint32Array[],
): { pattern: Pattern; couplings: Uint32Array[] } {
  const { lows, highs, areReversed } = movingPairs(requests, mobilities);
  const pattern = patternOf(lows, highs, mobilities.length, mobilities.length);
  const edgeCount = pattern.rows.length;
  const { starts, counts, places } = groupBy(sidedEdges(pattern.entries, areReversed), 2 * edgeCount);
  const bounds = new Uint32Array(3 * edgeCount);
  for (let edge = 0; edge < edgeCount; edge++) {
    bounds[3 * edge] = starts[2 * edge];
    bounds[3 * edge + 1] = starts[2 * edge + 1];
    bounds[3 * edge + 2] = starts[2 * edge + 1] + counts[2 * edge + 1];
  }
  bodyRows.claim(matrices.couplings, places.length);
  bodyRows.claim(matrices.edges, edgeCount);
  bodyRows.write(edges.couplings, bounds);
  uploadEntries(bodyRows, pattern, mobilities);

  let next = 0;
  const couplings = requests.map((pairs) => {
    const slots = new Uint32Array(pairs.length / 2);
    for (let pair = 0; pair < slots.length; pair++)
      slots[pair] = mobilities[pairs[2 * pair]] + mobilities[pairs[2 * pair + 1]] > 0 ? places[next++] : NONE;
    return slots;
  });
  return { pattern, couplings };
}

function movingPairs(
  requests: Uint32Array[],
  mobilities: Float32Array,
): { lows: Uint32Array; highs: Uint32Array; areReversed: Uint8Array } {
  const most = requests.reduce((sum, pairs) => sum + pairs.length / 2, 0);
  const [lows, highs, areReversed] = [new Uint32Array(most), new Uint32Array(most), new Uint8Array(most)];
  let count = 0;
  for (const pairs of requests)
    for (let at = 0; at < pairs.length; at += 2) {
      if (mobilities[pairs[at]] + mobilities[pairs[at + 1]] === 0) continue;
      lows[count] = Math.min(pairs[at], pairs[at + 1]);
      highs[count] = Math.max(pairs[at], pairs[at + 1]);
      areReversed[count++] = pairs[at] > pairs[at + 1] ? 1 : 0;
    }
  return { lows: lows.subarray(0, count), highs: highs.subarray(0, count), areReversed };
}

function sidedEdges(edgeOf: Uint32Array, areReversed: Uint8Array): Uint32Array {
  const keys = new Uint32Array(edgeOf.length);
  for (let at = 0; at < keys.length; at++) keys[at] = 2 * edgeOf[at] + areReversed[at];
  return keys;
}

/** Each edge has an entry in the row of each end that can move. */
function uploadEntries(bodyRows: BodyRows, { rows, columns }: Pattern, mobilities: Float32Array): void {
  const nodeCount = mobilities.length;
  const owners = new Uint32Array(2 * rows.length);
  for (let edge = 0; edge < rows.length; edge++) {
    owners[2 * edge] = mobilities[rows[edge]] > 0 ? rows[edge] : nodeCount;
    owners[2 * edge + 1] = mobilities[columns[edge]] > 0 ? columns[edge] : nodeCount;
  }
  const { starts, counts, places } = groupBy(owners, nodeCount + 1);
  const others = new Uint32Array(starts[nodeCount]);
  for (let end = 0; end < owners.length; end++)
    if (owners[end] === nodeCount) places[end] = NONE;
    else others[places[end]] = end & 1 ? rows[end >> 1] : columns[end >> 1];
  bodyRows.claim(matrices.matrixEntries, others.length);
  bodyRows.write(matrixEntries.node, others);
  bodyRows.write(edges.entries, places);
  bodyRows.write(matrixRows.entries.start, starts.subarray(0, nodeCount));
  bodyRows.write(matrixRows.entries.count, counts.subarray(0, nodeCount));
}

/** Runs of nodes, each of which an element couples all with all. */
export interface Cliques {
  starts: Uint32Array;
  counts: Uint32Array;
  nodes: Uint32Array;
}

/** Where each clique's pairs start among those of `pairsWithin`. */
export function firstPairs({ counts }: Cliques): Uint32Array {
  return startsOf(counts.map((count) => (count * (count - 1)) / 2));
}

/** For each clique, each of its nodes with every earlier one, the earlier first. */
export function pairsWithin({ starts, counts, nodes }: Cliques): Uint32Array {
  const pairs = new Uint32Array(counts.reduce((sum, count) => sum + count * (count - 1), 0));
  for (let clique = 0, at = 0; clique < starts.length; clique++)
    for (let second = starts[clique] + 1; second < starts[clique] + counts[clique]; second++)
      for (let first = starts[clique]; first < second; first++) {
        pairs[at++] = nodes[first];
        pairs[at++] = nodes[second];
      }
  return pairs;
}
