import { placePoints } from '../../bodies/pose.ts';
import type { Range } from '../../bodies/range-allocator.ts';
import type { Storage } from '../../bodies/storage.ts';
import type { Column } from '../../compute/backend.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { fillColumn, writeRow } from '../../compute/rows.ts';
import type { Blends } from '../../mesh/embedding.ts';
import { countTo } from '../../mesh/ordering.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { Physics } from '../../solver/parts.ts';
import type { LinkCommand } from '../../terms/commands.ts';
import type { DeviceBody } from '../../terms/device-body.ts';
import type { Readout } from '../../terms/readout.ts';
import type { Term, TermScene, TermState } from '../../terms/term.ts';
import { rigidOf } from '../rigid/rigid.ts';
import { holdOn } from '../rigid/terms.ts';
import type { AttachmentData, AttachmentResult, Blend, Bonds, Slide } from './bonds.ts';

const { tieCounts, tieSlots, ties: table } = tables;
const { NONE } = constants;

// A bond's default stiffness, in multiples of its node's own. Between soft bodies, more would slow the solver.
const FIRM = 20;
const BETWEEN_SOFT_BODIES = 4;

/** Slides come and go, so their rows are taken so many at a time. */
const SLIDES_AT_ONCE = 32;
/** In N/m. A row with no stiffness at all would be a free one. */
const LEAST_STIFFNESS = 1e-9;

export const ties: Term = {
  name: 'ties',
  kernels: {
    connect: 'connectTies',
    bridge: 'bridgeTies',
    afterRenew: ['measureTieRounding', 'renewTies'],
    gradient: 'tieGradient',
    gather: ['gatherTies', 'tieLoad'],
    curvature: 'tieCurvature',
    finish: 'breakTies',
  },
  lag: (gate) => [
    {
      gate,
      keys: tieSlots.key,
      rowCount: tieCounts.tieSlots,
      bucketCount: tables.counts.nodes,
      order: tieSlots.sorted,
      starts: tables.firstTieSlots,
    },
  ],
  isNeededBy: () => false,
  open: (scene) => new TieRows(scene),
  liveSlots: ({ nodes }) => nodes && countTo(nodes.masses.length),

  upload(bodyRows, _body, { liveSlots }) {
    bodyRows.mirror('tieOutlets', 'nodes');
    bodyRows.write(tables.tieOutlets, liveSlots);
    bodyRows.storage.fit('firstTieSlots', bodyRows.storage.allocator('nodes').end + 1);
  },
};

export const attachmentPhysics: Physics = { terms: [ties] };

/** Replaces the sliding bonds that have this id. It is sent before every step. */
export function slideCommand(id: number, body: number, to: number, slides: Slide[]): LinkCommand<Slide[]> {
  return { type: 'link', term: ties.name, id, body, to, data: slides, change: 'follow' };
}

/** The force on `body` from the bonds that have this id. */
export function forceOfTies(
  { links }: { links: Record<string, Map<number, unknown>> },
  id: number,
): Vector3 | undefined {
  return (links[ties.name].get(id) as AttachmentResult | undefined)?.force;
}

/** The rows of `kernels/features/attachment/ties.wgsl` that each attachment, and each set of slides, holds. */
class TieRows implements TermState {
  readonly storage: Storage;
  readonly #ranges = new Map<number, Range>();
  readonly #results = new Map<number, AttachmentResult>();

  constructor(readonly scene: TermScene) {
    this.storage = scene.storage;
    this.storage.clear('tieCounts', { start: 0, count: 1 });
    this.storage.fit('firstTieSlots', 1);
  }

  link(command: LinkCommand): boolean {
    if (command.change) return this.#slide(command as LinkCommand<Slide[]>);
    this.#add(command as LinkCommand<AttachmentData>);
    return true;
  }

  planReads(readout: Readout): Map<number, AttachmentResult> {
    readout.plan(this.storage.allocator('ties').end, table.stiffness, table.gradient);
    this.#results.clear();
    for (const [id, range] of this.#ranges)
      this.#results.set(id, { stiffnesses: readout.view(table.stiffness, range), force: [0, 0, 0], energy: 0 });
    return this.#results;
  }

  unpack(readout: Readout): void {
    const gradients = readout.column(table.gradient);
    const toForce = -1 / readout.value(tables.settings.loadWeight);
    for (const [id, { start, count }] of this.#ranges) {
      const result = this.#results.get(id) as AttachmentResult;
      result.force.fill(0);
      result.energy = 0;
      for (let bond = 0; bond < count; bond++) {
        let square = 0;
        for (let axis = 0; axis < 3; axis++) {
          const force = toForce * gradients[3 * (start + bond) + axis];
          result.force[axis] += force;
          square += force * force;
        }
        if (result.stiffnesses[bond] > 0) result.energy += square / (2 * result.stiffnesses[bond]);
      }
    }
  }

  #add({ id, body, to, data: attachment }: LinkCommand<AttachmentData>): void {
    const { backend } = this.storage;
    const { bonds } = attachment;
    const count = bonds.lengths.length;
    const { start } = this.#take(id, count);
    const owner = this.scene.deviceBodies.get(body) as DeviceBody;
    const other = to === undefined ? undefined : this.scene.deviceBodies.get(to);
    this.#writeEnds({ start, count }, bonds, owner, other);

    const firmness = (bond: number): number => {
      const own = owner.effectiveStiffnesses[bonds.from.nodes[4 * bond]];
      if (!('nodes' in bonds.to)) return FIRM * own;
      return BETWEEN_SOFT_BODIES * Math.min(own, (other as DeviceBody).effectiveStiffnesses[bonds.to.nodes[4 * bond]]);
    };
    const stiffness = (bond: number): number => attachment.stiffness ?? firmness(bond) / this.scene.timeStep ** 2;
    const stiffnesses = Float32Array.from(bonds.intact, (intact, bond) => intact * stiffness(bond));
    backend.write(table.stiffness, start, stiffnesses);
    backend.write(table.restLength, start, Float32Array.from(bonds.lengths));
    fillColumn(backend, table.strength, start, count, Math.min(attachment.breakForce, constants.HUGE));
  }

  /** Returns whether the slides have taken new rows. */
  #slide({ id, body, to, data: slides }: LinkCommand<Slide[]>): boolean {
    const { backend } = this.storage;
    const isNew = (this.#ranges.get(id)?.count ?? 0) < slides.length;
    if (isNew) this.unlink(id);
    const range = this.#ranges.get(id) ?? this.#take(id, SLIDES_AT_ONCE * Math.ceil(slides.length / SLIDES_AT_ONCE));
    const pack = (blends: Blend[]): Blends => ({
      nodes: Uint32Array.from(blends.flatMap(({ nodes }) => nodes)),
      weights: Float64Array.from(blends.flatMap(({ weights }) => weights)),
    });
    const fars = slides.map((slide) => slide.to);
    const far = Array.isArray(fars[0]) ? Float64Array.from((fars as number[][]).flat()) : pack(fars as Blend[]);
    const ends = { from: pack(slides.map((slide) => slide.from)), to: far };
    const { deviceBodies } = this.scene;
    this.#writeEnds(range, ends, deviceBodies.get(body) as DeviceBody, deviceBodies.get(to as number));
    const write = (column: Column, read: (slide: Slide) => number | number[]): void => {
      const data = new Float32Array(range.count * column.components);
      data.set(slides.flatMap(read));
      backend.write(column, range.start, data);
    };
    write(table.stiffness, ({ stiffness }) => Math.max(stiffness, LEAST_STIFFNESS));
    write(table.strength, () => constants.HUGE);
    write(table.slide.least, ({ isOneWay }) => (isOneWay ? 0 : -1));
    for (const field of ['axis', 'limit', 'reach', 'offset'] as const)
      write(table.slide[field], (slide) => slide[field]);
    return isNew;
  }

  unlink(id: number): void {
    const range = this.#ranges.get(id);
    if (!range) return;
    const { storage } = this;
    this.#ranges.delete(id);
    storage.allocator('ties').giveBack(range);
    fillColumn(storage.backend, table.stiffness, range.start, range.count, 0);
    fillColumn(storage.backend, tieSlots.key, 8 * range.start, 8 * range.count, NONE);
  }

  #take(id: number, count: number): Range {
    const { storage } = this;
    const range = storage.allocator('ties').take(count);
    const { end } = storage.allocator('ties');
    this.#ranges.set(id, range);
    storage.clear('ties', range);
    storage.fit('tieSlots', 8 * end);
    for (const table of ['bridges', 'spans']) storage.fit(table, end);
    writeRow(storage.backend, tables.counts, 0, { bridges: end });
    writeRow(storage.backend, tieCounts, 0, { ties: end, tieSlots: 8 * end });
    return range;
  }

  /** Rows beyond the last bond get no slots. */
  #writeEnds({ start, count }: Range, bonds: Pick<Bonds, 'from' | 'to'>, owner: DeviceBody, other?: DeviceBody): void {
    const { backend } = this.storage;
    const slots = { keys: new Uint32Array(8 * count).fill(NONE), weights: new Float32Array(8 * count) };
    const writeBlends = (side: 0 | 1, { bodyRows }: DeviceBody, blends: Blends): void => {
      const columns = side ? table.second : table.first;
      const rows = blends.nodes.map((node) => node + bodyRows.range('nodes').start);
      fillColumn(backend, columns.body, start, count, bodyRows.row);
      backend.write(columns.nodes, start, rows);
      backend.write(columns.weights, start, Float32Array.from(blends.weights));
      for (const [at, weight] of blends.weights.entries()) {
        const slot = 8 * (at >> 2) + 4 * side + (at % 4);
        if (weight !== 0) slots.keys[slot] = rows[at];
        slots.weights[slot] = side ? -weight : weight;
      }
    };
    writeBlends(0, owner, bonds.from);
    if ('nodes' in bonds.to) writeBlends(1, other as DeviceBody, bonds.to);
    else this.#writePlaces(start, bonds.to, other, slots.keys);
    backend.write(tieSlots.key, 8 * start, slots.keys);
    backend.write(tieSlots.weight, 8 * start, slots.weights);
  }

  #writePlaces(start: number, given: Float64Array, collider: DeviceBody | undefined, keys: Uint32Array): void {
    const { backend } = this.storage;
    const count = given.length / 3;
    const { body, frame } = holdOn(collider);
    fillColumn(backend, table.second.body, start, count, body);
    backend.write(table.second.place, start, Float32Array.from(placePoints(given, frame)));
    if (collider && rigidOf(collider.body))
      for (let bond = 0; bond < count; bond++) keys[8 * bond + 4] = collider.bodyRows.range('nodes').start;
  }
}
