import type { Quaternion } from '../bodies/pose.ts';
import { Input } from '../check.ts';
import { StaleError } from '../errors.ts';
import type { Vector3 } from '../mesh/types.ts';
import { copyValue, type Fields, isRecord } from '../world/values.ts';
import type { EffectDescription, GuidanceDescription, StylusOptions } from './descriptions.ts';
import type { DeviceProfile } from './devices/device.ts';
import type { Command, Fault, Request } from './messages.ts';
import { parseEffect, parseGuidance, parseStylus, STYLUS_FIELDS } from './parse.ts';
import type { EffectSettings } from './servo/effects.ts';
import { hasBit } from './servo/reporter.ts';
import { ROW } from './servo/row.ts';
import { LIMITS } from './servo/safety.ts';

/** One tick of a device, a few milliseconds ago at most. */
export interface StylusState {
  /** In seconds, on the clock of the log. */
  time: number;
  /** In the world. */
  position: Vector3;
  rotation: Quaternion;
  /** In m/s. */
  velocity: Vector3;
  /** One bit for each button. */
  buttons: number;
  /** The probe's, in the world, before effects and limits. */
  modelForce: Vector3;
  /** What the device was sent, in its own space. */
  sentForce: Vector3;
  /** From 0 to 1: the ramp at the start, and the fade on a fault. */
  gain: number;
  /** What passivity added, in N s/m. */
  damping: number;
  /** The limits that were active. */
  saturation: (typeof LIMITS)[number][];
  /** What the hand feels, in N/m: the coupling in series with what it presses on, and the effects, after the limits. */
  stiffness: number;
  /** Seconds since the pose that the newest model was made from. Undefined without a probe. */
  modelAge?: number;
  faults: Fault[];
}

/** What a stylus shares with the `Haptics` that opened it. */
export interface Socket {
  isOpen: boolean;
  row?: Float64Array;
  readonly faults: Set<Fault>;
  send(command: Command): void;
  ask(request: Request, failure: string): Promise<unknown>;
  close(): Promise<void>;
}

/** An open device. `Haptics.open` makes one. */
export class Stylus {
  readonly #socket: Socket;
  readonly #ownProfile: DeviceProfile;
  #options: StylusOptions;
  readonly #effects = new Map<string, EffectSettings>();

  /** @internal */
  constructor(
    readonly name: string,
    socket: Socket,
    profile: DeviceProfile,
    options: StylusOptions,
  ) {
    this.#socket = socket;
    this.#ownProfile = profile;
    this.#options = options;
  }

  get isOpen(): boolean {
    return this.#socket.isOpen;
  }

  /** The limits that are in force. */
  get profile(): DeviceProfile {
    return { ...this.#ownProfile, ...parseStylus(this.#input(this.#options)).profile };
  }

  /** A copy of the newest. Undefined until the device has given a pose. */
  get state(): StylusState | undefined {
    const { row, faults } = this.#socket;
    if (!row) return undefined;
    const vectorAt = (at: number): Vector3 => [row[at], row[at + 1], row[at + 2]];
    return {
      time: row[ROW.time],
      position: vectorAt(ROW.x),
      rotation: [...vectorAt(ROW.qx), row[ROW.qw]],
      velocity: vectorAt(ROW.vx),
      buttons: row[ROW.buttons],
      modelForce: vectorAt(ROW.modelX),
      sentForce: vectorAt(ROW.sentX),
      gain: row[ROW.gain],
      damping: row[ROW.damping],
      saturation: LIMITS.filter((_, index) => hasBit(row[ROW.saturation], index)),
      stiffness: row[ROW.stiffness],
      modelAge: Number.isNaN(row[ROW.modelAge]) ? undefined : row[ROW.modelAge],
      faults: [...faults],
    };
  }

  /** Changes the fields that are named, also within `workspace` and `profile`. A new workspace ramps the force up anew. */
  set(patch: StylusOptions): void {
    this.#input(patch).members(...STYLUS_FIELDS);
    const options = merge(this.#options as Fields, copyValue(patch) as Fields);
    const { workspace, ...settings } = parseStylus(this.#input(options));
    const changed = 'workspace' in patch ? { ...settings, workspace } : settings;
    this.#send({ type: 'set', name: this.name, settings: changed });
    this.#options = options;
  }

  /** Adds an effect under a name, changes the fields and parameters that are named, or with `null` takes it off. */
  async setEffect(name: string, patch: Partial<EffectDescription> | null): Promise<void> {
    this.#checkOpen();
    const effect = this.#input(name, 'the name of an effect').text();
    const old = this.#effects.get(effect);
    const input = this.#input(patch, `effects.${effect}`);
    const isKept = patch !== null && input.member('type').or(old?.type).value === old?.type;
    const description = isKept && old ? this.#input(merge(old, patch), input.field) : input;
    const settings = patch === null ? undefined : parseEffect(description);
    this.#keep(effect, settings);
    try {
      await this.#socket.ask({ type: 'effect', name: this.name, effect, settings }, `the effect '${effect}' failed`);
    } catch (error) {
      if (this.#effects.get(effect) === settings) this.#keep(effect, old);
      throw error;
    }
  }

  /** Moves a pointer, or the hand that holds a simulated device. A field that is left out keeps its value. */
  guide(guidance: GuidanceDescription): void {
    this.#send({ type: 'guide', name: this.name, guidance: parseGuidance(this.#input(guidance, 'guide')) });
  }

  /** Sends zero, and lets go of the device. Its probe stays where it was last pulled. */
  close(): Promise<void> {
    return this.#socket.close();
  }

  #keep(name: string, settings?: EffectSettings): void {
    if (settings) this.#effects.set(name, settings);
    else this.#effects.delete(name);
  }

  #send(command: Command): void {
    this.#checkOpen();
    this.#socket.send(command);
  }

  #checkOpen(): void {
    if (!this.#socket.isOpen) throw new StaleError(`device '${this.name}' has been closed`);
  }

  #input(value: unknown, field = ''): Input {
    return new Input(value, `device '${this.name}'`, field);
  }
}

function merge(current: Fields, patch: Fields): Fields {
  const merged = { ...current, ...patch };
  for (const field of ['workspace', 'profile', 'parameters'])
    if (isRecord(current[field]) && isRecord(patch[field])) merged[field] = { ...current[field], ...patch[field] };
  return merged;
}
