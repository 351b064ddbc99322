import type { Body } from '../bodies/body.ts';
import type { TableName } from '../bodies/storage.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { Read } from '../compute/backend.ts';
import { copyRows, countTo, putIndices } from '../mesh/ordering.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Memory } from '../terms/history.ts';
import { memoryColumns, type Term } from '../terms/term.ts';
import type { Command } from './protocol.ts';

/**
 * Keeps what a body's material remembers while the body is off the device, so that a dent outlives being disabled or
 * made again. Reading takes time and commands cannot wait, so a memory goes back on the device in `settle`.
 */
export class Memories {
  readonly #kept = new Map<number, Promise<Memory>>();
  /** Bodies that are back, and have yet to get theirs. */
  readonly #due = new Map<number, DeviceBody>();

  constructor(readonly terms: readonly Term[]) {}

  /** For a body that is off the device. With no memory, it will start as new. */
  set(id: number, memory?: Memory): void {
    if (memory) this.#kept.set(id, Promise.resolve(memory));
    else this.#kept.delete(id);
  }

  /** The successor may be on the device already. */
  inherit({ id, from, parts }: Extract<Command, { type: 'inherit' }>, deviceBody?: DeviceBody): void {
    const memory = this.#kept.get(from)?.then((old) => inherited(old, parts));
    if (!memory) return;
    memory.catch(() => {});
    this.#kept.set(id, memory);
    if (deviceBody) this.noteAdded(id, deviceBody);
  }

  /** For a body that is patched before its memory is back on the device. */
  applyPatch(id: number, body: Body, patch: TopologyPatch): void {
    if (this.#due.has(id)) this.inherit({ type: 'inherit', id, from: id, parts: partsAfter(this.terms, body, patch) });
  }

  noteAdded(id: number, deviceBody: DeviceBody): void {
    if (this.#kept.has(id)) this.#due.set(id, deviceBody);
  }

  /** While it still has its rows. */
  noteRemoved(id: number, deviceBody: DeviceBody): void {
    if (this.#due.delete(id) || memoryColumns(this.terms, deviceBody.body).length === 0) return;
    const memory = readMemory(this.terms, deviceBody);
    // Nobody may ever ask for it, and whoever does hears of the failure.
    memory.catch(() => {});
    this.#kept.set(id, memory);
  }

  /** Before a step or a report. What a body has no more use for is dropped, and what it lacks starts as new. */
  async settle(): Promise<void> {
    for (const [id, { body, bodyRows }] of this.#due) {
      const memory = (await this.#kept.get(id)) as Memory;
      for (const { name, column, first } of memoryColumns(this.terms, body))
        if (memory[name])
          bodyRows.storage.backend.write(column, bodyRows.range(column.table as TableName).start + first, memory[name]);
      this.#kept.delete(id);
      this.#due.delete(id);
    }
  }

  /** Of every body that has one, on the device or off it. */
  async all(deviceBodies: ReadonlyMap<number, DeviceBody>): Promise<Map<number, Memory>> {
    await this.settle();
    const all = new Map<number, Memory>();
    for (const [id, memory] of this.#kept) all.set(id, await memory);
    for (const [id, deviceBody] of deviceBodies)
      if (memoryColumns(this.terms, deviceBody.body).length > 0) all.set(id, await readMemory(this.terms, deviceBody));
    return all;
  }
}

export type MemorySources = Extract<Command, { type: 'inherit' }>['parts'];

/** A memory in a successor's rows. */
export function inherited(old: Memory, parts: MemorySources): Memory {
  const known = parts.filter(({ name }) => old[name]);
  return Object.fromEntries(
    known.map(({ name, width, rows }) => [
      name,
      copyRows(old[name], rows, width, new Float32Array(width * rows.length)),
    ]),
  );
}

/** Where each row of a patched body's memory comes from. */
export function partsAfter(terms: readonly Term[], body: Body, { rows, sources }: TopologyPatch): MemorySources {
  const columns = memoryColumns(terms, body);
  const origins = putIndices(countTo(columns[0]?.count ?? 0), rows, sources);
  return columns.map(({ name, column }) => ({ name, width: column.components, rows: origins }));
}

/** A blank memory, and the reads that fill it from the device. */
export function planMemory(terms: readonly Term[], { body, bodyRows }: DeviceBody): { memory: Memory; reads: Read[] } {
  const reads = memoryColumns(terms, body).map(({ name, column, first, count }) => ({
    name,
    column,
    first: bodyRows.range(column.table as TableName).start + first,
    count,
    into: new Float32Array(count * column.components),
  }));
  return { memory: Object.fromEntries(reads.map(({ name, into }) => [name, into])), reads };
}

async function readMemory(terms: readonly Term[], deviceBody: DeviceBody): Promise<Memory> {
  const { memory, reads } = planMemory(terms, deviceBody);
  await deviceBody.bodyRows.storage.backend.submit([], reads);
  return memory;
}
