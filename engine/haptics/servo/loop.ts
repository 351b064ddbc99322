import type { DeviceProfile, DeviceSample, HapticDevice } from '../devices/device.ts';
import type { LocalModel } from '../model/local-model.ts';
import { clear, copy, dot, identity, isFiniteArray, subtract, vector } from '../vectors.ts';
import { Demand } from './demand.ts';
import type { Effect } from './effects.ts';
import { Renderer } from './renderer.ts';
import { COLUMNS, ROW } from './row.ts';
import { Safety } from './safety.ts';
import type { MutableTick } from './tick.ts';
import { Workspace } from './workspace.ts';

/** Why a force fades. `Loop.faults` has one bit for each, from the lowest. */
export const FAULTS = ['stall', 'silence', 'hidden', 'nan', 'error'] as const;
const [STALL, SILENCE, HIDDEN, NAN, ERROR] = FAULTS.map((_, index) => 1 << index);

/** In seconds without a model or a pose. With the fade, both end within 100 ms. */
const LONGEST_STEP = 0.06;
const LONGEST_SILENCE = 0.05;
/** How often a silent device is written to: while its force fades, and then to ask for an answer. */
const FADING_WRITES = 0.004;
const IDLE_WRITES = 0.1;
/** The time over which velocity is smoothed, which hides the encoders' steps. */
const SMOOTHING = 0.002;
/** In metres. */
const STROKE = 0.1;

/** The time of a beat. It is an object because a number that is passed from call to call may be allocated. */
export interface Beat {
  time: number;
  isHidden: boolean;
}

/** One device's pipeline from a pose to a force. */
export class Loop {
  readonly workspace = new Workspace();
  readonly safety: Safety;
  effects: Effect[] = [];
  isClutched = false;
  /** As a mask of bits. */
  clutchButtons = 0;
  faults = 0;
  /** What was last thrown by the driver or an effect. */
  error: unknown;
  hasPose = false;
  /** Whether the device had no pose when it was last asked, and may have one at any moment. */
  isWaiting = false;
  /** The last tick's report. */
  readonly row = new Float64Array(COLUMNS.length);

  readonly #renderer = new Renderer();
  readonly #demand = new Demand();
  readonly #sample: DeviceSample = { time: 0, position: vector(), rotation: identity(), buttons: 0 };
  readonly #tick: MutableTick = {
    time: 0,
    interval: 0,
    position: vector(),
    rotation: identity(),
    velocity: vector(),
    buttons: 0,
    maxDamping: 0,
    force: vector(),
    stiffness: 0,
  };
  /** The last valid position, and when it came. */
  readonly #position = vector();
  #poseTime = Number.NaN;
  /** When the device last spoke. A field that starts undefined would allocate each number put in it. */
  #heard = Number.NaN;
  readonly #extra = vector();
  readonly #sent = vector();
  #hasWriteFailed = false;

  constructor(
    readonly device: HapticDevice,
    profile: DeviceProfile,
    time: number,
  ) {
    this.safety = new Safety(profile);
    this.#heard = this.#demand.time = time;
  }

  /** Without a model the probe has gone, and steps are no longer waited for. */
  take(model: LocalModel | undefined, time: number): void {
    if (model) this.#renderer.take(model, time);
    else this.#renderer.reset();
  }

  /** Ticks if the device has a new pose, or if its silence calls for it. Returns whether it did. */
  beat(beat: Beat): boolean {
    const demand = this.#demand;
    const interval = beat.time - demand.time;
    if (!(interval > 0)) return false;
    // Judged before reading, so that a pause of the servo's own thread fades the force too.
    const isSilent = beat.time - this.#heard > LONGEST_SILENCE;
    const lasting = this.faults & (NAN | ERROR);
    const before = this.faults;
    this.faults = this.#hasWriteFailed ? ERROR : 0;
    this.#sample.time = beat.time;
    const isFresh = this.#read();
    this.isWaiting = !isFresh && !isSilent;
    if (isFresh) this.#heard = beat.time;
    else this.faults |= lasting;
    if (isSilent) this.faults |= SILENCE;
    if (beat.isHidden) this.faults |= HIDDEN;
    if (beat.time - this.#renderer.arrival > LONGEST_STEP) this.faults |= STALL;
    const pause = this.safety.gain > 0 ? FADING_WRITES : IDLE_WRITES;
    if (!isFresh && (this.faults === 0 || (interval < pause && this.faults === before))) return false;

    demand.time = beat.time;
    // A fault that has just been found has lasted for no time yet.
    demand.interval = isFresh || before !== 0 ? interval : Math.min(interval, FADING_WRITES);
    clear(demand.move);
    if (isFresh && this.#isSampleValid()) this.#compute();
    else {
      clear(demand.velocity);
      if (isFresh) this.faults |= NAN;
    }
    demand.isUnsafe = this.faults !== 0 || this.workspace.isClutched;
    this.safety.limit(demand);
    this.#write();
    this.#report();
    return true;
  }

  /** Sends zero, and lets go of the device. */
  async close(): Promise<void> {
    clear(this.safety.force);
    this.#write();
    await this.device.close();
  }

  #read(): boolean {
    try {
      return this.device.read(this.#sample);
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  #write(): void {
    try {
      copy(this.safety.force, this.#sent);
      this.device.write(this.#sent);
      this.#hasWriteFailed = false;
    } catch (error) {
      this.#hasWriteFailed = true;
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.faults |= ERROR;
    this.error = error;
  }

  /** It also normalises the rotation, which devices round. */
  #isSampleValid(): boolean {
    const { position, rotation } = this.#sample;
    const length = Math.sqrt(dot(rotation, rotation) + rotation[3] * rotation[3]);
    if (!(length > 0.5 && length < 2 && dot(position, position) < 1e12)) return false;
    for (let axis = 0; axis < 4; axis++) rotation[axis] /= length;
    return true;
  }

  /** If anything fails, the demand stays the last good one, which then fades. */
  #compute(): void {
    const { workspace, row } = this;
    const { profile } = this.safety.passivity;
    const demand = this.#demand;
    const tick = this.#tick;
    const renderer = this.#renderer;
    const ratio = workspace.scale * workspace.forceScale;
    this.#track();
    tick.time = demand.time;
    tick.interval = demand.interval;
    tick.buttons = row[ROW.buttons] = this.#sample.buttons | 0;
    tick.maxDamping = profile.maxDamping / ratio;
    workspace.isClutched = this.isClutched || (tick.buttons & this.clutchButtons) !== 0;
    workspace.place(this.#sample, demand.velocity, tick);
    renderer.maxStiffness = profile.maxStiffness / ratio;
    renderer.render(tick);
    row.set(tick.position, ROW.x);
    row.set(tick.rotation, ROW.qx);
    row.set(tick.velocity, ROW.vx);
    row.set(renderer.force, ROW.modelX);
    copy(renderer.force, tick.force);
    tick.stiffness = renderer.stiffness;
    if (!this.#runEffects()) return;
    if (!isFiniteArray(tick.force) || !(Math.abs(tick.stiffness) < Infinity)) {
      this.faults |= NAN;
      return;
    }
    const next = this.#extra;
    workspace.carryBack(tick.force, next);
    for (let axis = 0; axis < 3; axis++) {
      const change = next[axis] - demand.force[axis];
      demand.slope[axis] = (SMOOTHING * demand.slope[axis] + change) / (SMOOTHING + demand.interval);
    }
    copy(next, demand.force);
    subtract(tick.force, renderer.force, this.#extra);
    const hasEffects = dot(this.#extra, this.#extra) > 0;
    demand.stiffness = ratio * Math.max(tick.stiffness, 0);
    demand.stiffnessError = ratio * renderer.stiffnessError;
    demand.lateness = renderer.lateness;
    // Effects do not report their stored energy, so they are allowed what one stroke of the hand could store.
    demand.depth = hasEffects ? STROKE : renderer.depth / workspace.scale;
    demand.stored =
      renderer.coupling > 0 && !hasEffects ? dot(demand.force, demand.force) / (2 * ratio * renderer.coupling) : 0;
  }

  #track(): void {
    const { move, velocity, time } = this.#demand;
    const elapsed = time - this.#poseTime;
    if (elapsed <= LONGEST_SILENCE) {
      subtract(this.#sample.position, this.#position, move);
      for (let axis = 0; axis < 3; axis++)
        velocity[axis] = (SMOOTHING * velocity[axis] + move[axis]) / (SMOOTHING + elapsed);
    } else clear(velocity);
    copy(this.#sample.position, this.#position);
    this.#poseTime = time;
    this.hasPose = true;
  }

  #runEffects(): boolean {
    try {
      for (let index = 0; index < this.effects.length; index++) {
        const effect = this.effects[index];
        effect.run(this.#tick, effect.parameters as never, effect.memory);
      }
      return true;
    } catch (error) {
      this.#fail(error);
      return false;
    }
  }

  #report(): void {
    const { row, safety } = this;
    const demand = this.#demand;
    row[ROW.time] = demand.time;
    row.set(safety.force, ROW.sentX);
    row[ROW.gain] = safety.gain;
    row[ROW.damping] = safety.passivity.damping;
    row[ROW.saturation] = safety.saturation;
    row[ROW.stiffness] = safety.gain * safety.softening * demand.stiffness;
    row[ROW.modelAge] = demand.time - this.#renderer.modelTime;
  }
}
