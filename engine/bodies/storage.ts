import type { Backend, Column, ColumnData } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { allocateRows, fillColumn, writeRow } from '../compute/rows.ts';
import { type Range, RangeAllocator } from './range-allocator.ts';
import type { Run } from './topology-patch.ts';

export type TableName = keyof typeof tables;
/** Where kernels find a body's rows of a table. The field has that table's name, in a table with a row for each body. */
export type RangeField = Record<keyof Range, Column>;

/** The device's tables, and which of their rows are taken. */
export class Storage {
  readonly #allocators = new Map<TableName, RangeAllocator>();

  constructor(readonly backend: Backend) {}

  allocator(table: TableName): RangeAllocator {
    if (!this.#allocators.has(table)) this.#allocators.set(table, new RangeAllocator());
    return this.#allocators.get(table) as RangeAllocator;
  }

  /** Returns what forgets the rows handed out from now on, once they are back. The tables may not have grown to them. */
  mark(): () => void {
    const ends = new Map([...this.#allocators].map(([table, { end }]) => [table, end]));
    return () => {
      for (const [table, allocator] of this.#allocators) allocator.retreat(ends.get(table) ?? 0);
    };
  }

  /** Grows by half as much again, so that growth is rare. */
  fit(table: string, rows: number): void {
    const capacity = this.backend.capacity(table);
    if (rows > capacity) this.backend.reserve({ [table]: Math.max(rows, Math.ceil(1.5 * capacity)) });
  }

  /** Makes room for rows and zeroes them, so that nothing is inherited from an earlier owner. */
  clear(table: TableName, { start, count }: Range): void {
    const reused = Math.min(count, this.backend.capacity(table) - start);
    const { backend } = this;
    if (reused > 0 && backend.zero) backend.zero(table, start, reused);
    else if (reused > 0) for (const column of columnsIn(table)) backend.write(column, start, zerosFor(column, reused));
    this.fit(table, start + count);
  }
}

/** The rows that one body holds. */
export class BodyRows {
  /** Its row in `bodies`, and in the other tables that have one for each body. */
  readonly row: number;
  readonly #ranges = new Map<TableName, Range>();
  /** The rows that it has taken, and not only mirrored: those that it gives back when it is patched, and those that it keeps. */
  readonly #taken = new Map<TableName, Range>();
  readonly #lasting = new Map<TableName, Range>();
  /** The counts of its ranges on the device. */
  readonly #counts = new Map<Column, number>();

  constructor(readonly storage: Storage) {
    this.row = storage.allocator('bodies').take(1).start;
    this.#ranges.set('bodies', { start: this.row, count: 1 });
  }

  range(table: TableName): Range {
    return this.#ranges.get(table) ?? { start: 0, count: 0 };
  }

  /**
   * Takes cleared rows of a table for this body, and returns the first. With `room` it sets that many aside, and they
   * outlast `vacate`: a later call for the same room finds them as they were.
   */
  take(table: TableName, count: number, room?: number): number {
    const held = this.#lasting.get(table);
    const { start } = held && held.count === room ? held : this.#takeAnew(table, count, room);
    this.#ranges.set(table, { start, count });
    return start;
  }

  /** Likewise, and makes them the body's range in that table. */
  claim(field: RangeField, count: number, room?: number): void {
    const { backend } = this.storage;
    const table = tableOf(field);
    const held = this.#lasting.get(table);
    const start = this.take(table, count, room);
    this.share(field);
    const layout = tables[table];
    const isKept = held && held === this.#lasting.get(table);
    if ('body' in layout && !isKept) fillColumn(backend, layout.body, start, room ?? count, this.row);
  }

  /** Gives another field the range that the body has in that field's table. */
  share(field: RangeField): void {
    const range = this.range(tableOf(field));
    writeRow(this.storage.backend, field, this.row, range);
    this.#counts.set(field.count, range.count);
  }

  /** Takes the rows of `table` that run parallel to this body's rows of `like`. */
  mirror(table: TableName, like: TableName): void {
    this.storage.clear(table, this.range(like));
    this.#ranges.set(table, this.range(like));
  }

  /** Writes this body's rows of a column. */
  write(column: Column, data: ColumnData): void {
    if (data.length > 0)
      this.storage.backend.write(column, (this.#ranges.get(column.table as TableName) as Range).start, data);
  }

  /** Writes only these runs of them. */
  writeRuns(column: Column, data: ColumnData, runs: readonly Run[]): void {
    const { start } = this.range(column.table as TableName);
    for (const { first, end } of runs)
      this.storage.backend.write(
        column,
        start + first,
        data.subarray(column.components * first, column.components * end),
      );
  }

  /** Empties its ranges on the device, so that kernels pass over it, or fills them again. It keeps its rows. */
  setHidden(isHidden: boolean): void {
    for (const [column, count] of this.#counts)
      fillColumn(this.storage.backend, column, this.row, 1, isHidden ? 0 : count);
  }

  /** Gives back all but its row in `bodies` and those that last. */
  vacate(): void {
    this.setHidden(true);
    this.#counts.clear();
    for (const [table, range] of this.#taken) this.storage.allocator(table).giveBack(range);
    this.#taken.clear();
    for (const table of this.#ranges.keys())
      if (table !== 'bodies' && !this.#lasting.has(table)) this.#ranges.delete(table);
  }

  release(): void {
    const { storage } = this;
    this.setHidden(true);
    for (const [table, range] of [...this.#taken, ...this.#lasting]) storage.allocator(table).giveBack(range);
    storage.allocator('bodies').giveBack(this.range('bodies'));
    storage.clear('bodies', this.range('bodies'));
  }

  #takeAnew(table: TableName, count: number, room?: number): Range {
    const allocator = this.storage.allocator(table);
    const held = this.#lasting.get(table);
    if (held) allocator.giveBack(held);
    this.#lasting.delete(table);
    const range = allocator.take(room ?? count);
    (room === undefined ? this.#taken : this.#lasting).set(table, range);
    this.storage.clear(table, range);
    return range;
  }
}

function tableOf({ start }: RangeField): TableName {
  return start.field.split('.')[0] as TableName;
}

const columnLists: Partial<Record<TableName, Column[]>> = {};

function columnsIn(table: TableName): Column[] {
  columnLists[table] ??= columnsOf(tables[table]);
  return columnLists[table];
}

/** A spawn clears hundreds of columns, and allocating for each costs more than writing it. */
const SHARED_ZEROS = 1 << 14;
const zeros = {
  f32: new Float32Array(SHARED_ZEROS),
  u32: new Uint32Array(SHARED_ZEROS),
  i32: new Int32Array(SHARED_ZEROS),
};

function zerosFor(column: Column, rows: number): ColumnData {
  const length = rows * column.components;
  return length <= SHARED_ZEROS ? zeros[column.scalar].subarray(0, length) : allocateRows(column, rows);
}

function columnsOf(layout: object): Column[] {
  return 'scalar' in layout ? [layout as Column] : Object.values(layout).flatMap(columnsOf);
}
