// Haply's 2diy, over a serial port. It lies flat with its motors away from the user, so its (x, y) is (-x, 0, y) here.

import { vector } from '../vectors.ts';
import type { DeviceProfile, DeviceSample, HapticDevice } from './device.ts';
import { FiveBar } from './five-bar.ts';

type Pair<Item> = [Item, Item];

/** The defaults are those of the maker's example of 2019. Pairs are in the order of the joints. */
export interface TwoDiySettings {
  /** Picks among the ports that the page has been granted, by `port.getInfo()`. Default: any. */
  usbVendorId?: number;
  /** Likewise. */
  usbProductId?: number;
  /** Which of those, if there are several. */
  index?: number;
  /** From a motor to its elbow, in metres. Default: 0.05. */
  armLength: number;
  /** From an elbow to the handle, in metres. Default: 0.07. */
  linkLength: number;
  /** Between the motors, in metres. Default: 0.02. */
  motorSpacing: number;
  /** The board's port of each joint, from 1 to 4. Default: `[1, 2]`. */
  ports: Pair<number>;
  /** Of the motors and their encoders. Default: `['cw', 'cw']`. */
  directions: Pair<'cw' | 'ccw'>;
  /** The angles in the home pose, in degrees. Default: `[180, 0]`. */
  offsets: Pair<number>;
  /** Default: 13824. */
  countsPerTurn: number;
  /** What a joint's torque is multiplied by on its way to the board. Default: 0.1. */
  torqueScale: number;
}

/** As much of Web Serial's `SerialPort` as is used. */
export interface SerialPortLike {
  getInfo(): { usbVendorId?: number; usbProductId?: number };
  open(options: { baudRate: number }): Promise<void>;
  close(): Promise<void>;
  readonly readable: ReadableStream<Uint8Array> | null;
  readonly writable: WritableStream<Uint8Array> | null;
}

const [RESET, SET_UP, EXCHANGE] = [0, 1, 2];
/** The host chooses it, and each reply starts with it. */
const ID = 5;
const REPLY_BYTES = 9;
/** The port is native USB and takes any rate, but Web Serial refuses the maker's 0. */
const BAUD_RATE = 115200;
/** The firmware clamps each torque here, in N m, which would turn the force. */
const MOST_TORQUE = 0.123;
/** No arm turns this far from home, in degrees, so bytes that say so are out of step. */
const WIDEST_SWING = 270;
/** A larger turn between two replies, in degrees, is accepted only the second time. */
const LARGEST_LEAP = 2;
/** In milliseconds, for the last zero to leave. */
const PARTING = 500;

export async function openTwoDiy(settings: TwoDiySettings): Promise<HapticDevice> {
  const port = await findPort(settings);
  await port.open({ baudRate: BAUD_RATE });
  return new TwoDiy(port, settings);
}

async function findPort({ usbVendorId, usbProductId, index }: TwoDiySettings): Promise<SerialPortLike> {
  const { serial } = (globalThis.navigator ?? {}) as { serial?: { getPorts(): Promise<SerialPortLike[]> } };
  if (!serial) throw new Error('there is no Web Serial here; use a desktop Chromium browser, on a secure page');
  const ports = (await serial.getPorts()).filter((port) => {
    const { usbVendorId: vendor, usbProductId: product } = port.getInfo();
    return (usbVendorId ?? vendor) === vendor && (usbProductId ?? product) === product;
  });
  if (ports.length > 1 && index === undefined)
    throw new Error(`${ports.length} serial ports match; give usbVendorId and usbProductId, or index`);
  if (!ports[index ?? 0]) throw new Error('no serial port matches; call navigator.serial.requestPort() from a click');
  return ports[index ?? 0];
}

class TwoDiy implements HapticDevice {
  /** The force is about what the clamped torque gives at the end of an arm. The rest is cautious. */
  readonly profile: DeviceProfile = { maxForce: 2, maxStiffness: 400, maxDamping: 1, maxSlew: 400, latency: 0.001 };
  readonly #linkage: FiveBar;
  readonly #home: Pair<number>;
  /** The joints, in the order of their ports, which is that of the bytes. */
  readonly #order: Pair<number>;
  readonly #reader: ReadableStreamDefaultReader<Uint8Array>;
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  #angles: number[];
  #isDoubting = false;
  readonly #force = vector();
  #pending: number[] = [];
  #isFresh = false;
  #sending: Promise<void> = Promise.resolve();

  constructor(
    readonly port: SerialPortLike,
    readonly settings: TwoDiySettings,
  ) {
    if (!port.readable || !port.writable) throw new Error('the serial port did not open');
    this.#reader = port.readable.getReader();
    this.#writer = port.writable.getWriter();
    this.#order = settings.ports[0] < settings.ports[1] ? [0, 1] : [1, 0];
    this.#linkage = new FiveBar(settings.armLength, settings.linkLength, settings.motorSpacing);
    this.#angles = settings.offsets;
    this.#linkage.place(this.#angles);
    this.#home = [this.#linkage.x, this.#linkage.y];
    this.#send([RESET, 0], []);
    this.#setUp();
    this.write(vector());
    // A port that is lost stays silent. It is not opened again, since the encoders would take any pose for home.
    this.#listen().catch(() => {});
  }

  read(sample: DeviceSample): boolean {
    if (!this.#isFresh) return false;
    this.#isFresh = false;
    this.#linkage.place(this.#angles);
    sample.position[0] = this.#home[0] - this.#linkage.x;
    sample.position[2] = this.#linkage.y - this.#home[1];
    return true;
  }

  write(force: Float64Array): void {
    this.#force[0] = -force[0];
    this.#force[1] = force[2];
    this.#linkage.push(this.#force);
    const torques = this.#order.map((joint) => this.settings.torqueScale * this.#linkage.torques[joint]);
    const excess = Math.max(...torques.map((torque) => Math.abs(torque) / MOST_TORQUE), 1);
    const limited = torques.map((torque) => (excess < Infinity ? torque / excess : 0));
    this.#send([EXCHANGE, ID], limited);
  }

  /** The firmware keeps its last torque for ever, so the zero has to be out before the port closes. */
  async close(): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const parting = async (): Promise<void> => {
      await this.#sending;
      await Promise.allSettled([this.#writer.close(), this.#reader.cancel()]);
      this.#writer.releaseLock();
      this.#reader.releaseLock();
      await this.port.close();
    };
    await Promise.race([parting().catch(() => {}), new Promise((resolve) => (timer = setTimeout(resolve, PARTING)))]);
    clearTimeout(timer);
  }

  /** This also declares the present pose to be home. */
  #setUp(): void {
    const { ports, directions, offsets, countsPerTurn } = this.settings;
    const wiring = [
      (1 << (ports[0] - 1)) | (1 << (ports[1] - 1)),
      ...this.#order.map((joint) => Number(directions[joint] === 'ccw')),
    ];
    const [analogPins, pwmPins] = [0, 0];
    this.#send(
      [SET_UP, ID, ...wiring, ...wiring, analogPins, pwmPins],
      this.#order.flatMap((joint) => [offsets[joint], countsPerTurn]),
    );
  }

  #send(bytes: number[], floats: number[]): void {
    const message = new Uint8Array(bytes.length + 4 * floats.length);
    const view = new DataView(message.buffer);
    message.set(bytes);
    for (const [index, value] of floats.entries()) view.setFloat32(bytes.length + 4 * index, value, true);
    this.#sending = this.#writer.write(message).catch(() => {});
  }

  async #listen(): Promise<void> {
    for (let chunk = await this.#reader.read(); !chunk.done; chunk = await this.#reader.read()) {
      this.#pending = [...this.#pending, ...chunk.value];
      while (this.#pending.length >= REPLY_BYTES) this.#pending.splice(0, this.#takeReply() ? REPLY_BYTES : 1);
    }
  }

  /** Replies have no frame or checksum. After a lost byte, the next that starts with the id and makes sense is taken. */
  #takeReply(): boolean {
    const view = new DataView(Uint8Array.from(this.#pending.slice(0, REPLY_BYTES)).buffer);
    const angles = this.#order.map((slot) => view.getFloat32(1 + 4 * slot, true));
    const isSensible = angles.every((angle, joint) => Math.abs(angle - this.settings.offsets[joint]) < WIDEST_SWING);
    if (view.getUint8(0) !== ID || !isSensible) return false;
    // Parts of two replies can make sense too. The old pose then stands once more, which keeps the exchange going.
    const hasLeapt = angles.some((angle, joint) => Math.abs(angle - this.#angles[joint]) > LARGEST_LEAP);
    this.#isDoubting = hasLeapt && !this.#isDoubting;
    if (!this.#isDoubting) this.#angles = angles;
    this.#isFresh = true;
    return true;
  }
}
