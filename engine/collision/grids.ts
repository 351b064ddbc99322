import type { Body } from '../bodies/body.ts';
import type { Range } from '../bodies/range-allocator.ts';
import type { BodyRows, Storage } from '../bodies/storage.ts';
import { meanEdgeLength } from '../bodies/surface.ts';
import type { Primitives } from '../bodies/upload.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { writeRow } from '../compute/rows.ts';
import { binBodies } from './program.ts';

/**
 * A soft body's regions, in mean edges. Narrow ones make short lists, and as CCD is deferred far beyond them they
 * are still seldom rebuilt. A body's pairs with itself outlive most motion, so theirs is wider.
 */
const SOFT_REGIONS = { contactRadius: 0.02, candidateRadius: 0.05, shapeRadius: 0.22, deferredCcdRadius: 0.4 };
/**
 * A reduced body's, in gaps. Its primitives are large, so a wide region adds few candidates. It defers no CCD, since
 * undoing a turn along a straight line would shrink it.
 */
const REDUCED_REGIONS = { contactRadius: 0.6, candidateRadius: 10, shapeRadius: 10, deferredCcdRadius: 0 };

const CELLS_PER_PRIMITIVE = 3;
const BIN_STATIC_BODIES = [run(0, 'measureExtents'), ...binBodies(0)];
const BOUND_BODIES = [run(0, 'measureExtents'), run(0, 'boundBodies')];

type Bins = Record<'boxes' | 'cells', Range>;

/** Shares out the tables of `kernels/collision/binning.wgsl`, and bins each static body once. */
export class Grids {
  readonly #static = new Map<BodyRows, Bins>();
  readonly #unbinned = new Set<BodyRows>();
  readonly #moving = new Set<BodyRows>();

  constructor(readonly storage: Storage) {}

  add(bodyRows: BodyRows, { nodes, surface, isReduced }: Body, _primitives: Primitives): void {
    const { storage } = this;
    const { backend } = storage;
    for (const table of ['grids', 'ranges', 'parents', 'fractions', 'shapes', 'escapes', 'alarms'] as const)
      bodyRows.mirror(table, 'bodies');
    bodyRows.mirror('regions', 'vertices');
    storage.fit('lattices', constants.LATTICES_PER_BODY * (bodyRows.row + 1));
    const edge = meanEdgeLength(surface.rest, surface.edges) || surface.thickness || 1;
    const scale = nodes ? (surface.colliderGap ?? edge) : 0;
    const shares = Object.entries(isReduced ? REDUCED_REGIONS : SOFT_REGIONS);
    const radii = Object.fromEntries(shares.map(([name, share]) => [name, share * scale]));
    writeRow(backend, tables.surfaces, bodyRows.row, radii);
    this.invalidate(bodyRows);
    writeRow(backend, tables.grids, bodyRows.row, { cellSize: 0.6 * (edge + 2 * radii.shapeRadius) });
    if (nodes) {
      this.#moving.add(bodyRows);
      return;
    }
    const { boxes, cells } = sizeOf(bodyRows);
    // A sort marks the end of its last bucket in one more row.
    const bins = { boxes: storage.allocator('boxes').take(boxes), cells: storage.allocator('cells').take(cells + 1) };
    this.#static.set(bodyRows, bins);
    this.#unbinned.add(bodyRows);
    writeRow(backend, tables.grids, bodyRows.row, {
      firstBox: bins.boxes.start,
      cells: { start: bins.cells.start, count: cells },
    });
  }

  remove(bodyRows: BodyRows): void {
    const bins = this.#static.get(bodyRows);
    if (bins) for (const table of ['boxes', 'cells'] as const) this.storage.allocator(table).giveBack(bins[table]);
    for (const set of [this.#static, this.#unbinned, this.#moving]) set.delete(bodyRows);
    // A body for which there was no room may never have had these rows.
    if (bodyRows.row < this.storage.backend.capacity('escapes')) this.invalidate(bodyRows);
  }

  /** Has the candidates of a body, and of all that may touch it, found anew. */
  invalidate({ row }: BodyRows): void {
    writeRow(this.storage.backend, tables.shapes, row, { hasChanged: 1 });
    writeRow(this.storage.backend, tables.escapes, row, constants.LEFT);
  }

  /** Brings the bounds of the moving bodies up to date, for those that are about to sleep. */
  bound(): Promise<void> {
    return this.storage.backend.submit(BOUND_BODIES);
  }

  setAsleep(bodyRows: BodyRows, isAsleep: boolean): void {
    if (isAsleep) this.#moving.delete(bodyRows);
    else this.#moving.add(bodyRows);
    this.invalidate(bodyRows);
  }

  /** After bodies have come or gone. The moving ones follow the static ones in the tables. */
  async update(): Promise<void> {
    const { storage } = this;
    const moving = this.#packMoving();
    for (const table of ['boxes', 'entries']) storage.fit(table, endOf(moving.boxes) + 1);
    storage.fit('cells', endOf(moving.cells) + 1);
    const binned = this.#unbinnedRuns().map(({ boxes, cells }) => {
      writeRow(storage.backend, tables.binning, 0, { boxes, cells: { start: cells.start, count: cells.count - 1 } });
      return storage.backend.submit(BIN_STATIC_BODIES);
    });
    this.#unbinned.clear();
    writeRow(storage.backend, tables.binning, 0, moving);
    await Promise.all(binned);
  }

  /** New static bodies whose rows adjoin are binned together. */
  #unbinnedRuns(): Bins[] {
    const runs: Bins[] = [];
    for (const bodyRows of this.#unbinned) {
      const { boxes, cells } = this.#static.get(bodyRows) as Bins;
      const last = runs.at(-1);
      if (last && endOf(last.boxes) === boxes.start && endOf(last.cells) === cells.start) {
        last.boxes.count += boxes.count;
        last.cells.count += cells.count;
      } else runs.push({ boxes: { ...boxes }, cells: { ...cells } });
    }
    return runs;
  }

  #packMoving(): Bins {
    const { storage } = this;
    const boxes = { start: storage.allocator('boxes').end, count: 0 };
    const cells = { start: storage.allocator('cells').end, count: 0 };
    for (const bodyRows of this.#moving) {
      const size = sizeOf(bodyRows);
      const own = { start: endOf(cells), count: size.cells };
      writeRow(storage.backend, tables.grids, bodyRows.row, { firstBox: endOf(boxes), cells: own });
      boxes.count += size.boxes;
      cells.count += size.cells;
    }
    return { boxes, cells };
  }
}

function sizeOf(bodyRows: BodyRows): Record<'boxes' | 'cells', number> {
  const boxes = bodyRows.range('primitives').count;
  return { boxes, cells: CELLS_PER_PRIMITIVE * boxes + 2 * constants.LATTICES_PER_BODY };
}

function endOf({ start, count }: Range): number {
  return start + count;
}
