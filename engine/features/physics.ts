import type { Physics } from '../solver/parts.ts';
import { attachmentPhysics } from './attachment/terms.ts';
import { jointPhysics } from './joint/terms.ts';
import { membranePhysics } from './membrane/terms.ts';
import { rigidPhysics } from './rigid/physics.ts';
import { solidPhysics } from './solid/terms.ts';
import { strandPhysics } from './strand/terms.ts';
import { targetPhysics } from './targets/terms.ts';

/** The simulation's register of features. It imports nothing of the ECS, so that a worker can load it. */
export const PHYSICS: readonly Physics[] = [
  solidPhysics,
  membranePhysics,
  strandPhysics,
  targetPhysics,
  rigidPhysics,
  jointPhysics,
  attachmentPhysics,
];
