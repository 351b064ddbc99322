import { tables } from '../../compute/generated/layout.ts';
import { countTo } from '../../mesh/ordering.ts';
import type { Term } from '../../terms/term.ts';

export const targets: Term = {
  kernels: { gradient: 'targetGradient', curvature: 'targetCurvature' },
  isNeededBy: () => false,
  liveSlots: ({ nodes }) => nodes && countTo(nodes.masses.length),

  upload(bodyRows, _body, { liveSlots }) {
    bodyRows.mirror('pulls', 'nodes');
    bodyRows.write(tables.pulls.slot, liveSlots);
  },

  take(command, _backend, deviceBody) {
    if (command.type !== 'pull' || !deviceBody) return false;
    deviceBody.bodyRows.write(tables.pulls.goal, command.goals);
    deviceBody.bodyRows.write(tables.pulls.limit, command.limits);
    return true;
  },
};
