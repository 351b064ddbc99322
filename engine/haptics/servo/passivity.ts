// A passivity observer and controller in the time domain (Hannaford and Ryu 2002). The observer adds up the work that
// the hand has done. If the device has given back more than that, the controller damps until the debt is paid.

import type { DeviceProfile } from '../devices/device.ts';
import { copy, dot, type Vector, vector } from '../vectors.ts';
import type { Demand } from './demand.ts';

/** A debt is to be paid within this many round trips to the device. */
const REPAYMENT = 2;
/** In seconds: how soon a debt is forgiven, and how long unearned credit lasts. */
const FORGIVENESS = 1;
const CREDIT = 0.1;
/** In joules. An effect that drives the hand on purpose would run up a debt without end. */
const LARGEST_DEBT = 0.02;
/** The radius of curvature that is allowed for, in metres, and the most drag for it, as a share of the force. */
const SHARPEST_CURVE = 0.005;
const MOST_DRAG = 0.02;
/** How many times the force the damping may be while a debt is owed and the hand pushes in, when it cannot cling. */
const BRAKING = 3;
/** Forces that may still be on their way to the motors. */
const HISTORY = 256;

export class Passivity {
  isEnabled = true;
  /** The share of the demand that is being rendered. */
  share = 0;
  /** In N s/m. */
  damping = 0;
  /** In joules. */
  #energy = 0;
  #debt = 0;
  readonly #forces = Array.from({ length: HISTORY }, vector);
  readonly #times = new Float64Array(HISTORY).fill(-Infinity);
  #newest = 0;

  constructor(public profile: DeviceProfile) {}

  /** Adds damping that vanishes with the force and never reverses it: free space stays free, and walls do not cling. */
  control(demand: Demand, force: Vector): void {
    const { velocity } = demand;
    const { share, profile } = this;
    const size = Math.sqrt(dot(force, force));
    const speed = Math.sqrt(dot(velocity, velocity));
    this.#balance(demand, force);
    this.damping = 0;
    if (!this.isEnabled || size === 0 || speed === 0) return;
    const lag = demand.interval + profile.latency;
    const outflow = dot(velocity, force);

    // Each of these is a power to absorb. The last of the energy is held back early, since a debt that is left as a
    // contact ends can no longer be paid.
    const owed = this.#debt / (REPAYMENT * lag) + Math.max(outflow - Math.max(this.#energy, 0) / (REPAYMENT * lag), 0);
    // A spring whose force comes late by t is a negative damper of k t, which can be cancelled beforehand. Sliding along
    // a wall meets no spring, but friction that holds is one.
    const resisted = -dot(demand.slope, velocity) / (demand.stiffness + 1e-9);
    const springy = Math.min(Math.max((outflow / size) ** 2, resisted), speed * speed);
    // The next model corrects this one's error a time t later. That is a negative damper too, of up to the error in
    // stiffness times t / pi: in the compliance, and across the force in a surface's curvature.
    const lateness = demand.lateness / Math.PI;
    const pressing = share * (demand.stiffness * lag + demand.stiffnessError * lateness) * springy;
    const across = Math.sqrt(Math.max(speed * speed - (outflow / size) ** 2, 0));
    const sliding = size * across * Math.min((lateness * across) / SHARPEST_CURVE, MOST_DRAG);

    const most = ((outflow < 0 && this.#debt > 0 ? BRAKING : 1) * size) / speed;
    this.damping = Math.min((owed + pressing + sliding) / (speed * speed), profile.maxDamping, most);
    for (let axis = 0; axis < 3; axis++) force[axis] -= this.damping * velocity[axis];
  }

  /** The observer. */
  #balance(demand: Demand, force: Vector): void {
    const { interval } = demand;
    let index = this.#newest;
    // The force that acted during the move is the last that was sent before it, less the latency.
    const latest = demand.time - 0.5 * interval - this.profile.latency;
    for (let back = 1; back < HISTORY && this.#times[index] > latest; back++) index = (index + HISTORY - 1) % HISTORY;
    let energy = this.#energy - dot(this.#forces[index], demand.move);

    // Work that friction or tissue has absorbed is gone. As credit, it would hide an oscillation that started later.
    const most = 2 * Math.sqrt(dot(force, force)) * demand.depth;
    if (energy > most) energy += (most - energy) * Math.min(interval / CREDIT, 1);
    // The spring's energy is owed to the hand already (Ryu, Preusche, Hannaford and Hirzinger 2005).
    const least = this.share * demand.stored;
    this.#debt = Math.min(Math.max(least - energy, 0), LARGEST_DEBT);
    this.#energy = this.#debt > 0 ? least - this.#debt * Math.max(1 - interval / FORGIVENESS, 0) : energy;
  }

  /** Records the force that was sent. */
  observe(demand: Demand, force: Vector): void {
    this.#newest = (this.#newest + 1) % HISTORY;
    this.#times[this.#newest] = demand.time;
    copy(force, this.#forces[this.#newest]);
  }
}
