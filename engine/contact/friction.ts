import { sortSelection } from '../collision/program.ts';
import { tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import type { Term } from '../terms/term.ts';

export const friction: Term = {
  name: 'friction',
  kernels: {
    afterRenew: 'measureSlips',
    gradient: 'frictionGradient',
    curvature: 'frictionCurvature',
    finish: 'rememberCreep',
  },
  cache: { owner: 'friction', revision: 1, nodes: { creep: tables.creeps } },
  upload: (bodyRows) => bodyRows.mirror('creeps', 'nodes'),
  lists: [{ table: 'frictions', count: tables.counts.frictions }],
  lag: (gate) => [
    run(gate, 'selectFrictions'),
    run(gate, 'mergeDuplicates'),
    sortSelection(gate),
    run(gate, 'countFrictions', 'divideFrictions', 'emptyChains'),
    run(gate, 'fillFrictions'),
  ],
};
