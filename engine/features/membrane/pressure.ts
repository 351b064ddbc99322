import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';
import { membraneOf } from './membrane.ts';

/** A round's fluid is at most so many times stiffer than the skin's nodes, against a uniform swelling. */
const FIRMNESS = 8;

export const pressure: Term = {
  name: 'pressure',
  kernels: {
    renew: 'measureVolumes',
    afterRenew: 'renewChambers',
    beforeGradient: 'measureVolumes',
    gradient: 'pressureGradient',
    curvature: 'pressureCurvature',
    beforeEnergy: 'surveyVolumes',
    energy: 'pressureEnergy',
  },
  cache: { owner: 'pressure', revision: 1, body: { multiplier: tables.chambers.multiplier } },
  isNeededBy: (body) => membraneOf(body)?.fluid !== undefined,
  slots: (body) => membraneOf(body)?.fluid && membraneOf(body)?.triangles,

  upload(bodyRows, body, { slots, effectiveStiffnesses, timeStep }) {
    const membrane = membraneOf(body);
    bodyRows.mirror('chambers', 'bodies');
    if (!membrane?.fluid) return;
    const { fluid, restVolume, triangles } = membrane;
    const chamber = { restVolume, pressure: fluid.pressure, modulus: fluid.modulus, isGas: Number(fluid.isGas) };
    const area = membrane.families.areas.reduce((sum, own) => sum + own, 0);
    const skin = effectiveStiffnesses.reduce((sum, own) => sum + own, 0);
    const leastSoftening = Math.min((FIRMNESS * skin * restVolume) / (fluid.modulus * (timeStep * area) ** 2), 1);
    const start = { leastSoftening, softening: 1, multiplier: fluid.isGas ? 0 : fluid.pressure / (fluid.modulus || 1) };
    writeRow(bodyRows.storage.backend, tables.chambers, bodyRows.row, { ...chamber, ...start });
    bodyRows.claim(tables.chambers.walls, triangles.length / 3);
    bodyRows.write(tables.walls.corners, triangles);
    bodyRows.write(tables.walls.slots, slots);
  },
};
