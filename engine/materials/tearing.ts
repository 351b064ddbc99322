import type { Input } from '../check.ts';

/** Where either is passed, the body tears across the direction of that pull. */
export interface TearingDescription {
  /** The largest principal stretch: length over length at rest, above 1. */
  stretch?: number;
  /** The largest principal stress, as `world.stress` gives it, in pascals. */
  stress?: number;
}

export function parseTearing(input: Input): TearingDescription {
  const { stretch, stress } = input.members('stretch', 'stress');
  if (!stretch.given && !stress.given)
    input.fail('must have a stretch or a stress; leave it out if nothing is to tear');
  return {
    stretch: stretch.optional((given) => given.number({ above: 1, most: 1e6 })),
    stress: stress.optional((given) => given.number({ above: 0 })),
  };
}
