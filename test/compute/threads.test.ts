import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { CpuBackend } from '../../engine/compute/cpu/backend.ts';
import { REDUCED_ROWS } from '../../engine/compute/cpu/blocks.ts';
import { autoThreads, Demand } from '../../engine/compute/cpu/threads/auto.ts';
import { MOST_BLOCKS } from '../../engine/compute/cpu/threads/board.ts';
import { Crowding } from '../../engine/compute/cpu/threads/crowding.ts';
import { Pace } from '../../engine/compute/cpu/threads/pace.ts';
import { library } from '../../engine/compute/generated/wasm.ts';
import { fillColumn, readColumn, writeRow } from '../../engine/compute/rows.ts';
import { BackendError, createWorld, InputError, sheetMesh } from '../../engine/index.ts';
import { seededIntegers } from '../support/random.ts';
import { addCube, addFloor, addRigid, ball, box, openRig, openWorld, run as step } from '../support/worlds.ts';
import { columnAt, compile, run } from './support.ts';

/** The workers that were started, and what to do to each one's source. */
const spawned = vi.hoisted(() => ({ workers: [], edits: [] }));
vi.mock('node:worker_threads', async (original) => {
  const { Worker } = await original<typeof import('node:worker_threads')>();
  class Watched extends Worker {
    constructor(url, options) {
      const edit = spawned.edits.shift() ?? ((source) => source);
      super(
        new URL(`data:text/javascript,${encodeURIComponent(edit(decodeURIComponent(url.href.split(',')[1])))}`),
        options,
      );
      spawned.workers.push(this);
    }
  }
  return { Worker: Watched };
});

const machine = vi.hoisted(() => ({ cores: 3 }));
vi.mock('node:os', async (original) => ({
  ...(await original<typeof import('node:os')>()),
  availableParallelism: () => machine.cores,
}));

/** Says whether `'auto'` finds the scene slow, whatever the clock does. */
function setDemand(wantsWorkers: boolean): void {
  const spy = vi.spyOn(Demand.prototype, 'wantsWorkers', 'get').mockReturnValue(wantsWorkers);
  onTestFinished(() => spy.mockRestore());
}

const build = compile(`
  import package::compute::tables::{Range};
  struct Total { sum: f32, @min least: f32, rows: u32 }
  struct Body { items: Range, total: Total }
  struct Item { body: u32, value: f32, visits: u32 }
  struct Counts { bodies: u32, items: u32, sum: f32, listed: atomic<u32>, highest: atomic<u32> }
  var<storage, read_write> counts: Counts;
  var<storage, read_write> bodies: array<Body>;
  var<storage, read_write> items: array<Item>;
  var<storage, read_write> list: array<u32>;
  var<storage, read_write> tallies: array<atomic<u32>>;

  @each(items, bodies.items) fn visit(item: u32, body: u32) { items[item].visits += body + 1u; }
  @each(items, bodies.items) @into(bodies.total) fn total(item: u32, body: u32) -> Total {
    return Total(items[item].value, items[item].value, 1u);
  }
  @each(items, bodies.items) @serial @into(bodies.total) fn totalAgain(item: u32, body: u32) -> Total {
    return Total(0.3 * items[item].value, 0.0, 1u);
  }
  @each(items, counts.items) @into(counts.sum) fn sum(item: u32) -> f32 { return items[item].value; }

  fn enlist(item: u32) {
    if (item % 3u != 0u) { list[atomicAdd(&counts.listed, 1u)] = item; }
    atomicAdd(&tallies[item % 5u], 1u);
    atomicMax(&counts.highest, item);
  }
  @each(items, counts.items) fn append(item: u32) { enlist(item); }
  @each(items, counts.items) @serial fn appendSerially(item: u32) { enlist(item); }
  @each(items, counts.items) fn trap(item: u32) { items[item + 0x20000000u].visits = 1u; }`);

const at = (path) => columnAt(build, path);
const read = (backend, path, count = 1) => readColumn(backend, at(path), 0, count);
/** Empty, ending at a block's edge and just past it, and with more blocks than one job holds. */
const RANGES = [
  [7, REDUCED_ROWS],
  [600, 0],
  [2001, MOST_BLOCKS * REDUCED_ROWS + 5001],
  [601, REDUCED_ROWS + 1],
  [0, 3],
];
const ITEMS = 540_000;
const below = seededIntegers(5);
const values = Float32Array.from({ length: ITEMS }, () => (1 + below(1e6)) / 977);

async function open(threads) {
  const backend = await CpuBackend.create(build.library, { threads, sharesAll: true });
  onTestFinished(() => backend.dispose());
  backend.reserve({ bodies: RANGES.length, items: ITEMS, list: ITEMS, tallies: 5 });
  writeRow(backend, build.tables.counts, 0, { bodies: RANGES.length, items: ITEMS });
  backend.write(at('items.value'), 0, values);
  for (const [body, [start, count]] of RANGES.entries())
    writeRow(backend, build.tables.bodies, body, { items: { start, count }, total: { sum: 99 } });
  return backend;
}

/** No job waits for a worker, so on a busy machine it may take several before one joins in. */
async function untilShared(backend, work, rounds = 3) {
  for (let shared = 0; shared < rounds; ) {
    const before = backend.blocksByWorkers;
    await work();
    if (backend.blocksByWorkers > before) shared++;
  }
}

describe('kernels on several threads', () => {
  test('visit each row once', async () => {
    const backend = await open(3);
    const expected = new Uint32Array(ITEMS);
    await untilShared(backend, async () => {
      await backend.submit([run('visit')]);
      for (const [body, [start, count]] of RANGES.entries())
        for (let row = start; row < start + count; row++) expected[row] += body + 1;
    });
    expect((await read(backend, 'items.visits', ITEMS)).findIndex((visits, row) => visits !== expected[row])).toBe(-1);
  });

  test.each([2, 3])('reduce to the bits of one thread, on %i', async (threads) => {
    const reduce = async (backend) => {
      await backend.submit([run('total', 'totalAgain', 'sum')]);
      const totals = ['sum', 'least', 'rows'].map((field) => read(backend, `bodies.total.${field}`, RANGES.length));
      return Promise.all([...totals, read(backend, 'counts.sum')]);
    };
    const expected = await reduce(await open(1));
    expect([...expected[2]]).toEqual(RANGES.map(([, count]) => 2 * count));
    // Rounding in f32, over a thousand blocks.
    expect(expected[3][0] / values.reduce((sum, value) => sum + value)).toBeCloseTo(1, 5);
    const backend = await open(threads);
    await untilShared(backend, async () => expect(await reduce(backend)).toEqual(expected));
  });

  test.each(['append', 'appendSerially'])('lose no atomic update in %s', async (kernel) => {
    const backend = await open(3);
    const expected = Uint32Array.from(values.keys()).filter((item) => item % 3 !== 0);
    await untilShared(backend, async () => {
      writeRow(backend, build.tables.counts, 0, { listed: 0, highest: 0 });
      fillColumn(backend, at('tallies'), 0, 5, 0);
      await backend.submit([run(kernel)]);
      expect([...(await read(backend, 'counts.listed'))]).toEqual([expected.length]);
      expect([...(await read(backend, 'counts.highest'))]).toEqual([ITEMS - 1]);
      expect([...(await read(backend, 'tallies', 5))]).toEqual(Array(5).fill(ITEMS / 5));
      const listed = (await read(backend, 'list', expected.length)).sort();
      expect(listed.findIndex((item, row) => item !== expected[row])).toBe(-1);
    });
  });

  test('reach rows in memory that grew after they started', async () => {
    const backend = await open(2);
    let rows = ITEMS;
    await untilShared(backend, async () => {
      rows += 20_000;
      backend.reserve({ items: rows, list: rows });
      writeRow(backend, build.tables.counts, 0, { items: rows, listed: 0 });
      await backend.submit([run('append')]);
      expect([...(await read(backend, 'counts.listed'))]).toEqual([Math.floor((2 * rows) / 3)]);
    });
  });

  test('report a trap', async () => {
    await expect((await open(3)).submit([run('trap')])).rejects.toThrow(BackendError);
  });
});

test("a scene gives the same bits on 1, 2, 3 and 'auto' threads, while its tables grow", async () => {
  const simulate = async (options) => {
    const { world, device } = await openRig(await CpuBackend.create(library, options), {
      listCapacity: 1,
      maxIterations: 15,
    });
    const entities = [
      addFloor(world),
      addCube(world, [0, 0.054, 0], { cells: 5 }),
      addRigid(world, box(0.08), [0.12, 0.045, 0], { velocity: [-1, 0, 0] }),
      addRigid(world, ball(0.03), [-0.1, 0.035, 0]),
      world.spawn({
        transform: { position: [0, 0.125, 0] },
        membrane: { mesh: sheetMesh({ size: 0.3, cells: 17 }), velocity: [0, -1, 0] },
      }),
    ];
    setDemand(false);
    await step(world, 4);
    setDemand(true);
    const nodes = device.capacity('nodes');
    entities.push(addCube(world, [0, 0.2, 0], { cells: 8, velocity: [0, -1, 0] }));
    await step(world, 4);
    expect(device.capacity('nodes')).toBeGreaterThan(nodes);
    expect(world.stats.contacts).toBeGreaterThan(50);
    if (options.sharesAll) expect(device.blocksByWorkers).toBeGreaterThan(0);
    return Promise.all(entities.map((entity) => world.read(entity)));
  };
  const expected = await simulate({ threads: 1 });
  expect(await simulate({ threads: 2, sharesAll: true })).toEqual(expected);
  expect(await simulate({ threads: 3, sharesAll: true })).toEqual(expected);
  expect(await simulate({ threads: 2 })).toEqual(expected);
  expect(await simulate({ threads: 'auto', sharesAll: true })).toEqual(expected);
});

describe('the pool', () => {
  const describeWorld = async (options) => (await openWorld('cpu', options)).backendDescription;
  const exitOf = (worker) => new Promise((resolve) => worker.once('exit', resolve));

  test('has the threads that were asked for, and by default one', async () => {
    expect(await describeWorld({})).toMatch(/, 1 thread$/);
    expect(await describeWorld({ threads: 3 })).toMatch(/, 3 threads$/);
    for (const threads of [0, 1.5, '2', 1e6, null]) await expect(createWorld({ threads })).rejects.toThrow(InputError);
    await expect(createWorld({ threads: 'all' })).rejects.toThrow(/threads.*a whole number or 'auto'/);
  });

  test('has one thread on a page that is not isolated', async () => {
    vi.stubGlobal('crossOriginIsolated', false);
    onTestFinished(() => vi.unstubAllGlobals());
    for (const threads of [3, 'auto']) expect(await describeWorld({ threads })).toMatch(/, 1 thread$/);
  });

  test('does without workers that fail to start', async () => {
    const refuse = () => {
      throw new Error('no more threads');
    };
    spawned.edits.push(refuse, () => 'throw new Error("broken")');
    const backend = await open(4);
    expect(backend.description).toMatch(/, 2 threads$/);
    await untilShared(backend, async () => {
      await backend.submit([run('total')]);
      expect([...(await read(backend, 'bodies.total.rows', RANGES.length))]).toEqual(RANGES.map(([, count]) => count));
    });
    spawned.edits.push(() => '');
    expect((await open(2)).description).toMatch(/, 1 thread$/);
  });

  test('ends its workers on dispose', async () => {
    const backend = await open(3);
    const exits = spawned.workers.slice(-2).map(exitOf);
    backend.dispose();
    expect(await Promise.all(exits)).toHaveLength(2);
  });

  test("with 'auto' starts its workers once, when they are wanted", async () => {
    const before = spawned.workers.length;
    setDemand(false);
    const backend = await open('auto');
    expect(backend.description).toMatch(/, up to 3 threads$/);
    const program = [run('total')];
    await backend.submit(program);
    expect(spawned.workers).toHaveLength(before);
    setDemand(true);
    await Promise.all([backend.submit(program), backend.submit(program)]);
    await untilShared(backend, () => backend.submit(program));
    expect(spawned.workers).toHaveLength(before + 2);
  });

  test("with 'auto' goes on alone if no worker starts", async () => {
    setDemand(true);
    spawned.edits.push(
      () => '',
      () => '',
    );
    const backend = await open('auto');
    await backend.submit([run('total')]);
    expect([...(await read(backend, 'bodies.total.rows', RANGES.length))]).toEqual(RANGES.map(([, count]) => count));
  });

  test("with 'auto' ends workers that were starting when it was disposed", async () => {
    setDemand(true);
    const backend = await open('auto');
    const submitted = backend.submit([run('total')]);
    backend.dispose();
    await submitted;
    expect(await Promise.all(spawned.workers.slice(-2).map(exitOf))).toHaveLength(2);
  });

  test('reports a worker that is lost while idle', async () => {
    const backend = await open(2);
    await spawned.workers.at(-1).terminate();
    await expect(backend.submit([run('visit')])).rejects.toThrow(/a worker thread failed/);
  });

  test.each([
    ['throws', 'throw new Error("broken")', /a kernel failed on a worker/],
    ['dies', 'process.exit()', /stopped answering/],
  ])('reports a worker that %s inside a job', async (how, fault, message) => {
    spawned.edits.push((source) => source.replace('let taken = 0', `${fault}; $&`));
    const backend = await open(2);
    if (how === 'dies') {
      // A clock that races, so as not to sit out the whole wait.
      let now = 0;
      vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
      vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
      onTestFinished(() => vi.restoreAllMocks());
    }
    const failure = await untilShared(backend, () => backend.submit([run('total')]), 1).catch((error) => error);
    expect(failure).toBeInstanceOf(BackendError);
    expect(failure.message).toMatch(message);
    await expect(backend.submit([])).rejects.toThrow(BackendError);
  });

  test('lets Node exit without dispose', async () => {
    const script = `
      const { createWorld, boxMesh } = await import('./engine/index.ts');
      globalThis.world = await createWorld({ backend: 'cpu', threads: 3 });
      world.spawn({ deformableBody: { mesh: boxMesh({ size: 0.1, cells: 6 }) } });
      await world.step();
      console.log(world.backendDescription);`;
    const { stdout } = await promisify(execFile)(
      process.execPath,
      ['--import', 'tsx', '--input-type=module', '--eval', script],
      { cwd: fileURLToPath(new URL('../..', import.meta.url)), timeout: 60_000 },
    );
    expect(stdout).toContain('3 threads');
  });
});

test.each([
  [1, 0, 1],
  [1, 1, 1],
  [2, 0, 2],
  [4, 1, 3],
  [64, 1, 4],
])("'auto' with %i cores and %i to spare is %i threads", async (cores, spare, threads) => {
  const spy = vi.spyOn(machine, 'cores', 'get').mockReturnValue(cores);
  onTestFinished(() => spy.mockRestore());
  expect(await autoThreads(spare)).toBe(threads);
});

test.each([
  ['a small scene', 1, 1, false],
  ['a small scene that is held up now and then', 100, 0.5, false],
  ['a large scene', 10, 10, true],
  ['a scene with one very slow step', 1000, 1, true],
])('%s calls for workers only if they would pay', (_, everyHundredth, usual, wants) => {
  const demand = new Demand();
  let wanted = false;
  for (let step = 0; step < 1000; step++) {
    demand.record(step % 100 === 0 ? everyHundredth : usual);
    wanted ||= demand.wantsWorkers;
  }
  expect(wanted).toBe(wants);
});

test.each([
  ['a small kernel', 0.002, 0.001, 0, 0],
  ['a kernel that gains', 1, 0.55, 0.95, 1],
  ['a kernel that loses', 1, 3, 0.001, 0.05],
])('%s is shared as often as it deserves', (_, alone, shared, least, most) => {
  const pace = new Pace(2);
  let times = 0;
  for (let call = 0; call < 1000; call++) {
    const { shouldShare } = pace;
    pace.record(shouldShare, shouldShare ? shared : alone);
    times += Number(shouldShare);
  }
  expect(times / 1000).toBeGreaterThanOrEqual(least);
  expect(times / 1000).toBeLessThanOrEqual(most);
});

test.each([
  ['shared evenly', 8, 1, 1.1, false],
  ['too short for a worker to wake', 16, 0.05, 0.05, false],
  ['left to the caller', 16, 1, 1, true],
  ['left to the workers', 0, 1, 1, true],
  ['held up by a worker', 15, 1, 4, true],
])('jobs that are %s make the pool rest only if its cores are busy', (_, taken, finish, end, rests) => {
  const crowding = new Crowding();
  for (let job = 0; job < 5; job++) crowding.record(16, taken, 0, finish, end);
  expect(crowding.restsUntil > end).toBe(rests);
});
