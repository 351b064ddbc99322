import type { Body, Solid } from '../bodies/body.ts';
import type { TableName } from '../bodies/storage.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { Read } from '../compute/backend.ts';
import { type Memory, memoryColumns } from '../features/solid/tissue/memory.ts';
import { copyRows, countTo, putIndices } from '../mesh/ordering.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Command } from './protocol.ts';

/**
 * Keeps what a body's material remembers while the body is off the device, so that a dent outlives being disabled or
 * made again. Reading takes time and commands cannot wait, so a memory goes back on the device in `settle`.
 */
export class Memories {
  readonly #kept = new Map<number, Promise<Memory>>();
  /** Bodies that are back, and have yet to get theirs. */
  readonly #due = new Map<number, DeviceBody>();

  /** For a body that is off the device. With no memory, it will start as new. */
  set(id: number, memory?: Memory): void {
    if (memory) this.#kept.set(id, Promise.resolve(memory));
    else this.#kept.delete(id);
  }

  /** The heir may be on the device already. */
  inherit({ id, from, parts }: Extract<Command, { type: 'inherit' }>, deviceBody?: DeviceBody): void {
    const memory = this.#kept.get(from)?.then((old) => inherited(old, parts));
    if (!memory) return;
    memory.catch(() => {});
    this.#kept.set(id, memory);
    if (deviceBody) this.noteArrival(id, deviceBody);
  }

  /** For a body that is amended before its memory is back on the device. */
  applyPatch(id: number, body: Body, patch: TopologyPatch): void {
    if (this.#due.has(id)) this.inherit({ type: 'inherit', id, from: id, parts: partsAfter(patch, body) });
  }

  noteArrival(id: number, deviceBody: DeviceBody): void {
    if (this.#kept.has(id)) this.#due.set(id, deviceBody);
  }

  /** While it still has its rows. */
  noteDeparture(id: number, deviceBody: DeviceBody): void {
    if (this.#due.delete(id) || memoryColumns(deviceBody.body).length === 0) return;
    const memory = readMemory(deviceBody);
    // Nobody may ever ask for it, and whoever does hears of the failure.
    memory.catch(() => {});
    this.#kept.set(id, memory);
  }

  /** Before a step or a report. What a body has no more use for is dropped, and what it lacks starts as new. */
  async settle(): Promise<void> {
    for (const [id, { body, bodyRows }] of this.#due) {
      const memory = (await this.#kept.get(id)) as Memory;
      for (const { name, column, first } of memoryColumns(body))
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
      if (memoryColumns(deviceBody.body).length > 0) all.set(id, await readMemory(deviceBody));
    return all;
  }
}

export type Parts = Extract<Command, { type: 'inherit' }>['parts'];

/** A memory in an heir's rows. */
export function inherited(old: Memory, parts: Parts): Memory {
  const known = parts.filter(({ name }) => old[name]);
  return Object.fromEntries(
    known.map(({ name, width, rows }) => [
      name,
      copyRows(old[name], rows, width, new Float32Array(width * rows.length)),
    ]),
  );
}

/** Where each row of an amended body's memory comes from. */
export function partsAfter({ rows, sources }: TopologyPatch, body: Body): Parts {
  const origins = putIndices(countTo((body.solid as Solid).volumes.length), rows, sources);
  return memoryColumns(body).map(({ name, column }) => ({ name, width: column.components, rows: origins }));
}

/** A blank memory, and the reads that fill it from the device. */
export function planMemory({ body, bodyRows }: DeviceBody): { memory: Memory; reads: Read[] } {
  const reads = memoryColumns(body).map(({ name, column, first, count }) => ({
    name,
    column,
    first: bodyRows.range(column.table as TableName).start + first,
    count,
    into: new Float32Array(count * column.components),
  }));
  return { memory: Object.fromEntries(reads.map(({ name, into }) => [name, into])), reads };
}

async function readMemory(deviceBody: DeviceBody): Promise<Memory> {
  const { memory, reads } = planMemory(deviceBody);
  await deviceBody.bodyRows.storage.backend.submit([], reads);
  return memory;
}
