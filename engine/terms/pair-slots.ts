import { constants, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { writeRow } from '../compute/rows.ts';
import type { Blends } from '../mesh/embedding.ts';
import type { Term } from './term.ts';

const { counts, pairSlots: slotTable, firstPairSlots } = tables;

/** Has no energy of its own: it carries the forces of the terms before it from surface vertices to nodes. */
export const pairSlots: Term = {
  name: 'pairSlots',
  kernels: { gather: 'gatherPairSlots', finish: 'sumContactForces' },
  lists: [{ table: 'pairSlots', count: counts.pairSlots, follower: { table: 'pairBlocks', every: 4 } }],
  select: (gate) => [
    {
      gate,
      keys: slotTable.key,
      rowCount: counts.pairSlots,
      bucketCount: counts.vertices,
      order: slotTable.sorted,
      starts: firstPairSlots,
    },
    run(gate, 'divideSides', 'labelSides'),
  ],

  liveSlots: ({ isReduced, surface: { blends } }) => (isReduced ? undefined : blends && weightedNodes(blends)),

  upload(bodyRows, { nodes, isReduced, surface: { blends } }, { liveSlots, effectiveStiffnesses }) {
    const { storage } = bodyRows;
    for (const table of ['selfEnergies', 'pairRanges'] as const) bodyRows.mirror(table, 'bodies');
    const vertices = storage.allocator('vertices').end;
    storage.fit('firstPairSlots', vertices + 1);
    writeRow(storage.backend, counts, 0, { vertices });

    // A reduced body's own feature knows how hard its surface is to move.
    if (isReduced) return;
    const stiffnesses = new Float32Array(bodyRows.range('vertices').count).fill(constants.HUGE);
    if (nodes && blends) {
      bodyRows.write(tables.vertices.slots, spreadSlots(blends, liveSlots));
      blendStiffnesses(blends, nodes.mobilities, effectiveStiffnesses, stiffnesses);
    }
    bodyRows.write(tables.vertices.effectiveStiffness, stiffnesses);
  },
};

/** The nodes that have a weight. */
function weightedNodes({ nodes, weights }: Blends): Uint32Array {
  const weighted = new Uint32Array(nodes.length);
  let count = 0;
  for (let at = 0; at < nodes.length; at++) if (weights[at] !== 0) weighted[count++] = nodes[at];
  return weighted.subarray(0, count);
}

/** From one for each weighted node to four for each vertex. */
function spreadSlots({ weights }: Blends, granted: Uint32Array): Uint32Array {
  const slots = new Uint32Array(weights.length);
  for (let at = 0, next = 0; at < slots.length; at++) if (weights[at] !== 0) slots[at] = granted[next++];
  return slots;
}

/** A blend yields like springs in series. */
function blendStiffnesses(
  { nodes, weights }: Blends,
  mobilities: Float32Array,
  effectiveStiffnesses: Float64Array,
  into: Float32Array,
): void {
  for (let vertex = 0; vertex < into.length; vertex++) {
    let compliance = 0;
    for (let at = 4 * vertex; at < 4 * vertex + 4; at++)
      if (weights[at] !== 0)
        compliance += (mobilities[nodes[at]] * weights[at] * weights[at]) / effectiveStiffnesses[nodes[at]];
    into[vertex] = Math.min(1 / compliance, constants.HUGE);
  }
}
