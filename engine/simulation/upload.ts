import type { Body } from '../bodies/body.ts';
import type { BodyRows } from '../bodies/storage.ts';
import { completeSums, type TopologyPatch } from '../bodies/topology-patch.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { Slots } from '../terms/slot-table.ts';
import type { Term } from '../terms/term.ts';

const { LEAF_SIZE, LEVELS } = constants;

const NO_SLOTS = new Uint32Array();

/** The steady slots of the bodies that expect amendments. */
const keptSlots = new WeakMap<BodyRows, Slots>();

/** What an amended body goes on from. */
export interface EarlierRows {
  patch: TopologyPatch;
  effectiveStiffnesses: Float64Array;
}

/** Gives a body its slots, its terms' rows and the solver's own. Returns its nodes' resistances. */
export function uploadSystem(
  bodyRows: BodyRows,
  body: Body,
  terms: readonly Term[],
  timeStep: number,
  earlier?: EarlierRows,
): Float64Array {
  const nodeCount = bodyRows.range('nodes').count;
  for (const table of ['nodeSums', 'corrections'] as const) bodyRows.mirror(table, 'nodes');
  for (const table of ['searches', 'accelerations', 'motions'] as const) bodyRows.mirror(table, 'bodies');
  if (body.nodes && !body.rigid && !body.strand) uploadClusters(bodyRows, nodeCount);

  writeRow(bodyRows.storage.backend, tables.bodies, bodyRows.row, { elasticWeight: timeStep ** 2 });

  const effectiveStiffnesses = new Float64Array(nodeCount);
  const patch = earlier?.patch;
  for (const term of terms) term.addStiffness?.(body, timeStep, effectiveStiffnesses, patch);
  if (earlier) completeSums(effectiveStiffnesses, earlier.effectiveStiffnesses, earlier.patch);

  const steady = grantSteadySlots(bodyRows, body, terms, patch);
  const live = new Slots(
    nodeCount,
    terms.map((term) => term.liveSlots?.(body) ?? NO_SLOTS),
  );
  steady.upload(bodyRows, 'slots');
  live.upload(bodyRows, 'liveSlots');
  for (const [index, term] of terms.entries())
    term.upload?.(bodyRows, body, {
      slots: steady.granted[index],
      liveSlots: live.granted[index],
      effectiveStiffnesses,
      timeStep,
      patch,
    });
  return effectiveStiffnesses;
}

function grantSteadySlots(bodyRows: BodyRows, body: Body, terms: readonly Term[], patch?: TopologyPatch): Slots {
  const requests = terms.map((term) => term.slots?.(body) ?? NO_SLOTS);
  const kept = keptSlots.get(bodyRows);
  if (patch && kept) {
    const changes = terms.map((term, index) => (requests[index].length > 0 ? term.patchedSlots?.(patch) : NO_SLOTS));
    if (changes.every((list) => list !== undefined) && kept.applyPatch(patch, requests, changes)) return kept;
  }
  const expectsPatches = body.solid?.room !== undefined;
  const slots = new Slots(bodyRows.range('nodes').count, requests, expectsPatches);
  if (expectsPatches) keptSlots.set(bodyRows, slots);
  return slots;
}

/** Lists the clusters of the levels for which `hasLevel` holds, in `kernels/terms/slots.wgsl`. */
function uploadClusters(bodyRows: BodyRows, nodeCount: number): void {
  const leafCount = Math.ceil(nodeCount / LEAF_SIZE);
  const [levels, starts, counts]: number[][] = [[], [], []];
  for (let level = 1; level < LEVELS; level++) {
    const isWholeBody = level === LEVELS - 1;
    const size = isWholeBody ? leafCount : LEAF_SIZE ** (level - 1);
    if (!isWholeBody && leafCount <= size) continue;
    for (let start = 0; start < leafCount; start += size) {
      levels.push(level);
      starts.push(start);
      counts.push(Math.min(size, leafCount - start));
    }
  }
  bodyRows.claim('leaves', leafCount);
  bodyRows.claim('clusters', levels.length);
  bodyRows.write(tables.clusters.level, new Uint32Array(levels));
  bodyRows.write(tables.clusters.leaves.start, new Uint32Array(starts));
  bodyRows.write(tables.clusters.leaves.count, new Uint32Array(counts));
}
