import type { Gate, Program } from '../compute/backend.ts';
import { run } from '../compute/program.ts';
import { pairRows } from '../terms/pair-rows.ts';
import type { Term } from '../terms/term.ts';
import { contact } from './barrier.ts';
import { friction } from './friction.ts';

/** What keeps surfaces apart, given the candidates that the broad and narrow phases have found. */
export interface ContactModel {
  /** They follow the features' terms, and leave their forces in the pairs' rows. */
  terms: readonly Term[];
  /** Continuous collision detection: lowers each island's entry in `fractions` to the share of its pending move that is safe. */
  ccd(gate: Gate): Program;
}

/** The register of contact models. */
export const CONTACT_MODELS = {
  /** Incremental potential contact (Li et al. 2020): a barrier, lagged friction, and CCD by separating planes. */
  ipc: {
    terms: [friction, contact, pairRows],
    ccd: (gate) => [run(gate, 'boundSweep'), run(gate, 'measureTightness'), run(gate, 'raiseBarrierScales')],
  },
} satisfies Record<string, ContactModel>;
