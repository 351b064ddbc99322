import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';
import { filledShare } from './sheet.ts';

export const drag: Term = {
  kernels: { prepare: 'prepareDrag', gradient: 'dragGradient', curvature: 'dragCurvature' },
  isNeededBy: () => false,
  slots: ({ membrane }) => (membrane?.drag ? membrane.triangles : undefined),

  upload(bodyRows, { membrane }, { slots }) {
    if (!membrane?.drag) return;
    const count = membrane.triangles.length / 3;
    bodyRows.claim('sails', count);
    bodyRows.write(tables.sails.corners, membrane.triangles);
    bodyRows.write(tables.sails.slots, slots);
    // Each triangle of an open sheet has air on both sides; of a closed one, on one.
    bodyRows.write(
      tables.sails.coefficient,
      new Float32Array(count)
        .fill(membrane.restVolume ? membrane.drag / 2 : membrane.drag)
        .map((coefficient, triangle) => coefficient * filledShare(membrane.fill, triangle)),
    );
  },

  take(command, backend) {
    if (command.type === 'air') writeRow(backend, tables.air, 0, command.air);
    return command.type === 'air';
  },
};
