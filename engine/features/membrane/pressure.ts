import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';
import { membraneOf } from './membrane.ts';

export const pressure: Term = {
  name: 'pressure',
  kernels: {
    beforeGradient: 'measureVolumes',
    gradient: 'pressureGradient',
    curvature: 'pressureCurvature',
    beforeEnergy: 'surveyVolumes',
    energy: 'pressureEnergy',
  },
  isNeededBy: (body) => membraneOf(body)?.fluid !== undefined,
  slots: (body) => membraneOf(body)?.fluid && membraneOf(body)?.triangles,

  upload(bodyRows, body, { slots }) {
    const membrane = membraneOf(body);
    bodyRows.mirror('chambers', 'bodies');
    if (!membrane?.fluid) return;
    const { fluid, restVolume, triangles } = membrane;
    const chamber = { restVolume, pressure: fluid.pressure, modulus: fluid.modulus, isGas: Number(fluid.isGas) };
    writeRow(bodyRows.storage.backend, tables.chambers, bodyRows.row, chamber);
    bodyRows.claim(tables.chambers.walls, triangles.length / 3);
    bodyRows.write(tables.walls.corners, triangles);
    bodyRows.write(tables.walls.slots, slots);
  },
};
