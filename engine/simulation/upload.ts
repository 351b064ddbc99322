import type { Body, Nodes } from '../bodies/body.ts';
import { findPieces, uploadPieces } from '../bodies/pieces.ts';
import { isOverstiff, stiffnessRatio } from '../bodies/stiffness.ts';
import type { BodyRows } from '../bodies/storage.ts';
import { completeSums, type TopologyPatch } from '../bodies/topology-patch.ts';
import { tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { findBand } from '../terms/band.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import { findGrids } from '../terms/grids.ts';
import { uploadMatrix } from '../terms/matrix.ts';
import { Slots } from '../terms/slot-table.ts';
import type { Term } from '../terms/term.ts';

const NO_SLOTS = new Uint32Array();

/** The steady slots of the bodies that expect patches. */
const keptSlots = new WeakMap<BodyRows, Slots>();

/** What a patched body goes on from. */
export interface EarlierRows {
  patch: TopologyPatch;
  effectiveStiffnesses: Float64Array;
}

/** Gives a body its slots, its pieces and its terms' rows. */
export function uploadTerms(
  bodyRows: BodyRows,
  body: Body,
  terms: readonly Term[],
  timeStep: number,
  earlier?: EarlierRows,
): Pick<DeviceBody, 'effectiveStiffnesses' | 'pieces' | 'band' | 'grids'> {
  const nodeCount = bodyRows.range('nodes').count;
  bodyRows.mirror('nodeSums', 'nodes');
  bodyRows.mirror('matrixRows', 'nodes');
  bodyRows.mirror('matrices', 'bodies');

  const effectiveStiffnesses = new Float64Array(nodeCount);
  const patch = earlier?.patch;
  for (const term of terms) term.addStiffness?.(body, timeStep, effectiveStiffnesses, patch);
  if (earlier) completeSums(effectiveStiffnesses, earlier.effectiveStiffnesses, earlier.patch);

  const pairs = terms.map((term) => term.couplings?.(body) ?? NO_SLOTS);
  const { nodes } = body;
  const hasMatrix = nodes !== undefined && pairs.some(({ length }) => length > 0);
  const matrix = hasMatrix ? uploadMatrix(bodyRows, nodes.mobilities, pairs) : undefined;
  const couplings = matrix?.couplings ?? pairs;
  const pieces = nodes && !body.isReduced ? findPieces(nodes, matrix?.pattern) : [];
  uploadPieces(bodyRows, pieces, nodes?.positions ?? new Float64Array());
  const volatilities = terms.flatMap((term) => term.volatility?.(body, timeStep) ?? []);
  const isVolatile = volatilities.length > 0;
  const band = matrix && isVolatile ? findBand(nodes as Nodes, matrix.pattern, Math.max(...volatilities)) : undefined;
  const areOverstiff = hasMatrix && !isVolatile && pieces.some((piece) => isOverstiff(piece, effectiveStiffnesses));
  // Grids would join the lips of a cut, and would have to be laid out again for each.
  const mayHaveGrids = matrix && !isVolatile && !areOverstiff && !body.expectsPatches;
  const grids = mayHaveGrids ? findGrids(nodes as Nodes, matrix.pattern, pieces) : [];
  const ratio = hasMatrix ? stiffnessRatio(nodes, effectiveStiffnesses) : 0;
  const { backend } = bodyRows.storage;
  writeRow(backend, tables.bodies, bodyRows.row, { elasticWeight: timeStep ** 2, stiffnessRatio: ratio });
  writeRow(backend, tables.matrices, bodyRows.row, {
    isVolatile: Number(isVolatile),
    isOverstiff: Number(areOverstiff),
  });
  bodyRows.write(tables.nodes.stiffness, new Float32Array(effectiveStiffnesses));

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
      couplings: couplings[index],
      effectiveStiffnesses,
      stiffnessRatio: ratio,
      timeStep,
      patch,
    });
  return { effectiveStiffnesses, pieces, band, grids };
}

function grantSteadySlots(bodyRows: BodyRows, body: Body, terms: readonly Term[], patch?: TopologyPatch): Slots {
  const requests = terms.map((term) => term.slots?.(body) ?? NO_SLOTS);
  const kept = keptSlots.get(bodyRows);
  if (patch && kept) {
    const changes = terms.map((term, index) => (requests[index].length > 0 ? term.patchedSlots?.(patch) : NO_SLOTS));
    if (changes.every((list) => list !== undefined) && kept.applyPatch(patch, requests, changes)) return kept;
  }
  const { expectsPatches } = body;
  const slots = new Slots(bodyRows.range('nodes').count, requests, expectsPatches);
  if (expectsPatches) keptSlots.set(bodyRows, slots);
  return slots;
}
