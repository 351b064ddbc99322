import { DIRECTORY_ADDRESS } from '../../../engine/compute/cpu/heap.ts';
import type { Strip } from '../../../engine/compute/library.ts';
import { isLane } from '../scalar/builder.ts';
import type { Value } from '../scalar/ir.ts';
import {
  assemble,
  extract,
  get,
  integer,
  LANES,
  scalarConstant,
  scalarType,
  set,
  shuffle,
  splat,
  vectorConstant,
} from './instructions.ts';
import { type Uniformity, VARYING } from './uniformity.ts';

/** The lanes that are running: at least one, wherever memory is touched but by a scatter. Width 1 has no mask. */
export const MASK = '$mask';

/** Where this thread's idle lanes store. It is 0 only if no other thread is running. */
export const SINK = '$sink';

export function loadDirectory(slot: number): string {
  return `(i32.load ${integer(DIRECTORY_ADDRESS + 4 * slot)})`;
}

export function addressOf({ slot, words }: Strip, row: string): string {
  return `(i32.add ${loadDirectory(slot)} (i32.mul ${row} ${integer(4 * words)}))`;
}

/** The locals of one function, and how to spell each value as a scalar or as a vector. */
export class Registers {
  private readonly locals = new Map<string, string>();
  private readonly slots = new Set<number>();

  constructor(readonly uniformity: Uniformity) {}

  local(name: string, type: 'i32' | 'f32' | 'v128'): string {
    this.locals.set(name, type);
    return name;
  }

  temporary(type: 'i32' | 'f32' | 'v128'): string {
    return this.local(`$t${this.locals.size}`, type);
  }

  declarations(): string[] {
    return [...this.locals].map(([name, type]) => `(local ${name} ${type})`);
  }

  /** Reads the entries of the directory that have been used since the last call. */
  readDirectory(): string[] {
    const reads = [...this.slots].map((slot) => set(`$slot${slot}`, loadDirectory(slot)));
    this.slots.clear();
    return reads;
  }

  directory(slot: number): string {
    this.slots.add(slot);
    return get(this.local(`$slot${slot}`, 'i32'));
  }

  isVector(value: Value): boolean {
    return value.packed || this.uniformity.stride(value) === VARYING;
  }

  /** The local that holds a value. */
  home(value: Value): string {
    return this.local(`$v${value.id}`, this.isVector(value) ? 'v128' : scalarType(value.scalar));
  }

  /** A value in the form that `like` is held in. */
  as(like: Value, value: Value): string {
    return this.isVector(like) ? this.vector(value) : this.scalar(value);
  }

  /** The value in lane 0, of one that is not a vector. */
  scalar(value: Value): string {
    const { op, scalar, number, args } = value;
    if (op === 'constant') return scalarConstant(scalar, number);
    if (op === 'row' || op === 'segment') return get(`$${op}`);
    if (op === 'directory') return this.directory(number);
    if (op === 'bitmask') return `(i32x4.bitmask ${this.vector(args[0])})`;
    return isLane(value) ? extract(scalar, this.vector(args[0]), number) : get(this.home(value));
  }

  vector(value: Value): string {
    const { op, scalar, number, args } = value;
    if (op === 'constant') return vectorConstant(scalar, [number]);
    if (op === 'pack') return this.pack(value);
    if (isLane(value)) return shuffle(this.vector(args[0]), this.vector(args[0]), [number, number, number, number]);
    if (this.isVector(value)) return get(this.home(value));
    const stride = this.uniformity.stride(value);
    const spread = splat(scalar, this.scalar(value));
    return stride === 0
      ? spread
      : `(i32x4.add ${spread} ${vectorConstant(
          'u32',
          LANES.map((lane) => lane * stride),
        )})`;
  }

  private pack({ scalar, args }: Value): string {
    if (args.every(({ op }) => op === 'constant'))
      return vectorConstant(
        scalar,
        args.map(({ number }) => number),
      );
    const sources = [...new Set(args.map((part) => part.args[0]))];
    if (!args.every(isLane) || sources.length > 2)
      return assemble(
        scalar,
        args.map((part) => this.scalar(part)),
      );
    const lanes = args.map((part) => 4 * sources.indexOf(part.args[0]) + part.number);
    return shuffle(this.vector(sources[0]), this.vector(sources[1] ?? sources[0]), [...lanes, lanes[0]].slice(0, 4));
  }
}
