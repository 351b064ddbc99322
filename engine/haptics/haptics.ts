import { Input } from '../check.ts';
import { Emitter } from '../emitter.ts';
import { messageOf, StaleError } from '../errors.ts';
import { World } from '../facade/world.ts';
import { copyValue } from '../world/values.ts';
import type { DeviceDescription, HapticsOptions } from './descriptions.ts';
import type { DeviceProfile } from './devices/device.ts';
import { DeviceError } from './errors.ts';
import { type Line, type Listeners, openVirtualLine, openWorkerLine } from './line.ts';
import { Log } from './log.ts';
import type { ButtonEvent, FaultEvent, Notice, Request } from './messages.ts';
import { couple } from './model/coupling.ts';
import { parseDriver, parseStylus, STYLUS_FIELDS } from './parse.ts';
import { type Socket, Stylus } from './stylus.ts';

export interface HapticsEvents {
  button: ButtonEvent;
  fault: FaultEvent;
}

type Answer = Notice & { type: 'answer' };

/** Starts the servo, which renders forces on a thread of its own. */
export async function createHaptics(options: HapticsOptions = {}): Promise<Haptics> {
  const given = new Input(options, 'createHaptics', '').members('world', 'rate', 'clock');
  const rate = given.rate.or(1000).number({ least: 250, most: 4000 });
  const isVirtual = given.clock.or('real').oneOf('real', 'virtual') === 'virtual';
  if (given.world.given && !(options.world instanceof World)) given.world.expected('a world from createWorld');
  return Haptics.start(rate, options.world, async (listeners) =>
    isVirtual ? openVirtualLine(rate, listeners) : openWorkerLine(listeners),
  );
}

/** The servo, as the page sees it. `createHaptics` makes one. */
export class Haptics {
  #line!: Line;
  /** Why nothing more can be done. */
  #end?: Error;
  #closing?: Promise<void>;
  readonly #sockets = new Map<string, Socket & { stylus?: Stylus }>();
  readonly #waiting = new Map<number, (answer: Answer) => void>();
  #tickets = 0;
  readonly #events = new Emitter<HapticsEvents>(['button', 'fault']);
  /** Those that wait for rows, oldest first, and the one that has not been stopped. */
  #logs: Log[] = [];
  #log?: Log;
  readonly #undoings: (() => void)[] = [];

  private constructor() {}

  /** @internal */
  static async start(
    rate: number,
    world: World | undefined,
    open: (hear: Listeners) => Promise<Line>,
  ): Promise<Haptics> {
    const haptics = new Haptics();
    try {
      haptics.#line = await open({ notice: (notice) => haptics.#hear(notice), loss: (cause) => haptics.#lose(cause) });
      await haptics.#ask({ type: 'start', rate }, 'the servo did not start');
    } catch (cause) {
      haptics.#line?.close();
      throw cause instanceof DeviceError ? cause : new DeviceError(`the servo did not start: ${messageOf(cause)}`);
    }
    if (world) haptics.#couple(world);
    if (typeof document === 'object') haptics.#watchPage();
    return haptics;
  }

  /** In seconds, on the one clock of all states, events and logs. */
  get time(): number {
    return this.#line.now();
  }

  /** Opens a device. It moves and feels the probe whose `device` is this name, if there is one. */
  async open(name: string, description: DeviceDescription): Promise<Stylus> {
    this.#checkOpen();
    const label = `device '${new Input(name, 'open', 'name').text()}'`;
    if (this.#sockets.has(name)) new Input(name, label, 'name').fail('is taken; close that device, or choose another');
    const input = new Input(description, label, '');
    const driver = parseDriver(input.members('driver', ...STYLUS_FIELDS).driver);
    const settings = parseStylus(input);
    const options = copyValue({ ...description, driver: undefined });
    const socket = this.#socketFor(name);
    this.#sockets.set(name, socket);
    try {
      const { profile } = await this.#ask({ type: 'open', name, driver, settings }, `${label} did not open`);
      if (!socket.isOpen) throw new StaleError(`${label} was closed before it had opened`);
      const stylus = new Stylus(name, socket, profile as DeviceProfile, options);
      return Object.assign(socket, { stylus }).stylus;
    } catch (error) {
      if (this.#sockets.get(name) === socket) this.#sockets.delete(name);
      throw error;
    }
  }

  /** Returns the function that stops listening. */
  on<Name extends keyof HapticsEvents>(name: Name, listener: (event: HapticsEvents[Name]) => void): () => void {
    return this.#events.on(name, listener);
  }

  /** From now on, keeps every tick of every device, and every event. */
  startLog(): void {
    this.#checkOpen();
    if (this.#log) new Input(undefined, 'startLog', 'the log').fail('has been started already; stop it first');
    this.#log = new Log();
    this.#logs.push(this.#log);
    this.#ask({ type: 'record', isRecording: true }, '').catch(() => {});
  }

  /** Puts a row with this text in the log, if one is being kept. Returns its time. */
  mark(label: string): number {
    const { time } = this;
    const text = new Input(label, 'mark', 'label').text();
    this.#log?.events.push({ time, event: 'marker', label: text });
    return time;
  }

  /** The log, as CSV. It is still there after `dispose`, and after the servo is lost. */
  async stopLog(): Promise<string> {
    const log = this.#log ?? new Input(undefined, 'stopLog', 'the log').fail('has not been started; call startLog');
    this.#log = undefined;
    await this.#ask({ type: 'record', isRecording: false }, '').catch(() => {});
    this.#logs = this.#logs.filter((other) => other !== log);
    return log.toString();
  }

  /** On a virtual clock: runs the ticks that fall within this much more time. */
  advance(seconds: number): void {
    this.#checkOpen();
    const input = new Input(seconds, 'advance', 'seconds');
    if (!this.#line.advance) input.fail("cannot be added to a real clock; give createHaptics the clock 'virtual'");
    this.#line.advance?.(input.number({ least: 0 }));
  }

  /** Sends zero to every device, lets go of them, and ends the worker. Until then, it keeps Node running. */
  dispose(): Promise<void> {
    this.#closing ??= (async () => {
      const wasLost = this.#end !== undefined;
      const closings = [...this.#sockets.values()].map((socket) => socket.close());
      this.#stop(new StaleError('the haptics have been disposed'));
      await Promise.allSettled(closings);
      // After an error in a browser's worker, the zeros are still on their way.
      if (wasLost) await new Promise((resolve) => setTimeout(resolve, 100));
      this.#line.close();
      this.#refuseWaiting('the haptics have been disposed');
    })();
    return this.#closing;
  }

  #socketFor(name: string): Socket {
    let closing: Promise<void> | undefined;
    const socket: Socket = {
      isOpen: true,
      faults: new Set(),
      send: (command) => this.#line.send(command),
      ask: (request, failure) => this.#ask(request, `device '${name}': ${failure}`),
      close: () => {
        socket.isOpen = false;
        closing ??= this.#end
          ? Promise.resolve()
          : this.#ask({ type: 'close', name }, `device '${name}' did not close`)
              .then(() => {})
              .finally(() => this.#sockets.get(name) === socket && this.#sockets.delete(name));
        return closing;
      },
    };
    return socket;
  }

  #couple(world: World): void {
    const uncouple = couple(world, {
      handOf: (name) => {
        const socket = this.#sockets.get(name);
        return socket?.isOpen ? socket.stylus?.state : undefined;
      },
      publish: (name, model) => this.#line.send({ type: 'model', name, model }),
    });
    this.#undoings.push(uncouple);
  }

  #watchPage(): void {
    const tell = (): void => this.#line.send({ type: 'hide', isHidden: document.hidden });
    const leave = (): void => {
      this.#line.send({ type: 'abandon' });
      void this.dispose();
    };
    tell();
    document.addEventListener('visibilitychange', tell);
    addEventListener('pagehide', leave);
    this.#undoings.push(() => {
      document.removeEventListener('visibilitychange', tell);
      removeEventListener('pagehide', leave);
    });
  }

  async #ask(request: Request, failure: string): Promise<Answer> {
    this.#checkOpen();
    const ticket = this.#tickets++;
    const answer = await new Promise<Answer>((resolve) => {
      this.#waiting.set(ticket, resolve);
      this.#line.send({ ...request, ticket });
    });
    if (answer.problem !== undefined) throw new DeviceError(`${failure}: ${answer.problem}`);
    return answer;
  }

  #hear(notice: Notice): void {
    if (notice.type === 'answer') {
      this.#waiting.get(notice.ticket)?.(notice);
      this.#waiting.delete(notice.ticket);
    } else if (notice.type === 'button') {
      const { time, device, button, pressed } = notice.event;
      this.#logs[0]?.events.push({ time, device, event: pressed ? 'press' : 'release', label: String(button) });
      this.#events.emit('button', notice.event);
    } else if (notice.type === 'fault') {
      const { time, device, fault, active } = notice.event;
      this.#sockets.get(device)?.faults[active ? 'add' : 'delete'](fault);
      this.#logs[0]?.events.push({ time, device, event: active ? 'fault' : 'recovery', label: fault });
      this.#events.emit('fault', notice.event);
    } else if (notice.type === 'rows') this.#logs[0]?.ticks.push({ device: notice.name, rows: notice.rows });
    else {
      const socket = this.#sockets.get(notice.name);
      if (socket) socket.row = notice.rows.slice();
    }
  }

  #lose(cause: string): void {
    const message = `the servo's worker failed (${cause})`;
    this.#refuseWaiting(message);
    if (this.#end) return;
    this.#stop(new DeviceError(message));
    for (const [device, socket] of this.#sockets) {
      socket.isOpen = false;
      this.#hear({ type: 'fault', event: { device, time: this.time, fault: 'error', active: true, message } });
    }
  }

  #refuseWaiting(problem: string): void {
    for (const ticket of [...this.#waiting.keys()]) this.#hear({ type: 'answer', ticket, time: 0, problem });
  }

  #stop(reason: Error): void {
    this.#end ??= reason;
    for (const undo of this.#undoings.splice(0)) undo();
  }

  #checkOpen(): void {
    if (this.#end) throw this.#end;
  }
}
