import { BackendError } from '../../errors.ts';
import type { KernelLibrary } from '../library.ts';
import { type Views, viewsOf } from '../strips.ts';

export const PAGE_BYTES = 65536;
const MOST_BYTES = 2 ** 32 - PAGE_BYTES;
const CACHE_LINE_BYTES = 64;

/** The bytes below it take the stores of lanes that are switched off, while one thread runs alone. */
export const DIRECTORY_ADDRESS = 64;
/** Kept free around the strips, because an evenly spaced load fetches four rows even if it wants fewer. */
export const MARGIN_BYTES = 4096;

/** A memory that threads can share, if the platform has such a thing and the address space for it. */
export function sharedMemory(): WebAssembly.Memory | undefined {
  if (typeof SharedArrayBuffer !== 'function' || globalThis.crossOriginIsolated === false) return undefined;
  try {
    return new WebAssembly.Memory({ initial: 1, maximum: MOST_BYTES / PAGE_BYTES, shared: true });
  } catch {
    return undefined;
  }
}

/** The WebAssembly memory: a directory of capacities and byte addresses, scratch space, and then the strips. */
export class Heap {
  /** The address of the scratch space, which never moves. */
  readonly scratch: number;
  views: Views;
  /** The slots of the tables that have a row for each segment of some kernel. */
  private readonly segmentTables: readonly number[];

  constructor(
    private readonly library: KernelLibrary,
    capacities: Uint32Array,
    readonly memory: WebAssembly.Memory,
    private readonly scratchBytes: number,
  ) {
    this.scratch = alignToLine(DIRECTORY_ADDRESS + 4 * library.slots);
    this.views = viewsOf(memory.buffer);
    this.segmentTables = [...new Set(library.kernels.flatMap(({ rows }) => rows?.segments?.limits ?? []))];
    this.resize(capacities);
  }

  /** The index in `views` at which the strip with this slot starts. */
  start(slot: number): number {
    return this.views.u32[DIRECTORY_ADDRESS / 4 + slot] >>> 2;
  }

  /** The rows of the table with this slot. */
  capacity(slot: number): number {
    return this.views.u32[DIRECTORY_ADDRESS / 4 + slot];
  }

  /** Lays the strips out for capacities that are no smaller than before, and keeps their rows. */
  resize(capacities: Uint32Array): void {
    const moves: { slot: number; to: number; kept: number; words: number }[] = [];
    let end = alignToLine(this.scratch + this.scratchBytes + MARGIN_BYTES);
    for (const table of this.library.tables) {
      const oldRows = this.capacity(table.slot);
      for (const { slot, words } of table.columns.flatMap((column) => column.strips)) {
        const bytes = 4 * words * capacities[table.slot];
        moves.push({ slot, to: end / 4, kept: words * oldRows, words: bytes / 4 });
        // The spare line keeps strips of a round size from competing for the same cache sets.
        end += table.singleton ? 16 : alignToLine(bytes) + CACHE_LINE_BYTES;
      }
      end = alignToLine(end);
    }
    // A kernel may read a segment's row of a table that is too short to have one, and then ignore it.
    this.growTo(end + MARGIN_BYTES + 16 * Math.max(0, ...this.segmentTables.map((slot) => capacities[slot])));

    // Strips only move up, so going from last to first overwrites nothing that is still needed.
    const { u32 } = this.views;
    for (const { slot, to, kept, words } of moves.reverse()) {
      const from = this.start(slot);
      if (from !== to) u32.copyWithin(to, from, from + kept);
      u32.fill(0, to + kept, to + words);
      u32[DIRECTORY_ADDRESS / 4 + slot] = 4 * to;
    }
    u32.set(capacities, DIRECTORY_ADDRESS / 4);
  }

  private growTo(bytes: number): void {
    const missing = bytes - this.memory.buffer.byteLength;
    if (missing <= 0) return;
    const problem = `the scene needs ${Math.ceil(bytes / 2 ** 20)} MiB, too much for WebAssembly; use fewer elements`;
    if (bytes > MOST_BYTES) throw new BackendError(problem);
    try {
      this.memory.grow(Math.ceil(missing / PAGE_BYTES));
    } catch (cause) {
      throw new BackendError(problem, { cause });
    }
    this.views = viewsOf(this.memory.buffer);
  }
}

function alignToLine(bytes: number): number {
  return Math.ceil(bytes / CACHE_LINE_BYTES) * CACHE_LINE_BYTES;
}
