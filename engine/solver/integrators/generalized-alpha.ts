import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import type { Term } from '../../terms/term.ts';
import { inertia } from './implicit-euler.ts';

const { spectra, memories } = tables;

/** The spectral radius at full liveliness. Nearer to 1, the solver's own error would hardly fade. */
const LIVELIEST = 0.8;

/** Takes the place of `inertia`. */
export const generalizedAlpha: Term = {
  ...inertia,
  kernels: {
    ...inertia.kernels,
    prepare: [],
    finish: 'finishAlpha',
    conclude: 'judgeSmoothness',
  },
  select: (gate) => [run(gate, 'chooseSchemes'), run(gate, 'prepareAlpha')],
  finishesWithLoads: true,
  history: {
    nodes: {
      elasticAcceleration: memories.elastic,
      loadAcceleration: memories.loaded,
      elasticForce: memories.force,
      elasticJerk: memories.jerk,
    },
    body: { peakForce: spectra.peak, spectralRadius: spectra.radius },
  },

  upload(bodyRows, body, granted) {
    inertia.upload?.(bodyRows, body, granted);
    bodyRows.mirror('memories', 'nodes');
    bodyRows.mirror('spectra', 'bodies');
  },
};

/** The kernels' settings for this integrator, or without a liveliness for implicit Euler. */
export function integratorSettings(
  timeStep: number,
  liveliness?: number,
): Record<'loadWeight' | 'loadMemory' | 'spectralRadius', number> {
  if (liveliness === undefined) return { loadWeight: timeStep ** 2, loadMemory: 0, spectralRadius: 0 };
  return { loadWeight: timeStep ** 2 / 2, loadMemory: 0.25, spectralRadius: LIVELIEST * liveliness };
}
