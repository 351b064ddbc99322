// Sellier's iteration: let a trial rest shape sag, and move each of its nodes against that node's error. The error is
// pulled back by F^-1 first, since a part may turn or stretch far as it sags.

import { Anderson } from './anderson.ts';
import type { Scan } from './scan.ts';

export interface Miss {
  /** The largest of any node, in metres. */
  error: number;
  /** From where each node sagged to where it should be, in the mesh's own space. */
  moves: Float64Array;
}

export interface Guess {
  rest: Float64Array;
  error: number;
}

/** No iteration may shrink the most shrunken tetrahedron by more than this, so none is ever inverted. */
const MOST_SHRINKING = 0.5;
/** It gives up after so many trials in a row that are no better. */
const PATIENCE = 12;

/** Returns the first guess whose error is allowed, or else the best. */
export async function search(
  scan: Scan,
  start: Float64Array,
  sag: (rest: Float64Array) => Promise<Miss>,
  allowed: number,
  trials: number,
): Promise<Guess> {
  const anderson = new Anderson();
  let best: Guess = { rest: start, error: Infinity };
  for (let trial = 0, idle = 0, rest = start; trial < trials && idle < PATIENCE; trial++, idle++) {
    const { error, moves } = await sag(rest);
    if (error < best.error) [best, idle] = [{ rest, error }, -1];
    if (error <= allowed) break;
    rest = approach(scan, rest, anderson.next(rest, scan.carryMoves(moves, rest)));
  }
  return best;
}

function approach(scan: Scan, from: Float64Array, goal: Float64Array): Float64Array {
  const least = MOST_SHRINKING * scan.leastVolumeShare(from);
  for (let share = 1; share > 1e-6; share /= 2) {
    const rest = from.map((value, at) => value + share * (goal[at] - value));
    if (scan.leastVolumeShare(rest) > least) return rest;
  }
  return from;
}
