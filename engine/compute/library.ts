import { BackendError } from '../errors.ts';
import type { Column, ColumnData } from './backend.ts';

/** A stretch of storage with one entry for each row of a table. A matrix column has nine; any other has one. */
export interface Strip {
  /** Where the directory holds this strip's offset. */
  readonly slot: number;
  /** 32-bit words a row. */
  readonly words: 1 | 4;
  /** The buffer that holds it on WebGPU. */
  readonly arena: number;
}

export interface StoredColumn extends Column {
  readonly strips: readonly Strip[];
}

export interface StoredTable {
  readonly name: string;
  readonly singleton: boolean;
  /** Where the directory holds this table's capacity. */
  readonly slot: number;
  readonly columns: readonly StoredColumn[];
}

export type Combiner = 'add' | 'min' | 'max';

/** One number of a reducing kernel's result, and where it ends up. */
export interface ReducedWord {
  readonly strip: Strip;
  readonly component: number;
  readonly scalar: Column['scalar'];
  readonly combiner: Combiner;
}

export interface Reduction {
  /** The path of the field that takes the result, such as `bodies.line`. */
  readonly target: string;
  /** The table of that field. */
  readonly table: string;
  readonly words: readonly ReducedWord[];
}

/** Where to find the rows that a kernel visits. Every number is a slot of the directory. */
export interface Rows {
  readonly capacity: number;
  /** The strip with each segment's number of rows. Without `segments` there is one, which starts at row 0. */
  readonly count: number;
  /** The strips with their first rows and their number, and the capacities that bound that number. */
  readonly segments?: { readonly start: number; readonly count: number; readonly limits: readonly number[] };
}

export interface CompiledKernel {
  readonly name: string;
  /** The table whose rows it visits; a `@once` kernel has none. */
  readonly table?: string;
  readonly rows?: Rows;
  readonly reduction?: Reduction;
  /** Whether it writes `gates.open`. */
  readonly steers: boolean;
  /** Set if a team of invocations runs each row. */
  readonly team?: true;
  /** The entries of the library's `wgsl` that it needs. */
  readonly declarations: readonly number[];
}

/** What the kernel build hands to the back ends. Each needs only its own of `wgsl` and `wasm`. */
export interface KernelLibrary {
  readonly tables: readonly StoredTable[];
  /** Words in the directory, through which kernels find capacities and strips. */
  readonly slots: number;
  readonly kernels: readonly CompiledKernel[];
  /** Module-scope declarations, with table accesses rewritten. Entry points are added when a pipeline is made. */
  readonly wgsl?: readonly string[];
  /** A WebAssembly module, gzipped and then in base64, which exports each kernel by name. */
  readonly wasm?: string;
}

/** The result of reducing no rows. Floats stop short of infinity, which WGSL need not support. */
export function identityOf({ scalar, combiner }: ReducedWord): number {
  if (combiner === 'add') return 0;
  const [lowest, highest] = { f32: [-3e38, 3e38], u32: [0, 0xffffffff], i32: [-0x80000000, 0x7fffffff] }[scalar];
  return combiner === 'min' ? highest : lowest;
}

export const ARRAY_TYPES = { f32: Float32Array, u32: Uint32Array, i32: Int32Array } as const;

/** Finds a library's tables, columns and kernels, and keeps the capacities. Shared by the back ends. */
export class Catalog {
  /** Rows, by the table's slot. */
  readonly capacities: Uint32Array;
  private readonly tables = new Map<string, StoredTable>();
  private readonly kernels = new Map<string, CompiledKernel>();
  private readonly columns = new WeakMap<Column, StoredColumn>();

  constructor(readonly library: KernelLibrary) {
    for (const table of library.tables) this.tables.set(table.name, table);
    for (const kernel of library.kernels) this.kernels.set(kernel.name, kernel);
    this.capacities = Uint32Array.from(library.tables, (table) => (table.singleton ? 1 : 0));
  }

  table(name: string): StoredTable {
    return this.tables.get(name) ?? refuse(`there is no table named ${name}`);
  }

  kernel(name: string): CompiledKernel {
    return this.kernels.get(name) ?? refuse(`there is no kernel named ${name}`);
  }

  column(column: Column): StoredColumn {
    let stored = this.columns.get(column);
    if (stored === undefined) {
      stored = this.table(column.table).columns.find(({ field }) => field === column.field);
      this.columns.set(column, stored ?? refuse(`there is no column ${nameOf(column)}`));
    }
    return stored as StoredColumn;
  }

  /** The strip of a column that holds one `u32` a row. */
  indexStrip(column: Column): Strip {
    if (column.scalar !== 'u32' || column.components !== 1) refuse(`${nameOf(column)} must be a u32 column`);
    return this.column(column).strips[0];
  }

  capacity(table: string): number {
    return this.capacities[this.table(table).slot];
  }

  /** The capacities once `wanted` is met, or nothing if no table would grow. */
  grown(wanted: Readonly<Record<string, number>>): Uint32Array | undefined {
    let capacities: Uint32Array | undefined;
    for (const [name, rows] of Object.entries(wanted)) {
      const { slot, singleton } = this.table(name);
      if (!Number.isInteger(rows) || rows < 0 || rows > (singleton ? 1 : 0x7fffffff)) {
        refuse(`the table ${name} cannot have ${rows} rows`);
      }
      if (rows <= this.capacities[slot]) continue;
      capacities ??= this.capacities.slice();
      capacities[slot] = rows;
    }
    return capacities;
  }

  /** Checks a copy of `count` rows between a column and `data`, in either direction. */
  checkCopy(column: Column, first: number, count: number, data: ColumnData): StoredColumn {
    const stored = this.column(column);
    const capacity = this.capacity(column.table);
    if (!(data instanceof ARRAY_TYPES[stored.scalar])) {
      refuse(`${nameOf(column)} needs a ${ARRAY_TYPES[stored.scalar].name}`);
    }
    if (!Number.isInteger(count) || count < 0 || data.length < count * stored.components) {
      refuse(`${data.length} numbers do not make whole rows of ${nameOf(column)} (${count} of ${stored.components})`);
    }
    if (!Number.isInteger(first) || first < 0 || first + count > capacity) {
      refuse(`rows ${first} to ${first + count} of ${nameOf(column)} are outside its capacity of ${capacity}`);
    }
    return stored;
  }
}

function nameOf({ table, field }: Column): string {
  return field === '' ? table : `${table}.${field}`;
}

function refuse(problem: string): never {
  throw new BackendError(problem);
}
