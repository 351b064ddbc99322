// Which of a solid's tetrahedra a `TopologyPatch` concerns.

import { type Run, runsOver, type TopologyPatch } from '../../bodies/topology-patch.ts';
import type { Solid } from './solid.ts';
import { isTissue, runsOf } from './tissue/tissue.ts';

const LEAST_ROOM = 256;

/** Adds up to an eighth. It depends on the count alone, so a restored world runs out of room at the same cut. */
export function roomFor(count: number): number {
  const step = Math.max(2 ** (28 - Math.clz32(count)), LEAST_ROOM);
  return step * (Math.floor(count / step) + 1);
}

/** The tetrahedra to sum over, in runs of one material. With a patch, the sums hold only at its nodes. */
export function runsToSum({ material, volumes }: Pick<Solid, 'material' | 'volumes'>, patch?: TopologyPatch): Run[] {
  const runs = isTissue(material) ? runsOf(material) : [{ first: 0, end: volumes.length }];
  if (!patch) return runs;
  return runs.length === 1 ? runsOver(patch.elements) : [...patch.elements].map((first) => ({ first, end: first + 1 }));
}

/** One more write call costs as much as writing this many rows. */
const WRITING_SLACK = 256;

/** The tetrahedra whose rows have to be written. */
export function runsToWrite({ volumes }: Solid, patch?: TopologyPatch): Run[] {
  return patch ? runsOver(patch.elements, WRITING_SLACK) : [{ first: 0, end: volumes.length }];
}
