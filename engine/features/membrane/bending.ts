import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import { firstPairs, pairsWithin } from '../../terms/matrix.ts';
import type { Term } from '../../terms/term.ts';
import { type MembraneData, membraneOf } from './membrane.ts';

/** A rest shape that turns by less than this from one node to the next, in radians, is flat. */
const FLAT = 1e-6;

export const bending: Term = {
  name: 'bending',
  kernels: {
    blocks: 'bendingBlocks',
    gradient: 'bendingGradient',
    curvature: 'bendingCurvature',
    energy: 'bendingEnergy',
  },
  isNeededBy: (body) => membraneOf(body)?.bends !== undefined,
  slots: (body) => membraneOf(body)?.bends?.nodes,
  couplings(body) {
    const bends = membraneOf(body)?.bends;
    return bends && pairsWithin(bends);
  },

  addStiffness(body, timeStep, effectiveStiffnesses) {
    const membrane = membraneOf(body);
    if (!membrane?.bends) return;
    const { starts, counts, areas, nodes, secondWeights } = membrane.bends;
    const rigidity = timeStep ** 2 * rigidityOf(membrane);
    for (const [bend, start] of starts.entries())
      for (let bond = start; bond < start + counts[bend]; bond++)
        effectiveStiffnesses[nodes[bond]] +=
          rigidity * areas[bend] * Math.hypot(...secondWeights.subarray(3 * bond, 3 * bond + 3)) ** 2;
  },

  upload(bodyRows, body, { slots, couplings }) {
    const membrane = membraneOf(body);
    bodyRows.mirror('plates', 'bodies');
    if (!membrane?.bends) return;
    const { starts, counts, areas, nodes, weights, secondWeights, curvatures } = membrane.bends;
    const isCurved = curvatures.some((value, at) => Math.abs(value) * Math.sqrt(areas[Math.floor(at / 3)]) > FLAT);
    const plate = { rigidity: rigidityOf(membrane), poissonRatio: membrane.material.poissonRatio };
    writeRow(bodyRows.storage.backend, tables.plates, bodyRows.row, { ...plate, isCurved: Number(isCurved) });
    bodyRows.claim(tables.plates.bends, starts.length);
    bodyRows.write(tables.bends.bonds.start, starts);
    bodyRows.write(tables.bends.bonds.count, counts);
    bodyRows.write(tables.bends.area, areas);
    bodyRows.write(tables.bends.restCurvature, curvatures);
    bodyRows.write(tables.bends.couplings, firstPairs(membrane.bends));
    bodyRows.claim(tables.plates.bendCouplings, couplings.length);
    bodyRows.write(tables.bendCouplings, couplings);
    bodyRows.claim(tables.plates.bendBonds, nodes.length);
    bodyRows.write(tables.bendBonds.node, nodes);
    bodyRows.write(tables.bendBonds.slot, slots);
    bodyRows.write(tables.bendBonds.first, weights);
    bodyRows.write(tables.bendBonds.second, secondWeights);
  },
};

function rigidityOf({ material, thickness, bending: multiple }: MembraneData): number {
  return (multiple * material.youngsModulus * thickness ** 3) / (12 * (1 - material.poissonRatio ** 2));
}
