import { isNode } from '../../platform.ts';

/** Waking takes about this long, in seconds. */
const WAKING = 6e-5;
/** How long to sleep while a device's answer is overdue. */
const POLL = 1e-4;

export interface Player {
  readonly isIdle: boolean;
  /** Whether a device had no pose at the last beat, and has had none since. */
  readonly isWaiting: boolean;
  beat(time: number): void;
  catchUp(time: number): void;
}

/**
 * Beats at a steady rate until the player is idle, and then calls `end`. A browser clamps a worker's timers to 4 ms, and
 * a loop that spins hears no messages. So this sleeps, and then goes through the event loop once by posting to itself.
 */
export function runMetronome(rate: number, now: () => number, player: Player, end: () => void): void {
  const period = 1 / rate;
  const sleep = sleeper();
  let due = now();
  const wait = (): void => {
    const left = due - now() - WAKING;
    if (left > 0) sleep?.(player.isWaiting ? Math.min(left, POLL) : left);
    post(strike);
  };
  const strike = (): void => {
    const time = now();
    if (time < due - 2 * WAKING) {
      player.catchUp(time);
      post(wait);
      return;
    }
    // Beats that were missed are dropped, not made up for.
    due = Math.max(due + period, time + period / 2);
    player.beat(time);
    // What the beat wrote leaves before the thread sleeps.
    if (player.isIdle) end();
    else post(wait);
  };
  post(strike);
}

let channel: MessageChannel | undefined;

/** Runs a task after the messages that are waiting. Node would drain a channel for ever before it read a socket. */
function post(task: () => void): void {
  if (isNode) setImmediate(task);
  else {
    channel ??= new MessageChannel();
    channel.port1.onmessage = task;
    channel.port2.postMessage(0);
  }
}

/** Shared memory needs special headers only to be sent to another thread. Without any, the metronome keeps a core busy. */
function sleeper(): ((seconds: number) => void) | undefined {
  try {
    const cell = new Int32Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer);
    Atomics.wait(cell, 0, 0, 0);
    return (seconds) => void Atomics.wait(cell, 0, 0, 1000 * seconds);
  } catch {
    return undefined;
  }
}
