import { contact } from '../contact/barrier.ts';
import { friction } from '../contact/friction.ts';
import { inertia } from '../solver/integrators/implicit-euler.ts';
import { pairSlots } from '../terms/pair-slots.ts';
import type { Term } from '../terms/term.ts';
import { ties } from './attachment/terms.ts';
import { joints } from './joint/terms.ts';
import { bending } from './membrane/bending.ts';
import { drag } from './membrane/drag.ts';
import { pressure } from './membrane/pressure.ts';
import { projectedStretch, stretch } from './membrane/stretch.ts';
import { drive } from './rigid/drive.ts';
import { rigid } from './rigid/terms.ts';
import { solid } from './solid/elasticity.ts';
import { drainage } from './solid/tissue/drainage.ts';
import { pools } from './solid/tissue/pools.ts';
import { generalTissue, hysteresis, simpleTissue, tissue } from './solid/tissue/terms.ts';
import { strand } from './strand/terms.ts';
import { targets } from './targets/terms.ts';

/** The register of terms. Their `lag` and `select` programs run in this order. */
export const TERMS: readonly Term[] = [
  inertia,
  solid,
  tissue,
  simpleTissue,
  generalTissue,
  pools,
  hysteresis,
  drainage,
  stretch,
  bending,
  pressure,
  drag,
  strand,
  targets,
  rigid,
  drive,
  joints,
  ties,
  friction,
  contact,
  pairSlots,
];

/** The same energy, with a local step in place of each term that has one. */
export const PROJECTED_TERMS: readonly Term[] = TERMS.map((term) => (term === stretch ? projectedStretch : term));
