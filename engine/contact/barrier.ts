import { sortSelection } from '../collision/program.ts';
import { tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import type { Term } from '../terms/term.ts';

/** The barrier, over the active set. */
export const contact: Term = {
  name: 'contact',
  kernels: { gradient: 'contactGradient', curvature: 'contactCurvature' },
  lists: [{ table: 'contacts', count: tables.counts.contacts }],
  select: (gate) => [
    run(gate, 'selectContacts'),
    sortSelection(gate),
    run(gate, 'countContacts', 'divideContacts'),
    run(gate, 'fillContacts'),
  ],
};
