import type { Physics } from '../../solver/parts.ts';
import { elasticity } from './elasticity.ts';
import { drainage } from './tissue/drainage.ts';
import { pools } from './tissue/pools.ts';
import { generalTissue, hysteresis, simpleTissue, tissue } from './tissue/terms.ts';

export const solidPhysics: Physics = {
  terms: [elasticity, tissue, simpleTissue, generalTissue, pools, hysteresis, drainage],
};
