import type { Body } from '../bodies/body.ts';
import type { BodyRows, Storage } from '../bodies/storage.ts';
import { meanEdgeLength } from '../bodies/surface.ts';
import type { Primitives } from '../bodies/upload.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { writeRow } from '../compute/rows.ts';
import { uploadTree } from './tree.ts';

/**
 * A soft body's regions, in mean edges. Narrow ones make short lists, and wide ones fewer searches. A body's pairs with
 * itself outlive most motion, so theirs is wider, but not so wide that the primitives around each vertex become candidates.
 */
const SOFT_REGIONS = { rowMargin: 0.02, candidateRadius: 0.05, shapeRadius: 0.08 };
/** A reduced body's, in gaps. Its primitives are large, so a wide region adds few candidates. */
const REDUCED_REGIONS = { rowMargin: 0.6, candidateRadius: 10, shapeRadius: 10 };
/** In `widestGap`s, which is 6% of a collider's width. A slender one would otherwise have all that lies around it for candidates. */
const MOST_RADIUS = 2;

const BOUND_BODIES = [run(0, 'markVertices'), run(0, 'measureRanges')];

/** Gives each body its rows in the tables of `kernels/collision`. */
export class Regions {
  readonly #moving = new Set<BodyRows>();

  constructor(readonly storage: Storage) {}

  add(bodyRows: BodyRows, { nodes, surface, isReduced }: Body, primitives: Primitives): void {
    for (const table of [
      'firstBins',
      'trees',
      'ranges',
      'parents',
      'fractions',
      'shapes',
      'escapes',
      'alarms',
    ] as const)
      bodyRows.mirror(table, 'bodies');
    for (const table of ['regions', 'marks', 'tracks'] as const) bodyRows.mirror(table, 'vertices');
    uploadTree(bodyRows, surface.rest, primitives);
    const edge = meanEdgeLength(surface.rest, surface.edges) || surface.thickness || 1;
    const scale = nodes ? (surface.colliderGap ?? edge) : 0;
    const shares = Object.entries(isReduced ? REDUCED_REGIONS : SOFT_REGIONS);
    const radii = Object.fromEntries(shares.map(([name, share]) => [name, share * scale]));
    radii.candidateRadius = Math.min(radii.candidateRadius, MOST_RADIUS * (surface.widestGap ?? Infinity));
    writeRow(this.storage.backend, tables.surfaces, bodyRows.row, radii);
    this.invalidate(bodyRows);
    if (nodes) this.#moving.add(bodyRows);
  }

  remove(bodyRows: BodyRows): void {
    this.#moving.delete(bodyRows);
    // A body for which there was no room may never have had these rows.
    if (bodyRows.row < this.storage.backend.capacity('escapes')) this.invalidate(bodyRows);
  }

  /** Has the candidates of a body, and of all that may touch it, found anew. */
  invalidate({ row }: BodyRows): void {
    writeRow(this.storage.backend, tables.escapes, row, constants.NEW);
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

  /** After bodies have come or gone, shares out the bins of `kernels/collision/selection.wgsl`. */
  update(): void {
    const { storage } = this;
    let count = 0;
    for (const bodyRows of this.#moving) {
      writeRow(storage.backend, tables.firstBins, bodyRows.row, count);
      count += (bodyRows.range('primitives').count >> constants.BIN_BITS) + 1;
    }
    // A sort marks the end of its last bucket in one more row.
    storage.fit('firstSelected', count + 1);
    writeRow(storage.backend, tables.selection, 0, { bins: count });
  }
}
