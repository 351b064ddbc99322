import type { Physics } from '../../solver/parts.ts';
import { elasticity } from './elasticity.ts';
import { drainage } from './tissue/drainage.ts';
import { nodalVolumes } from './tissue/nodal-volumes.ts';
import { generalTissue, hysteresis, simpleTissue, tissue } from './tissue/terms.ts';

export const solidPhysics: Physics = {
  terms: [elasticity, tissue, simpleTissue, generalTissue, nodalVolumes, hysteresis, drainage],
};
