import { messageOf } from '../../errors.ts';
import type { DeviceProfile } from '../devices/device.ts';
import { openDevice } from '../devices/open.ts';
import type { Command, Notice, Request, StylusSettings } from '../messages.ts';
import { loadEffect } from './effects.ts';
import { type Beat, Loop } from './loop.ts';
import { Reporter } from './reporter.ts';

/** The loops of all open devices. It knows no thread and no clock: its host calls `beat`. */
export class Servo {
  readonly #beat: Beat = { time: 0, isHidden: false };
  #reporters: Reporter[] = [];
  #isRecording = false;
  /** For each device, its last request. One that is slow to open must not hold up another's closing. */
  readonly #queues = new Map<string | undefined, Promise<void>>();

  constructor(
    readonly now: () => number,
    readonly notify: (notice: Notice) => void,
  ) {}

  get isIdle(): boolean {
    return this.#reporters.length === 0;
  }

  get isWaiting(): boolean {
    return this.#reporters.some(isWaiting);
  }

  beat(time: number): void {
    this.#tick(time, true);
  }

  /** Between beats: ticks for the answers that came late. A round trip just over the period would halve the rate. */
  catchUp(time: number): void {
    this.#tick(time, false);
  }

  sendStates(): void {
    for (const reporter of this.#reporters) reporter.sendState();
  }

  handle(command: Command): void {
    const loop = 'name' in command ? this.#find(command.name)?.loop : undefined;
    if ('ticket' in command) this.#enqueue(command);
    else if (command.type === 'model') loop?.take(command.model, this.now());
    else if (command.type === 'guide') loop?.device.guide?.(command.guidance);
    else if (command.type === 'set' && loop) configure(loop, command.settings);
    else if (command.type === 'hide') this.#beat.isHidden = command.isHidden;
    else if (command.type === 'abandon') for (const { name } of this.#reporters) this.#close(name).catch(() => {});
  }

  #tick(time: number, isForAll: boolean): void {
    const reporters = this.#reporters;
    this.#beat.time = time;
    for (let index = 0; index < reporters.length; index++) {
      const reporter = reporters[index];
      if ((isForAll || isWaiting(reporter)) && reporter.loop.beat(this.#beat)) reporter.report();
    }
  }

  #find(name: string): Reporter | undefined {
    return this.#reporters.find((reporter) => reporter.name === name);
  }

  #enqueue(request: Request & { ticket: number }): void {
    const { ticket } = request;
    const name = 'name' in request ? request.name : undefined;
    const earlier = this.#queues.get(name);
    // Closing and recording act at once, since a module that an earlier request waits for may never come.
    const isUrgent = request.type === 'record' || (request.type === 'close' && this.#find(request.name));
    const done = earlier && !isUrgent ? earlier.then(() => this.#carryOut(request)) : this.#carryOut(request);
    const answered = done.then(
      (profile) => this.notify({ type: 'answer', ticket, time: this.now(), profile }),
      (error) => this.notify({ type: 'answer', ticket, time: this.now(), problem: messageOf(error) }),
    );
    this.#queues.set(name, answered);
  }

  async #carryOut(request: Request): Promise<DeviceProfile | undefined> {
    if (request.type === 'open') return this.#open(request);
    if (request.type === 'effect') await this.#setEffect(request);
    else if (request.type === 'close') await this.#close(request.name);
    else if (request.type === 'record') {
      this.#isRecording = request.isRecording;
      for (const reporter of this.#reporters) reporter.setRecording(request.isRecording);
    }
    return undefined;
  }

  async #open({ name, driver, settings }: Request & { type: 'open' }): Promise<DeviceProfile> {
    const device = await openDevice(driver);
    const loop = new Loop(device, device.profile, this.now());
    const reporter = new Reporter(name, loop, this.notify);
    configure(loop, settings);
    reporter.setRecording(this.#isRecording);
    this.#reporters = [...this.#reporters, reporter];
    return { ...device.profile };
  }

  async #setEffect({ name, effect: key, settings }: Request & { type: 'effect' }): Promise<void> {
    const loop = this.#find(name)?.loop;
    const next = settings && (await loadEffect(key, settings));
    if (!loop) return;
    const old = loop.effects.find((effect) => effect.name === key);
    if (old && next?.kind === old.kind) old.parameters = next.parameters;
    else loop.effects = [...loop.effects.filter((effect) => effect !== old), ...(next ? [next] : [])];
  }

  async #close(name: string): Promise<void> {
    const reporter = this.#find(name);
    this.#reporters = this.#reporters.filter((other) => other !== reporter);
    const closing = reporter?.loop.close();
    reporter?.setRecording(false);
    await closing;
  }
}

function isWaiting({ loop }: Reporter): boolean {
  return loop.isWaiting;
}

function configure(loop: Loop, { profile, workspace, clutch, clutchButton, passivity }: StylusSettings): void {
  Object.assign(loop.safety.passivity, { profile: { ...loop.device.profile, ...profile }, isEnabled: passivity });
  loop.isClutched = clutch;
  loop.clutchButtons = clutchButton === undefined ? 0 : 1 << clutchButton;
  if (!workspace) return;
  loop.workspace.set(workspace);
  // The hand may now be deep in something, so the force ramps up again.
  loop.safety.gain = 0;
}
