import { mostContactStiffness } from '../bodies/stiffness.ts';
import type { BodyRows } from '../bodies/storage.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import type { Blends } from '../mesh/embedding.ts';
import { pickIndices } from '../mesh/ordering.ts';
import { Slots } from './slot-table.ts';
import type { Term } from './term.ts';

const { counts, pairSlots, vertexSums, blendSlots } = tables;

/** Has no energy of its own: it carries the forces of the terms before it from the pairs' rows to the surface vertices. */
export const pairRows: Term = {
  name: 'pairRows',
  kernels: { gather: 'gatherPairRows', finish: 'sumContactForces' },
  lists: [{ table: 'pairSlots', count: counts.pairSlots, followers: { pairRows: 4, sides: 2 } }],
  select: (gate) => [
    {
      gate,
      keys: pairSlots.key,
      rowCount: counts.pairSlots,
      bucketCount: counts.vertices,
      order: pairSlots.sorted,
      starts: vertexSums.firstSlot,
    },
  ],

  upload(bodyRows, body, { effectiveStiffnesses, stiffnessRatio, timeStep }) {
    const { storage } = bodyRows;
    const { nodes, isReduced, surface } = body;
    for (const table of ['selfEnergies', 'pairRanges'] as const) bodyRows.mirror(table, 'bodies');
    const vertices = storage.allocator('vertices').end;
    storage.fit('vertexSums', vertices + 1);
    writeRow(storage.backend, counts, 0, { vertices });

    // A reduced body's own feature knows how hard its surface is to move.
    if (isReduced) return;
    const stiffnesses = new Float32Array(bodyRows.range('vertices').count).fill(constants.HUGE);
    if (nodes && surface.blends) {
      uploadBlendSlots(bodyRows, surface.blends);
      const most = stiffnessRatio > constants.STIFF ? mostContactStiffness(body, timeStep) : constants.HUGE;
      blendStiffnesses(surface.blends, nodes.mobilities, effectiveStiffnesses, most, stiffnesses);
    }
    bodyRows.write(tables.vertices.barrierStiffness, stiffnesses);
  },
};

function uploadBlendSlots(bodyRows: BodyRows, { nodes, weights }: Blends): void {
  const used = new Uint32Array(nodes.length);
  let count = 0;
  for (let at = 0; at < nodes.length; at++) if (weights[at] !== 0) used[count++] = at;
  const slots = new Slots(bodyRows.range('nodes').count, [pickIndices(nodes, used.subarray(0, count))]);
  const [vertices, shares] = [new Uint32Array(count), new Float32Array(count)];
  const [granted] = slots.granted;
  for (let index = 0; index < count; index++) {
    vertices[granted[index]] = used[index] >> 2;
    shares[granted[index]] = weights[used[index]];
  }
  slots.upload(bodyRows, 'blendSlots');
  bodyRows.write(blendSlots.vertex, vertices);
  bodyRows.write(blendSlots.weight, shares);
}

/**
 * A soft vertex in contact is in several rows, and together they should be about as stiff as it is. A stiffer barrier
 * costs iterations each time that a row sets in, and a softer one costs blocked sweeps.
 */
const ROW_SHARE = 0.5;

/** A blend yields like springs in series. One that cannot move is left as it is. */
function blendStiffnesses(
  { nodes, weights }: Blends,
  mobilities: Float32Array,
  effectiveStiffnesses: Float64Array,
  most: number,
  into: Float32Array,
): void {
  for (let vertex = 0; vertex < into.length; vertex++) {
    let compliance = 0;
    for (let at = 4 * vertex; at < 4 * vertex + 4; at++)
      if (weights[at] !== 0)
        compliance += (mobilities[nodes[at]] * weights[at] * weights[at]) / effectiveStiffnesses[nodes[at]];
    if (compliance > 0) into[vertex] = Math.min(ROW_SHARE / compliance, most);
  }
}
