import { isTissue, type Run, runsOf } from '../features/solid/tissue/tissue.ts';
import type { Solid } from './body.ts';

/**
 * How a solid that has been cut differs from its last self. Its nodes and tetrahedra keep their rows, but for a few that
 * move into gaps, and new ones follow. So whatever was worked out from the tetrahedra need only be patched.
 */
export interface TopologyPatch {
  /** The rows that have another tetrahedron now, and the earlier row that each takes after. No row is in both. */
  rows: Uint32Array;
  sources: Uint32Array;
  /** The nodes whose tetrahedra have changed in any way. These and the next two ascend. */
  nodes: Uint32Array;
  /** All the tetrahedra at those nodes, and their corners there, as indices into `corners`. */
  tetrahedra: Uint32Array;
  corners: Uint32Array;
}

const LEAST_ROOM = 256;

/** Up to an eighth more. It depends on the count alone, so that a world from a snapshot runs out of room at the same cut. */
export function roomFor(count: number): number {
  const step = Math.max(2 ** (28 - Math.clz32(count)), LEAST_ROOM);
  return step * (Math.floor(count / step) + 1);
}

/** The tetrahedra to sum over, in runs of one material. With an amendment, the sums hold only at its nodes. */
export function runsToSum({ material, volumes }: Pick<Solid, 'material' | 'volumes'>, patch?: TopologyPatch): Run[] {
  const runs = isTissue(material) ? runsOf(material) : [{ first: 0, end: volumes.length }];
  if (!patch) return runs;
  return runs.length === 1
    ? runsOver(patch.tetrahedra)
    : [...patch.tetrahedra].map((first) => ({ first, end: first + 1 }));
}

/** Runs that cover some ascending rows, and any gap between them of up to `slack` rows. */
export function runsOver(rows: Uint32Array, slack = 0): Run[] {
  const runs: Run[] = [];
  for (let at = 0; at < rows.length; at++)
    if (at > 0 && rows[at] - rows[at - 1] <= slack + 1) runs[runs.length - 1].end = rows[at] + 1;
    else runs.push({ first: rows[at], end: rows[at] + 1 });
  return runs;
}

/** A call to write costs as much as so many more rows do. */
const WRITING_SLACK = 256;

/** The tetrahedra whose rows have to be written. */
export function runsToWrite({ volumes }: Solid, patch?: TopologyPatch): Run[] {
  return patch ? runsOver(patch.tetrahedra, WRITING_SLACK) : [{ first: 0, end: volumes.length }];
}

/** Completes sums over `runsToSum` with the earlier ones, for the nodes that have not changed. */
export function completeSums(sums: Float64Array, earlier: Float64Array, { nodes }: TopologyPatch): void {
  const fresh = Array.from(nodes, (node) => sums[node]);
  sums.set(earlier.subarray(0, sums.length));
  for (let at = 0; at < nodes.length; at++) sums[nodes[at]] = fresh[at];
}
