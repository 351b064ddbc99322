import type { Feature, Register } from '../world/feature.ts';
import { Parts } from '../world/parts.ts';
import { attachmentFeature } from './attachment/feature.ts';
import { cuttingFeature } from './cutting/feature.ts';
import { jointFeature } from './joint/feature.ts';
import { membraneFeature } from './membrane/feature.ts';
import { needleFeature } from './needle/feature.ts';
import { PHYSICS } from './physics.ts';
import { rigidFeature } from './rigid/feature.ts';
import { sensorFeature } from './sensor/feature.ts';
import { solidFeature } from './solid/feature.ts';
import { strandFeature } from './strand/feature.ts';
import { targetFeature } from './targets/feature.ts';

/** The world's register of features. Their hooks run in this order. `physics.ts` has the simulation's. */
const FEATURES: readonly Feature[] = [
  solidFeature,
  membraneFeature,
  targetFeature,
  rigidFeature,
  strandFeature,
  attachmentFeature,
  jointFeature,
  needleFeature,
  cuttingFeature,
  sensorFeature,
];

export const REGISTER: Register = {
  features: FEATURES,
  parts: new Parts(FEATURES.flatMap(({ parts }) => parts)),
  physics: PHYSICS,
};
