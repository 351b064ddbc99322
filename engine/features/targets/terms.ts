import { tables } from '../../compute/generated/layout.ts';
import { countTo } from '../../mesh/ordering.ts';
import type { Physics } from '../../solver/parts.ts';
import type { Term } from '../../terms/term.ts';

/** A goal and a force limit for each of a body's nodes. */
export type Pulls = Record<'goals' | 'limits', Float32Array>;

export const targets: Term = {
  name: 'targets',
  kernels: { gradient: 'targetGradient', curvature: 'targetCurvature' },
  isNeededBy: () => false,
  liveSlots: ({ nodes }) => nodes && countTo(nodes.masses.length),

  upload(bodyRows, _body, { liveSlots }) {
    bodyRows.mirror('pulls', 'nodes');
    bodyRows.write(tables.pulls.slot, liveSlots);
  },

  control({ goals, limits }: Pulls, _scene, deviceBody) {
    deviceBody?.bodyRows.write(tables.pulls.goal, goals);
    deviceBody?.bodyRows.write(tables.pulls.limit, limits);
  },
};

export const targetPhysics: Physics = { terms: [targets] };
