import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';

export const pressure: Term = {
  kernels: {
    measure: 'measureVolumes',
    gradient: 'pressureGradient',
    curvature: 'pressureCurvature',
    survey: 'surveyVolumes',
    energy: 'pressureEnergy',
  },
  isNeededBy: ({ membrane }) => membrane?.fluid !== undefined,
  slots: ({ membrane }) => membrane?.fluid && membrane.triangles,

  upload(bodyRows, { membrane }, { slots }) {
    bodyRows.mirror('chambers', 'bodies');
    if (!membrane?.fluid) return;
    const { fluid, restVolume, triangles } = membrane;
    const chamber = { restVolume, pressure: fluid.pressure, modulus: fluid.modulus, isGas: Number(fluid.isGas) };
    writeRow(bodyRows.storage.backend, tables.chambers, bodyRows.row, chamber);
    bodyRows.claim('walls', triangles.length / 3);
    bodyRows.write(tables.walls.corners, triangles);
    bodyRows.write(tables.walls.slots, slots);
  },
};
