import { sortSelection } from '../collision/program.ts';
import { tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import type { Term } from '../terms/term.ts';

const { barrierScales } = tables;

/** The barrier, as a row for each pair that is in or near contact. */
export const contact: Term = {
  name: 'contact',
  kernels: { gradient: 'contactGradient', curvature: 'contactCurvature', finish: 'lowerBarrierScales' },
  cache: {
    owner: 'barrier',
    revision: 1,
    body: { doublings: barrierScales.doublings, tightness: barrierScales.tightness },
  },
  upload: (bodyRows) => bodyRows.mirror('barrierScales', 'bodies'),
  lists: [{ table: 'contacts', count: tables.counts.contacts }],
  select: (gate) => [
    run(gate, 'selectContacts'),
    run(gate, 'mergeDuplicates'),
    sortSelection(gate),
    run(gate, 'countContacts', 'divideContacts', 'emptyChains'),
    run(gate, 'fillContacts'),
  ],
};
