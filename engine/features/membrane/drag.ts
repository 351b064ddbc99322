import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { Term } from '../../terms/term.ts';
import { membraneOf } from './membrane.ts';
import { filledShare } from './sheet.ts';

export interface Air {
  density: number;
  wind: Vector3;
}

export const drag: Term = {
  name: 'drag',
  kernels: { prepare: 'prepareDrag', gradient: 'dragGradient', curvature: 'dragCurvature' },
  isNeededBy: () => false,
  slots: (body) => (membraneOf(body)?.drag ? membraneOf(body)?.triangles : undefined),

  upload(bodyRows, body, { slots }) {
    const membrane = membraneOf(body);
    bodyRows.mirror('canopies', 'bodies');
    if (!membrane?.drag) return;
    const count = membrane.triangles.length / 3;
    bodyRows.claim(tables.canopies.sails, count);
    bodyRows.write(tables.sails.corners, membrane.triangles);
    bodyRows.write(tables.sails.slots, slots);
    // Each triangle of an open sheet has air on both sides; of a closed one, on one.
    const whole = new Float32Array(count).fill(membrane.restVolume ? membrane.drag / 2 : membrane.drag);
    const coefficients = whole.map((coefficient, triangle) => coefficient * filledShare(membrane.fill, triangle));
    bodyRows.write(tables.sails.coefficient, coefficients);
  },

  control: (air: Air, { storage }) => writeRow(storage.backend, tables.air, 0, air),
};
