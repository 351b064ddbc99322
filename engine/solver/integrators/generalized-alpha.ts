import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import type { Term } from '../../terms/term.ts';
import type { Integrator } from '../parts.ts';
import { minimisingProgram } from '../program.ts';
import { inertia } from './implicit-euler.ts';

const { spectra, memories } = tables;

/** The spectral radius at full liveliness. Nearer to 1, the solver's own error would hardly fade. */
const LIVELIEST = 0.8;

const alphaInertia: Term = {
  ...inertia,
  kernels: {
    ...inertia.kernels,
    prepare: [],
    finish: 'finishAlpha',
    afterFinish: 'judgeSmoothness',
  },
  select: (gate) => [run(gate, 'chooseSchemes'), run(gate, 'prepareAlpha')],
  cache: {
    owner: 'generalizedAlpha',
    revision: 1,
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

export const generalizedAlpha: Integrator = {
  inertia: alphaInertia,
  weights: (timeStep, liveliness = 0) => ({
    loadWeight: timeStep ** 2 / 2,
    loadMemory: 0.25,
    spectralRadius: LIVELIEST * liveliness,
  }),
  correctsWork: true,
  program: minimisingProgram,
};
