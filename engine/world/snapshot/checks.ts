// Checked readers for snapshots. Indices and state must be checked before they reach the device.

import type { Frame, Quaternion } from '../../bodies/pose.ts';
import type { Input, Limits } from '../../check.ts';
import type { Lookup } from '../hooks.ts';
import type { LinkEnds } from '../lifecycle/record.ts';
import type { Fields } from '../values.ts';

/** Normalising the rotation again would change its last bits. */
export function exactFrame(input: Input): Frame {
  const rotation = [...numbersOf(input.member('rotation'), 4)] as Quaternion;
  if (Math.abs(Math.hypot(...rotation) - 1) > 1e-3) input.member('rotation').expected('of unit length');
  return { position: input.member('position').vector(), rotation };
}

export function numbersOf(input: Input, count: number, limits?: Limits): Float64Array {
  const numbers = input.numbers(limits);
  return numbers.length === count ? numbers : input.expected(`${count} numbers`);
}

/** The ends of a saved link, which must be those that its description names. */
export function loadEnds(saved: Input, fields: Fields | undefined, { bodyAt }: Lookup): LinkEnds {
  const ends = {
    body: bodyAt(saved.member('body').value),
    to: saved.member('to').optional(({ value }) => bodyAt(value)),
  };
  for (const end of ['body', 'to'] as const)
    if (fields?.[end] !== undefined && fields[end] !== ends[end]?.entity)
      saved.member(end).fail('of a link is not the one in its description');
  return ends;
}
