import type { Input } from '../../check.ts';
import type { Settings } from '../../simulation/protocol.ts';
import { INTEGRATORS, MINIMISERS } from '../../solver/register.ts';
import type { OverlapPolicy } from '../descriptions.ts';

const DEFAULT_TIME_STEP = 1 / 60;

export const SETTINGS = [
  'gravity',
  'timeStep',
  'maxIterations',
  'tolerance',
  'solver',
  'integrator',
  'liveliness',
  'sleep',
  'onOverlap',
] as const;

/** It is no part of the settings, since it belongs to the machine and not to what a snapshot holds. */
export function parseTimeBudget(input: Input): number | undefined {
  return input.optional((milliseconds) => milliseconds.number({ above: 0 }));
}

export function parseOverlapPolicy(input: Input): OverlapPolicy {
  return input.oneOf('separate', 'ignore', 'error');
}

export function parseSettings(input: Input): Settings {
  const solver = nameIn(MINIMISERS, input.member('solver').or('pncg'));
  const integrator = nameIn(INTEGRATORS, input.member('integrator').or('implicit-euler'));
  const [isAlpha, liveliness] = [integrator === 'generalized-alpha', input.member('liveliness')];
  // The projective solver's elastic forces are live ones, which that integrator takes for contact.
  if (isAlpha && 'wantsLocalSteps' in MINIMISERS[solver])
    input.member('solver').fail("cannot be used with 'generalized-alpha'; use 'pncg'");
  if (liveliness.given && !isAlpha) liveliness.fail("counts only with the integrator 'generalized-alpha'; choose that");
  return {
    gravity: input.member('gravity').or([0, -9.81, 0]).vector(),
    timeStep: input.member('timeStep').or(DEFAULT_TIME_STEP).number({ least: 1e-6, most: 10 }),
    maxIterations: input.member('maxIterations').or(300).number({ whole: true, least: 1, most: 1e6 }),
    tolerance: input.member('tolerance').or(0.003).number({ least: 0 }),
    solver,
    sleep: input.member('sleep').or(true).boolean(),
    onOverlap: parseOverlapPolicy(input.member('onOverlap').or('separate')),
    integrator,
    liveliness: isAlpha ? liveliness.or(0.6).number({ least: 0, most: 1 }) : undefined,
  };
}

function nameIn<Name extends string>(register: Record<Name, unknown>, input: Input): Name {
  return input.oneOf(...(Object.keys(register) as Name[]));
}
