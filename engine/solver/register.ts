import { constants, type KernelName } from '../compute/generated/layout.ts';
import { PROJECTED_TERMS, TERMS } from '../features/physics.ts';
import type { Settings } from '../simulation/protocol.ts';
import type { Term } from '../terms/term.ts';
import { generalizedAlpha } from './integrators/generalized-alpha.ts';
import { inertia } from './integrators/implicit-euler.ts';

/** A way from the gradient to a direction. The energy, the search along it and the safe step are common. */
export interface Solver {
  terms: readonly Term[];
  /** How many levels of steady blocks it wants. */
  levels: number;
  /** In order. */
  kernels: readonly KernelName[];
}

export const SOLVERS = {
  pncg: {
    terms: TERMS,
    levels: constants.LEVELS,
    kernels: ['sumLeaves', 'solveClusters', 'precondition', 'chooseDirection'],
  },
  projective: { terms: PROJECTED_TERMS, levels: 1, kernels: ['relaxNodes', 'chooseAcceleration'] },
} as const satisfies Record<string, Solver>;

export type SolverName = keyof typeof SOLVERS;

export function solverFor({ solver, integrator }: Settings): Solver {
  const chosen = integrator === 'generalized-alpha' ? generalizedAlpha : inertia;
  return { ...SOLVERS[solver], terms: SOLVERS[solver].terms.map((term) => (term === inertia ? chosen : term)) };
}
