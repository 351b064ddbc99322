import { BackendError } from '../../errors.ts';
import type { Backend, Column, ColumnData, Gate, Operation, Program, Read, Run } from '../backend.ts';
import { Catalog, type KernelLibrary } from '../library.ts';
import { packStrip, unpackStrip } from '../strips.ts';
import { type WholeKernel, widestPartial } from './blocks.ts';
import { moduleOf } from './compile.ts';
import { Heap, sharedMemory } from './heap.ts';
import { prepareSort } from './sort.ts';
import { autoThreads, Demand } from './threads/auto.ts';
import { Pool } from './threads/pool.ts';
import { shareKernel } from './threads/share.ts';

/** A compiled kernel or a sort. A kernel that reduces overwrites its target if `fresh` is 1, and adds to it if 0. */
interface Task {
  readonly name: string;
  readonly run: WholeKernel;
  readonly fresh: number;
}

/** An operation with its names looked up. All kinds share one shape, which keeps the interpreter monomorphic. */
interface Step {
  readonly gate: Gate;
  readonly tasks: readonly Task[];
  readonly times: number;
  readonly body: readonly Step[];
}

/** What a back end lets go of when it is disposed. */
interface Live {
  readonly heap: Heap;
  readonly exports: WebAssembly.Exports;
  pool?: Pool;
  /** A pool that has not been started, and what says when to. */
  deferred?: { readonly demand: Demand; readonly open: () => Promise<Pool | undefined> };
}

export interface CpuOptions {
  /** The most to use, with the calling one. `'auto'` goes by the cores, and starts them on demand. Default: 1. */
  readonly threads?: number | 'auto';
  /** How many cores `'auto'` leaves to other threads. Default: 0. */
  readonly spareCores?: number;
  /** Shares every kernel among the threads, even where that is slower, so that tests reach them all. */
  readonly sharesAll?: boolean;
}

const DONE = Promise.resolve();
/** Ends the workers of a back end that was dropped without `dispose`. */
const abandoned = new FinalizationRegistry<Pool>((pool) => pool.close());

/**
 * Runs the kernels as WebAssembly SIMD, on the calling thread and any workers. A submission is finished when `submit`
 * returns, though its promise also waits for any workers that it starts.
 */
export class CpuBackend implements Backend {
  readonly kind = 'cpu';
  readonly description: string;
  /** Set this to a map, and the milliseconds spent in each kernel and sort are added to it. */
  profile: Map<string, number> | undefined;
  private programs = new WeakMap<Program, readonly Step[]>();
  private steps = new WeakMap<Operation, Step>();
  private readonly gateSlot: number;
  private live: Live | undefined;

  static async create(
    library: KernelLibrary,
    { threads: asked = 1, spareCores, sharesAll = false }: CpuOptions = {},
  ): Promise<CpuBackend> {
    const catalog = new Catalog(library);
    const threads = asked === 'auto' ? await autoThreads(spareCores) : asked;
    const shared = threads > 1 ? sharedMemory() : undefined;
    const memory = shared ?? new WebAssembly.Memory({ initial: 1 });
    const scratchBytes = shared ? Pool.scratchBytes(library, threads) : 2 * widestPartial(library);
    const heap = new Heap(library, catalog.capacities, memory, scratchBytes);
    const module = await moduleOf(library, shared !== undefined);
    const { exports } = await WebAssembly.instantiate(module, { host: { memory } });
    const open = (): Promise<Pool | undefined> => Pool.open(library, module, exports, heap, threads);
    if (shared && asked === 'auto') {
      const deferred = { demand: new Demand(), open };
      return new CpuBackend(catalog, { heap, exports, deferred }, sharesAll, `up to ${threads} threads`);
    }
    const pool = shared && (await open());
    return new CpuBackend(catalog, { heap, exports, pool }, sharesAll, pool ? `${pool.threads} threads` : '1 thread');
  }

  private constructor(
    private readonly catalog: Catalog,
    live: Live,
    private readonly sharesAll: boolean,
    threads: string,
  ) {
    this.live = live;
    this.description = `WebAssembly SIMD, ${threads}`;
    this.gateSlot = catalog.table('gates').columns[0].strips[0].slot;
    if (live.pool) abandoned.register(this, live.pool);
  }

  /** How many blocks of rows the workers have run. */
  get blocksByWorkers(): number {
    return this.state().pool?.blocksByWorkers ?? 0;
  }

  capacity(table: string): number {
    return this.catalog.capacity(table);
  }

  reserve(capacities: Readonly<Record<string, number>>): void {
    const { heap } = this.state();
    const grown = this.catalog.grown(capacities);
    if (!grown) return;
    heap.resize(grown);
    this.catalog.capacities.set(grown);
  }

  write(column: Column, first: number, data: ColumnData): void {
    this.copy(packStrip, column, first, data.length / column.components, data);
  }

  zero(table: string, first: number, count: number): void {
    const { heap } = this.state();
    const { u32 } = heap.views;
    for (const { strips } of this.catalog.table(table).columns)
      for (const { slot, words } of strips) {
        const start = heap.start(slot) + first * words;
        u32.fill(0, start, start + count * words);
      }
  }

  submit(program: Program, reads: readonly Read[] = []): Promise<void> {
    try {
      const { heap, pool, deferred } = this.state();
      pool?.check();
      for (const { column, first, count, into } of reads) this.catalog.checkCopy(column, first, count, into);
      const steps = this.prepare(program);
      const start = performance.now();
      this.execute(steps, heap.views.i32, heap.start(this.gateSlot), heap.scratch);
      if (steps.length > 0) deferred?.demand.record(performance.now() - start);
      for (const { column, first, count, into } of reads) this.copy(unpackStrip, column, first, count, into);
      return deferred?.demand.wantsWorkers ? this.startWorkers(deferred.open) : DONE;
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) return Promise.reject(error);
      return Promise.reject(new BackendError(`a kernel failed: ${error.message}`, { cause: error }));
    }
  }

  dispose(): void {
    this.live?.pool?.close();
    this.live = undefined;
  }

  /** Workers start only while the event loop turns, which a loop of steps would never let it do unless one waited. */
  private async startWorkers(open: () => Promise<Pool | undefined>): Promise<void> {
    this.state().deferred = undefined;
    const pool = await open();
    if (!pool) return;
    if (!this.live) return pool.close();
    this.live.pool = pool;
    abandoned.register(this, pool);
    // What was prepared so far runs on one thread.
    this.programs = new WeakMap();
    this.steps = new WeakMap();
  }

  private state(): Live {
    if (!this.live) throw new BackendError('the back end was disposed');
    return this.live;
  }

  private copy(direction: typeof packStrip, column: Column, first: number, count: number, host: ColumnData): void {
    const { heap } = this.state();
    const stored = this.catalog.checkCopy(column, first, count, host);
    for (let part = 0; part < stored.strips.length; part++) {
      const { slot, words } = stored.strips[part];
      direction(stored, part, count, host, heap.views[stored.scalar], heap.start(slot) + first * words);
    }
  }

  private execute(steps: readonly Step[], words: Int32Array, open: number, partials: number): void {
    for (let index = 0; index < steps.length; index++) {
      const { gate, tasks, times, body } = steps[index];
      for (let turn = 0; turn < times && (gate === 0 || (gate & words[open]) !== 0); turn++) {
        if (body.length > 0) this.execute(body, words, open, partials);
        else if (this.profile) runTimed(tasks, partials, this.profile);
        else for (let task = 0; task < tasks.length; task++) tasks[task].run(tasks[task].fresh, partials);
      }
    }
  }

  private prepare(program: Program): readonly Step[] {
    let steps = this.programs.get(program);
    if (!steps) {
      steps = program.map((operation) => this.steps.get(operation) ?? this.prepareStep(operation));
      this.programs.set(program, steps);
    }
    return steps;
  }

  private prepareStep(operation: Operation): Step {
    let tasks: Task[] = [];
    if ('kernels' in operation) {
      tasks = this.prepareRun(operation);
    } else if ('keys' in operation) {
      const run = prepareSort(operation, this.catalog, this.state().heap);
      tasks = [{ name: `sort ${operation.keys.table}`, run, fresh: 0 }];
    }
    const repeats = 'body' in operation;
    const body = repeats ? this.prepare(operation.body) : [];
    const step: Step = { gate: operation.gate | 0, tasks, times: repeats ? operation.times : 1, body };
    this.steps.set(operation, step);
    return step;
  }

  private prepareRun({ kernels }: Run): Task[] {
    const targets = kernels.map((name) => this.catalog.kernel(name).reduction?.target);
    return kernels.map((name, index) => ({
      name,
      run: this.prepareKernel(name),
      fresh: targets.indexOf(targets[index]) === index ? 1 : 0,
    }));
  }

  private prepareKernel(name: string): WholeKernel {
    const { heap, exports, pool } = this.state();
    return pool
      ? shareKernel(this.catalog.kernel(name), exports, heap, pool, this.sharesAll)
      : (exports[name] as WholeKernel);
  }
}

function runTimed(tasks: readonly Task[], partials: number, profile: Map<string, number>): void {
  for (const { name, run, fresh } of tasks) {
    const start = performance.now();
    run(fresh, partials);
    profile.set(name, performance.now() - start + (profile.get(name) ?? 0));
  }
}
