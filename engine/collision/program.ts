import type { Gate, Program, Sort } from '../compute/backend.ts';
import { type KernelName, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';

const { counts, firstSelected, nearPairs, selection } = tables;

/** Raises `ESCAPED` if the pending motion leaves the region for which the candidates were found. */
export function checkRegions(gate: Gate): Program {
  return [
    run(gate, 'checkRegions', 'correlateShapes', 'resetFractions', 'clearNearPairs'),
    run(gate, 'fitShapes'),
    run(gate, 'checkShapes'),
  ];
}

/**
 * The broad phase: finds the islands, and the primitives with a stale vertex whose hulls overlap during the pending
 * move. `connecting` joins more bodies.
 */
export function broadPhase(gate: Gate, connecting: KernelName[]): Program {
  return [
    run(gate, 'clearOverlaps', 'separateIslands', 'markVertices'),
    run(gate, 'measureRanges'),
    run(gate, 'findNeighbours', ...connecting),
    run(gate, 'linkIslands'),
    run(gate, 'trackVertices', 'carryCandidates'),
    run(gate, 'fitLeaves'),
    run(gate, 'fitTwigs'),
    run(gate, 'fitBoughs'),
    run(gate, 'fitTrunks'),
    run(gate, 'findLeafPairs'),
    run(gate, 'findEdgeOverlaps', 'findPointOverlaps'),
  ];
}

/** The narrow phase: keeps as candidates the overlaps whose primitives can really come near, and gives each its gap. */
export function narrowPhase(gate: Gate): Program {
  return [run(gate, 'clearCandidates', 'restoreCandidates'), run(gate, 'cullOverlaps'), run(gate, 'spaceCandidates')];
}

/** Makes the lists hold around the point that CCD has reached. */
export function centreRegions(gate: Gate): Program {
  return [run(gate, 'centreRegions', 'rememberShapes'), run(gate, 'acceptShapes')];
}

/** Lists the candidates that a term has selected, in an order that does not depend on how they were found. */
export function sortSelection(gate: Gate): Sort {
  return {
    gate,
    keys: nearPairs.key,
    ties: nearPairs.tie,
    rowCount: counts.nearPairs,
    bucketCount: selection.bins,
    order: nearPairs.sorted,
    starts: firstSelected,
  };
}
