import { describe, expect, test } from 'vitest';
import type { Backend } from '../../engine/compute/backend.ts';
import { library } from '../../engine/compute/generated/wgsl.ts';
import { Catalog, type KernelLibrary } from '../../engine/compute/library.ts';
import { readColumn, writeRow } from '../../engine/compute/rows.ts';
import { openAnyDevice } from '../../engine/compute/webgpu/device.ts';
import { Tiling } from '../../engine/compute/webgpu/dispatch.ts';
import { planRun } from '../../engine/compute/webgpu/run.ts';
import { seededIntegers } from '../support/random.ts';
import { columnAt, compile, TARGETS, useBackend } from './support.ts';

const build = compile(`
  import package::compute::tables::{Range, gates};
  struct List { items: Range }
  struct Tally { visits: atomic<u32>, size: u32 }
  struct Counts { lists: u32, tallies: u32, total: u32 }
  var<storage, read_write> counts: Counts;
  var<storage, read_write> lists: array<List>;
  var<storage, read_write> tallies: array<Tally>;
  var<storage, read_write> items: array<u32>;
  var<storage, read_write> spare: array<u32>;

  fn lengthOf(list: u32) -> u32 { return lists[list].items.count; }
  fn addShifted(start: u32, count: u32, shift: u32) {
    for (var k = shift + teamLane(); k < count; k += teamSize()) { spare[start + k] = items[start + k - shift]; }
    teamBarrier();
    for (var k = shift + teamLane(); k < count; k += teamSize()) { items[start + k] += spare[start + k]; }
    teamBarrier();
  }
  @each(lists, counts.lists) @team fn prefixSums(list: u32) {
    let count = teamUniform(lengthOf(list));
    if (count == 0u) { return; }
    for (var shift = 1u; shift < count; shift *= 2u) { addShifted(lists[list].items.start, count, shift); }
  }
  @each(tallies, counts.tallies) @team fn tally(row: u32) {
    let turns = teamUniform(row + teamLane());
    for (var turn = 0u; turn < row; turn++) { teamBarrier(); }
    atomicAdd(&tallies[row].visits, turns + 1u);
    if (teamLane() + 1u == teamSize()) { tallies[row].size = teamSize(); }
  }
  @each(lists, counts.lists) @into(counts.total) fn total(list: u32) -> u32 { return lengthOf(list); }
  @once fn shut() { gates.open = 0u; }`);

/** Shorter and longer than a team, and empty. The last is beyond the count. */
const LENGTHS = [5, 0, 200, 1, 64, 0, 65, 9];
const LISTS = LENGTHS.length - 1;
const TALLIES = 3;
const sum = (list: readonly number[]): number => list.reduce((a, b) => a + b, 0);
const starts = LENGTHS.map((_, list) => sum(LENGTHS.slice(0, list)));
const below = seededIntegers(5);
const values = Array.from({ length: sum(LENGTHS) }, () => below(1000));

function load(backend: Backend): void {
  backend.reserve({ lists: LENGTHS.length, tallies: TALLIES, items: values.length, spare: values.length });
  // The count of tallies is beyond their capacity.
  writeRow(backend, build.tables.counts, 0, { lists: LISTS, tallies: TALLIES + 2 });
  backend.write(columnAt(build, 'lists.items.start'), 0, Uint32Array.from(starts));
  backend.write(columnAt(build, 'lists.items.count'), 0, Uint32Array.from(LENGTHS));
  backend.write(columnAt(build, 'items'), 0, Uint32Array.from(values));
  backend.write(columnAt(build, 'gates.open'), 0, Uint32Array.of(1));
}

describe.each(TARGETS)('teams on %s', (kind) => {
  const backend = useBackend(kind, build, load);
  const read = async (path: string, count: number): Promise<number[]> => [
    ...(await readColumn(backend(), columnAt(build, path), 0, count)),
  ];

  test('share each row, beside other kernels, until their gate is shut', async () => {
    const mixed = { gate: 1, kernels: ['shut', 'tally', 'total', 'prefixSums'] };
    await backend().submit([mixed, mixed]);

    const sums = LENGTHS.flatMap((length, list) => {
      const own = values.slice(starts[list], starts[list] + length);
      return list < LISTS ? own.map((_, k) => sum(own.slice(0, k + 1))) : own;
    });
    expect(await read('items', values.length)).toEqual(sums);
    const size = kind === 'cpu' ? 1 : new Tiling(backend().description).team;
    expect(await read('tallies.size', TALLIES)).toEqual([size, size, size]);
    expect(await read('tallies.visits', TALLIES)).toEqual([size, 2 * size, 3 * size]);
    expect(await read('counts.total', 1)).toEqual([sum(LENGTHS.slice(0, LISTS))]);
  });
});

/** What the WGSL compiler has against the team kernels in a GPU's tiling. Making no pipelines keeps it quick. */
async function complaintsAbout(library: KernelLibrary): Promise<string> {
  const kernels = library.kernels.filter(({ team }) => team).map(({ name }) => name);
  const { dispatches } = planRun({ gate: 1, kernels }, new Catalog(library), new Tiling('a GPU'));
  const { device, release } = await openAnyDevice();
  device.pushErrorScope('validation');
  for (const { label, code } of dispatches) device.createShaderModule({ label, code });
  const error = await device.popErrorScope();
  release();
  return error?.message ?? '';
}

// SwiftShader's tiling has no barriers, so nothing else would notice without a GPU.
describe('uniformity', () => {
  test("holds at every barrier of the engine's kernels", async () => {
    expect(await complaintsAbout(library)).toBe('');
  });

  test('is missed where a table guards a barrier', async () => {
    const faulty = compile(`
      var<storage, read_write> count: u32;
      var<storage, read_write> rows: array<u32>;
      @each(rows, count) @team fn f(row: u32) { if (rows[row] > 0u) { teamBarrier(); } }`);
    expect(await complaintsAbout(faulty.library)).toMatch(/uniform control flow/);
  });
});
