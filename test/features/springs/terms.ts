// The simulation's side of a mass-spring body. `../springs.test.ts` puts this folder in a copy of engine/features.

import { partOf } from '../../bodies/body.ts';
import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Physics } from '../../solver/parts.ts';
import type { Term } from '../../terms/term.ts';

export interface Network {
  /** Two nodes for each spring. */
  ends: Uint32Array;
  restLengths: Float32Array;
  stiffness: number;
}

const networkOf = partOf<Network>('springs');

const springs: Term = {
  name: 'springs',
  kernels: { blocks: 'springBlocks', gradient: 'springGradient', curvature: 'springLine', energy: 'springEnergy' },
  isNeededBy: (body) => networkOf(body) !== undefined,
  slots: (body) => networkOf(body)?.ends,
  couplings: (body) => networkOf(body)?.ends,

  addStiffness(body, timeStep, effectiveStiffnesses) {
    const { ends = [], stiffness = 0 } = networkOf(body) ?? {};
    for (const node of ends) effectiveStiffnesses[node] += (timeStep ** 2 * stiffness) / 3;
  },

  upload(bodyRows, body, { slots, couplings }) {
    bodyRows.mirror('networks', 'bodies');
    const network = networkOf(body);
    if (!network) return;
    writeRow(bodyRows.storage.backend, tables.networks, bodyRows.row, { stiffness: network.stiffness });
    bodyRows.claim(tables.networks.springs, network.restLengths.length);
    bodyRows.write(tables.springs.ends, network.ends);
    bodyRows.write(tables.springs.slots, slots);
    bodyRows.write(tables.springs.coupling, couplings);
    bodyRows.write(tables.springs.restLength, network.restLengths);
  },
};

export const springPhysics: Physics = { terms: [springs] };
