// Vibration on gamepads and XR controllers. Browsers give gamepads to the page's own thread only.

import { Input } from '../check.ts';
import type { VectorLike } from '../world/descriptions.ts';

/** A `Gamepad`, with the standard interface, that of the extensions draft, both or neither. */
export interface VibratingGamepad {
  vibrationActuator?: {
    effects?: readonly string[];
    playEffect?(type: 'dual-rumble', parameters: Record<string, number>): Promise<unknown>;
    reset?(): Promise<unknown>;
  } | null;
  hapticActuators?: ArrayLike<{ pulse?(value: number, milliseconds: number): Promise<unknown> }> | null;
}

export interface VibrationOptions {
  /** The force at which `feel` vibrates fully, in newtons. Default: 5. */
  fullForce?: number;
}

/** `feel` asks for pulses this long, in seconds, so the motor stops by itself when the calls do. */
const HOLD = 0.08;
/** Browsers cap an effect here. */
const LONGEST = 5;
/** A change in force counts as this many times itself, since a tap is what vibration shows best. */
const TAP_GAIN = 2;
/** A weaker pulse would not turn the motor. */
const FAINTEST = 0.01;

/** Drives one controller's motor. On a controller that has none, it does nothing. */
export class Vibration {
  readonly #gamepad: () => VibratingGamepad | null | undefined;
  readonly #fullForce: number;
  #force = 0;
  #isFeeling = false;

  /** Give a function where the gamepad may come, go or be replaced, such as `() => inputSource.gamepad`. */
  constructor(
    gamepad: VibratingGamepad | null | undefined | (() => VibratingGamepad | null | undefined),
    options: VibrationOptions = {},
  ) {
    this.#gamepad = typeof gamepad === 'function' ? gamepad : () => gamepad;
    this.#fullForce = new Input(options, 'Vibration', '').members('fullForce').fullForce.or(5).number({ above: 0 });
  }

  get isSupported(): boolean {
    const gamepad = this.#gamepad();
    return Boolean(gamepad?.hapticActuators?.[0]?.pulse || rumblerOf(gamepad));
  }

  /** One pulse, in place of any that is running. The strength is from 0 to 1. */
  pulse(strength: number, seconds = 0.03): void {
    const value = new Input(strength, 'Vibration', 'strength').number({ least: 0, most: 1 });
    const duration = 1000 * new Input(seconds, 'Vibration', 'seconds').number({ least: 0, most: LONGEST });
    const gamepad = this.#gamepad();
    const actuator = gamepad?.hapticActuators?.[0];
    // The draft's interface comes first, since it is the one that headsets offer.
    if (actuator?.pulse) attempt(() => actuator.pulse?.(value, duration));
    else
      attempt(() =>
        rumblerOf(gamepad)?.playEffect?.('dual-rumble', { duration, strongMagnitude: value, weakMagnitude: value }),
      );
  }

  /** Call it in each frame with a probe's `contactForce`, or its size. A force that is not finite counts as none. */
  feel(force: VectorLike | number): void {
    const size = sizeOf(force);
    const rise = Math.max(size - this.#force, 0);
    const strength = Math.min((size + TAP_GAIN * rise) / this.#fullForce, 1);
    if (strength >= FAINTEST) this.pulse(strength, HOLD);
    else if (this.#isFeeling) this.stop();
    this.#isFeeling = strength >= FAINTEST;
    this.#force = size;
  }

  stop(): void {
    const gamepad = this.#gamepad();
    const rumbler = rumblerOf(gamepad);
    this.#isFeeling = false;
    this.#force = 0;
    if (rumbler?.reset && !gamepad?.hapticActuators?.[0]?.pulse) attempt(() => rumbler.reset?.());
    else this.pulse(0, 0);
  }
}

function rumblerOf(gamepad?: VibratingGamepad | null): VibratingGamepad['vibrationActuator'] {
  const actuator = gamepad?.vibrationActuator;
  return actuator?.playEffect && actuator.effects?.includes('dual-rumble') !== false ? actuator : undefined;
}

function sizeOf(force: VectorLike | number): number {
  if (typeof force !== 'number' && (typeof force !== 'object' || force === null))
    new Input(force, 'Vibration', 'force').expected('a number or a vector');
  const parts = typeof force === 'number' ? [force] : 'x' in force ? [force.x, force.y, force.z] : Array.from(force);
  const size = Math.hypot(...parts);
  return Number.isFinite(size) ? size : 0;
}

/** A hidden page or a controller that has just gone refuses, and there is nothing to do about either. */
function attempt(call: () => Promise<unknown> | undefined): void {
  void (async () => call())().catch(() => {});
}
