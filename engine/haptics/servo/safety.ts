import type { DeviceProfile } from '../devices/device.ts';
import { clear, copy, dot, isFiniteArray, subtract, vector } from '../vectors.ts';
import type { Demand } from './demand.ts';
import { Passivity } from './passivity.ts';

/** The limits that may be active. The log has one bit for each, from the lowest. */
export const LIMITS = ['force', 'stiffness', 'slew'] as const;

/** In seconds, from nothing to the full force and back. */
const RAMP = 0.5;
const FADE = 0.03;
/** A tick that comes late may change the force by no more than one of this length. */
const LONGEST_TICK = 0.004;

/** The safety stages between the requested force and the motors. */
export class Safety {
  /** What to send. It is always finite, and within the profile. */
  readonly force = vector();
  /** From 0 to 1: the ramp at the start, and the fade on a fault. */
  gain = 0;
  /** From 0 to 1: what the limit on stiffness leaves. */
  softening = 1;
  saturation = 0;
  readonly passivity: Passivity;
  readonly #wanted = vector();
  readonly #change = vector();

  constructor(profile: DeviceProfile) {
    this.passivity = new Passivity(profile);
  }

  limit(demand: Demand): void {
    const { force, passivity } = this;
    const { maxForce, maxStiffness, maxSlew } = passivity.profile;
    const wanted = this.#wanted;
    const change = this.#change;
    const step = Math.min(demand.interval, LONGEST_TICK);
    this.gain = demand.isUnsafe
      ? Math.max(this.gain - demand.interval / FADE, 0)
      : Math.min(this.gain + step / RAMP, 1);
    const allowed = Math.min(maxStiffness / demand.stiffness, 1);
    this.softening = Math.min(allowed, this.softening + step / RAMP);

    // The limit comes before the gain, or a huge demand would outrun the ramp and outlast the fade.
    const asked = this.softening * Math.sqrt(dot(demand.force, demand.force));
    passivity.share = this.gain * this.softening * Math.min(maxForce / asked, 1);
    for (let axis = 0; axis < 3; axis++) wanted[axis] = passivity.share * demand.force[axis];
    passivity.control(demand, wanted);

    subtract(wanted, force, change);
    const leap = Math.sqrt(dot(change, change)) / (maxSlew * step);
    if (leap > 1) for (let axis = 0; axis < 3; axis++) force[axis] += change[axis] / leap;
    else copy(wanted, force);

    // Last, so that neither the damping nor a low limit on slew can hold a force up.
    const excess = Math.sqrt(dot(force, force)) / (this.gain * maxForce);
    if (this.gain === 0 || !isFiniteArray(force)) clear(force);
    else if (excess > 1) for (let axis = 0; axis < 3; axis++) force[axis] /= excess;
    passivity.observe(demand, force);
    this.saturation = (asked > maxForce ? 1 : 0) | (this.softening < 0.999 ? 2 : 0) | (leap > 1 ? 4 : 0);
  }
}
