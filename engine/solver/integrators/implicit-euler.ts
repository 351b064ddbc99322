import { tables } from '../../compute/generated/layout.ts';
import { countTo } from '../../mesh/ordering.ts';
import type { Term } from '../../terms/term.ts';

export const inertia: Term = {
  kernels: {
    prepare: 'prepareInertia',
    blocks: 'inertiaBlocks',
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
