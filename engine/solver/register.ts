import { CONTACT_MODELS, type ContactModel } from '../contact/model.ts';
import { generalizedAlpha } from './integrators/generalized-alpha.ts';
import { implicitEuler } from './integrators/implicit-euler.ts';
import type { Integrator, Minimiser, Physics, Preconditioner, Solver } from './parts.ts';
import { jacobi } from './preconditioners/jacobi.ts';
import { multilevel } from './preconditioners/multilevel.ts';

export const INTEGRATORS = {
  'implicit-euler': implicitEuler,
  'generalized-alpha': generalizedAlpha,
} satisfies Record<string, Integrator>;

export const PRECONDITIONERS = { multilevel, jacobi } satisfies Record<string, Preconditioner>;

export const MINIMISERS = {
  pncg: { direction: 'chooseDirection', preconditioner: 'multilevel', isConjugate: true },
  projective: {
    direction: 'chooseAcceleration',
    preconditioner: 'multilevel',
    isConjugate: false,
    wantsLocalSteps: true,
    upload: (bodyRows) => bodyRows.mirror('accelerations', 'bodies'),
  },
} satisfies Record<string, Minimiser<keyof typeof PRECONDITIONERS>>;

/** Names from the registers. Users choose only the first two. */
export interface SolverChoice {
  solver: keyof typeof MINIMISERS;
  integrator: keyof typeof INTEGRATORS;
  /** Default: the minimiser's. */
  preconditioner?: keyof typeof PRECONDITIONERS;
  contactModel?: keyof typeof CONTACT_MODELS;
}

export function assembleSolver(choice: SolverChoice, features: readonly Physics[]): Solver {
  const integrator: Integrator = INTEGRATORS[choice.integrator];
  const minimiser: Minimiser<keyof typeof PRECONDITIONERS> = MINIMISERS[choice.solver];
  const contactModel: ContactModel = CONTACT_MODELS[choice.contactModel ?? 'ipc'];
  const common: Preconditioner = PRECONDITIONERS[choice.preconditioner ?? minimiser.preconditioner];
  const terms = features.flatMap((feature) => feature.terms);
  return {
    integrator,
    minimiser,
    contactModel,
    preconditioners: [
      ...features.flatMap(({ preconditioners }) => preconditioners ?? []),
      common,
      ...(common.assistants ?? []),
    ],
    terms: [
      integrator.inertia,
      ...terms.map((term) => (minimiser.wantsLocalSteps && term.projected) || term),
      ...contactModel.terms,
    ],
  };
}
