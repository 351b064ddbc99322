import { vector } from '../vectors.ts';

/** One tick as the safety stages see it, in the device's space. */
export class Demand {
  time = 0;
  interval = 0;
  /** The hand's move since the last tick, and its smoothed velocity. */
  readonly move = vector();
  readonly velocity = vector();
  /** What the probe and the effects ask for, its rate of change, smoothed as the velocity is, and its stiffness. */
  readonly force = vector();
  readonly slope = vector();
  stiffness = 0;
  /** The possible error in the probe's stiffness, and how long a step takes to correct it. */
  stiffnessError = 0;
  lateness = 0;
  /** The energy in the coupling's spring, in joules. */
  stored = 0;
  /** The farthest that the force could push the hand before it is spent, in metres. */
  depth = 0;
  isUnsafe = false;
}
