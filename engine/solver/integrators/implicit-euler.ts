import { tables } from '../../compute/generated/layout.ts';
import { countTo } from '../../mesh/ordering.ts';
import type { Term } from '../../terms/term.ts';
import type { Integrator } from '../parts.ts';
import { minimisingProgram } from '../program.ts';

export const inertia: Term = {
  name: 'inertia',
  kernels: {
    prepare: 'prepareInertia',
    gradient: 'inertiaGradient',
    curvature: 'inertiaCurvature',
    finish: 'finishInertia',
  },

  slots: ({ nodes }) => nodes && countTo(nodes.masses.length),
  patchedSlots: ({ nodes }) => nodes,

  addStiffness({ nodes }, _timeStep, effectiveStiffnesses) {
    if (nodes)
      for (let node = 0; node < effectiveStiffnesses.length; node++) effectiveStiffnesses[node] += nodes.masses[node];
  },

  upload(bodyRows, _body, { slots }) {
    bodyRows.mirror('inertias', 'nodes');
    bodyRows.write(tables.inertias.slot, slots);
  },
};

export const implicitEuler: Integrator = {
  inertia,
  weights: (timeStep) => ({ loadWeight: timeStep ** 2, loadMemory: 0, spectralRadius: 0 }),
  correctsWork: false,
  program: minimisingProgram,
};
