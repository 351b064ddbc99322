import { messageOf } from '../../errors.ts';
import type { Notice } from '../messages.ts';
import { FAULTS, type Loop } from './loop.ts';
import { COLUMNS, ROW } from './row.ts';

/** In seconds. A step's target is at most this much older than the newest pose. */
const STATE_INTERVAL = 0.0035;
const ROWS_PER_MESSAGE = 128;

export class Reporter {
  #rows?: Float64Array;
  #count = 0;
  #stateTime = -Infinity;
  #buttons = 0;
  #faults = 0;

  constructor(
    readonly name: string,
    readonly loop: Loop,
    readonly notify: (notice: Notice) => void,
  ) {}

  setRecording(isRecording: boolean): void {
    this.#flush();
    this.#rows = isRecording ? new Float64Array(ROWS_PER_MESSAGE * COLUMNS.length) : undefined;
  }

  report(): void {
    const { row, faults, hasPose } = this.loop;
    if (this.#rows && hasPose) {
      this.#rows.set(row, this.#count++ * COLUMNS.length);
      if (this.#count === ROWS_PER_MESSAGE) this.#flush();
    }
    const hasChanged = row[ROW.buttons] !== this.#buttons || faults !== this.#faults;
    if (hasChanged || row[ROW.time] - this.#stateTime >= STATE_INTERVAL) this.sendState();
    if (hasChanged) this.#sendChanges();
  }

  sendState(): void {
    const { row, hasPose } = this.loop;
    this.#stateTime = row[ROW.time];
    if (hasPose) this.notify({ type: 'state', name: this.name, rows: row });
  }

  #flush(): void {
    const rows = this.#rows?.slice(0, this.#count * COLUMNS.length);
    this.#count = 0;
    if (rows?.length) this.notify({ type: 'rows', name: this.name, rows });
  }

  #sendChanges(): void {
    const { row, faults, error } = this.loop;
    const buttons = row[ROW.buttons];
    const [changedButtons, changedFaults] = [buttons ^ this.#buttons, faults ^ this.#faults];
    const stamp = { device: this.name, time: row[ROW.time] };
    [this.#buttons, this.#faults] = [buttons, faults];
    for (let button = 0; button < 32; button++)
      if (hasBit(changedButtons, button))
        this.notify({ type: 'button', event: { ...stamp, button, pressed: hasBit(buttons, button) } });
    for (const [index, fault] of FAULTS.entries()) {
      if (!hasBit(changedFaults, index)) continue;
      const active = hasBit(faults, index);
      const detail = fault === 'error' && active && { message: messageOf(error) };
      this.notify({ type: 'fault', event: { ...stamp, fault, active, ...detail } });
    }
  }
}

export function hasBit(bits: number, index: number): boolean {
  return ((bits >>> index) & 1) === 1;
}
