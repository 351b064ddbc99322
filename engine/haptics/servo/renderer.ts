import type { LocalModel } from '../model/local-model.ts';
import { clear, copy, dot, isFiniteArray, subtract, vector } from '../vectors.ts';
import { Patch } from './patch.ts';
import type { MutableTick } from './tick.ts';

/** Models that may be blending in at once, since steps can finish in bursts. */
const PATCHES = 8;
/** The least and most time over which a model blends in, in seconds. Between them it is the usual time between models. */
const BLEND = { least: 0.008, most: 0.05, first: 1 / 60 };
/** The servo's friction follows the simulation's within this time, while the hand is this near to the step's target. */
const FOLLOW = { time: 0.05, distance: 0.0005 };
/** How wrong a compliance may be, as a share of it. */
const COMPLIANCE_ERROR = 0.5;

/** Renders a probe's force from the local models that the steps send. */
export class Renderer {
  readonly force = vector();
  /** The most that the device allows the coupling, in N/m. */
  maxStiffness = Infinity;
  /** While there is a force: the coupling's stiffness, and that in series with what it presses on. Otherwise 0. */
  coupling = 0;
  stiffness = 0;
  /** How far the hand can retreat before the force is gone. */
  depth = 0;
  /** How wrong that stiffness may be, and the time from a move of the hand to a step's correction being felt. */
  stiffnessError = 0;
  lateness = 0;
  /** When the newest model arrived, and when its pose was measured. */
  arrival = Number.NaN;
  modelTime = Number.NaN;

  readonly #patches = Array.from({ length: PATCHES }, () => new Patch());
  #taken = 0;
  #pace = BLEND.first;
  // The blend of what the patches found.
  readonly #center = vector();
  readonly #pressure = vector();
  #frictionLimit = 0;
  #maxForce = 0;
  #compliance = 0;
  /** Where friction would be zero, and the step towards the simulation's. */
  readonly #anchor = vector();
  readonly #drift = vector();
  #isGripping = false;
  readonly #offset = vector();

  take(model: LocalModel, time: number): void {
    const gap = Math.min(time - this.arrival, BLEND.most);
    if (gap >= 0) this.#pace += 0.2 * (gap - this.#pace);
    const patch = this.#patches[this.#taken++ % PATCHES];
    patch.take(model);
    patch.arrival = this.arrival = time;
    patch.blendTime = Math.max(this.#pace, BLEND.least);
    this.modelTime = model.time;
  }

  reset(): void {
    this.#taken = 0;
    this.#isGripping = false;
    this.arrival = this.modelTime = Number.NaN;
  }

  render(tick: MutableTick): void {
    const { force } = this;
    this.#blend(tick);
    if (this.#frictionLimit > 0) this.#addFriction();
    else this.#isGripping = false;
    const size = Math.sqrt(dot(force, force));
    if (size === 0) this.coupling = this.stiffness = this.depth = this.stiffnessError = this.lateness = 0;
    else {
      this.stiffness = 1 / (1 / this.coupling + this.#compliance);
      this.depth = size / this.stiffness;
      this.stiffnessError = COMPLIANCE_ERROR * this.#compliance * this.stiffness ** 2;
      this.lateness = this.arrival - this.modelTime + this.#pace;
    }
    if (size > this.#maxForce) for (let axis = 0; axis < 3; axis++) force[axis] *= this.#maxForce / size;
  }

  /** Each model takes over from all before it along a straight line in time, so a new one never makes a step. */
  #blend(tick: MutableTick): void {
    const { force } = this;
    const offset = this.#offset;
    clear(force);
    clear(this.#center);
    clear(this.#pressure);
    clear(this.#drift);
    this.#frictionLimit = this.#maxForce = this.coupling = 0;
    let load = 0;
    let give = 0;
    const oldest = Math.max(this.#taken - PATCHES, 0);
    for (let index = this.#taken - 1, left = 1; index >= oldest && left > 0; index--) {
      const patch = this.#patches[index % PATCHES];
      const progress = index === oldest ? 1 : (tick.time - patch.arrival) / patch.blendTime;
      const weight = left * Math.min(Math.max(progress, 0), 1);
      left -= weight;
      patch.stiffness = Math.min(patch.ownStiffness, this.maxStiffness);
      patch.press(tick);
      subtract(patch.center, patch.target, offset);
      const nearness = patch.hasGrip ? 1 / (1 + dot(offset, offset) / FOLLOW.distance ** 2) : 0;
      const follow = weight * nearness * Math.min(tick.interval / FOLLOW.time, 1);
      for (let axis = 0; axis < 3; axis++) {
        force[axis] += weight * patch.force[axis];
        this.#center[axis] += weight * patch.center[axis];
        this.#pressure[axis] += weight * patch.pressure[axis];
        this.#drift[axis] += follow * (patch.anchor[axis] - this.#anchor[axis]);
      }
      this.#frictionLimit += weight * patch.frictionLimit;
      this.#maxForce += weight * patch.maxForce;
      this.coupling += weight * patch.stiffness;
      load += weight * patch.load;
      give += weight * patch.give;
    }
    this.#compliance = load > 0 ? give / load : 0;
  }

  /**
   * Coulomb friction, as a spring to an anchor that slips. The anchor is the servo's own: the simulation's comes late,
   * and would push the hand on for a while each time that it turned back.
   */
  #addFriction(): void {
    const { force, coupling } = this;
    const anchor = this.#anchor;
    const pressure = this.#pressure;
    const stretch = this.#offset;
    // Where the probe would be without friction.
    const proxy = this.#center;
    for (let axis = 0; axis < 3; axis++) {
      proxy[axis] += force[axis] / coupling;
      anchor[axis] += this.#drift[axis];
    }
    if (!this.#isGripping || !isFiniteArray(anchor)) copy(proxy, anchor);
    this.#isGripping = true;
    subtract(anchor, proxy, stretch);
    const inwards = dot(stretch, pressure) / (dot(pressure, pressure) + 1e-30);
    for (let axis = 0; axis < 3; axis++) stretch[axis] -= inwards * pressure[axis];
    const stiffness = 1 / (1 / coupling + this.#compliance);
    const held = Math.min(this.#frictionLimit / (stiffness * Math.sqrt(dot(stretch, stretch))), 1);
    for (let axis = 0; axis < 3; axis++) {
      anchor[axis] = proxy[axis] + held * stretch[axis];
      force[axis] += stiffness * held * stretch[axis];
    }
  }
}
