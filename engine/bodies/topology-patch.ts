/**
 * How a body that has been cut differs from what it was before the cut. Its nodes and elements keep their rows, but for a few that
 * move into gaps, and new ones follow. So whatever was worked out from the elements need only be patched.
 */
export interface TopologyPatch {
  /** The rows that have another element now, and the earlier row that each takes after. No row is in both. */
  rows: Uint32Array;
  sources: Uint32Array;
  /** The nodes whose elements have changed in any way. These and the next two ascend. */
  nodes: Uint32Array;
  /** All the elements at those nodes, and their corners there, as indices into `corners`. */
  elements: Uint32Array;
  corners: Uint32Array;
}

/** Consecutive rows. */
export interface Run {
  first: number;
  end: number;
}

/** Runs that cover some ascending rows, and any gap between them of up to `slack` rows. */
export function runsOver(rows: Uint32Array, slack = 0): Run[] {
  const runs: Run[] = [];
  for (let at = 0; at < rows.length; at++)
    if (at > 0 && rows[at] - rows[at - 1] <= slack + 1) runs[runs.length - 1].end = rows[at] + 1;
    else runs.push({ first: rows[at], end: rows[at] + 1 });
  return runs;
}

/** Completes sums that were taken only at the patch's nodes with the earlier ones, for the nodes that have not changed. */
export function completeSums(sums: Float64Array, earlier: Float64Array, { nodes }: TopologyPatch): void {
  const fresh = Array.from(nodes, (node) => sums[node]);
  sums.set(earlier.subarray(0, sums.length));
  for (let at = 0; at < nodes.length; at++) sums[nodes[at]] = fresh[at];
}
