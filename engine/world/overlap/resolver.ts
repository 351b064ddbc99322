import type { BodyParameters } from '../../bodies/body.ts';
import { findSelfCrossing, knotsOf } from '../../bodies/knots.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { OverlapError } from '../../errors.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { scaled } from '../../mesh/vectors.ts';
import type { Events, WorldEvents } from '../events.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import { type BodyRecord, type EntityRecord, isSimulated } from '../lifecycle/record.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import { areNear, mayCollide } from './bounds.ts';
import { areJoinedThroughOthers } from './exemptions.ts';
import { findClearPlace, heldNodes, isHeldIn, putAt } from './separation.ts';

type Outcome = WorldEvents['overlap']['outcome'];

interface Overlap {
  other: BodyRecord;
  point: Vector3;
}

/** Contact keeps surfaces on the sides where it finds them. This sees to it that bodies start apart, or are exempt. */
export class OverlapResolver {
  /** They are parted only when the step is about to start, since attachments to them may yet be made. */
  readonly #crowded = new Set<EntityRecord>();
  readonly #overlaps: WorldEvents['overlap'][] = [];
  readonly #warnings: WorldEvents['warning'][] = [];
  readonly #warned = new WeakSet<EntityRecord>();

  constructor(readonly store: EntityStore) {}

  /** For a body that is put somewhere, as `hostBody`. It throws before it changes anything. */
  check(record: EntityRecord, hostBody: HostBody, controls = hostBody.controls): void {
    const { parameters, onOverlap: policy = this.store.settings.onOverlap } = controls;
    const isAtRest = hostBody.made.soft?.isUndeformed && !hostBody.hasMoved;
    const crossing = !hostBody.isSimulated && !isAtRest && findSelfCrossing(hostBody.surface);
    if (crossing) throw new OverlapError(record.label, undefined, crossing);
    const overlaps = this.#findOverlaps(record, hostBody, parameters);
    // The jaws of forceps cross at the hinge, though each is jointed only to the shaft.
    const strangers = overlaps.filter(({ other }) => !areJoinedThroughOthers(record, other));
    if (policy === 'error' && strangers.length > 0)
      throw new OverlapError(record.label, strangers[0].other.label, strangers[0].point);

    for (const overlap of overlaps) {
      const isStranger = strangers.includes(overlap);
      if (isStranger && policy === 'separate') this.#crowded.add(record);
      else this.store.exemptions.tangle(record, overlap.other);
      if (isStranger && policy === 'ignore') this.#report(record, overlap, 'ignored');
    }
    this.#warnOfKnots(record, hostBody);
  }

  /** For a body whose surface has been replaced where it stands. */
  recheck(record: EntityRecord): void {
    this.#crowded.add(record);
  }

  /** Parts the bodies that were put in others. No step may be running. */
  separate(): void {
    for (const record of this.#crowded) {
      this.#crowded.delete(record);
      if (!isSimulated(record)) continue;
      // Later newcomers will make room themselves. Each round leaves it clear of one more body, or exempt from it.
      const next = (): Overlap | undefined =>
        this.#findOverlaps(record, record.hostBody).find(({ other }) => !this.#crowded.has(other));
      for (let overlap = next(); overlap; overlap = next()) this.#resolve(record, overlap);
    }
  }

  /** Queues the events of all that has happened since the last call. */
  tell(events: Events): void {
    for (const overlap of this.#overlaps.splice(0)) events.add('overlap', overlap);
    for (const warning of this.#warnings.splice(0)) events.add('warning', warning);
  }

  #resolve(record: BodyRecord, overlap: Overlap): void {
    const { store } = this;
    const { other, point } = overlap;
    if (areJoinedThroughOthers(record, other)) {
      store.exemptions.tangle(record, other);
      return;
    }
    const areBonded = [...record.links].some((link) => other.links.has(link));
    const held = (body: BodyRecord): Set<number> => heldNodes(store, body);
    const [isHeld, isOtherHeld] = [isHeldIn(record, held(record), other), isHeldIn(other, held(other), record)];
    const movers = areBonded && (isHeld || isOtherHeld) ? [] : [isHeld ? [] : record, isOtherHeld ? [] : other].flat();
    for (const mover of movers) {
      const settled = this.#obstaclesOf(mover, mover.hostBody).filter((body) => !this.#crowded.has(body));
      const obstacles = settled.map(({ hostBody }) => hostBody);
      const positions = findClearPlace(
        mover.hostBody,
        held(mover),
        obstacles,
        point,
        scaled(store.settings.gravity, -1),
      );
      if (!positions) continue;
      store.evict(mover);
      const shift = putAt(mover.hostBody, positions);
      store.notify(mover, 'shifted');
      store.admit(mover);
      store.show(mover);
      this.#report(mover, { other: mover === record ? other : record, point }, 'separated', shift);
      return;
    }
    store.exemptions.sink(record, other);
    this.#report(record, overlap, 'held');
  }

  /** The bodies that contact keeps from this one. */
  #obstaclesOf(record: EntityRecord, { body, controls }: HostBody, parameters = controls.parameters): BodyRecord[] {
    return [...this.store.records.values()].filter(isSimulated).filter((other) => {
      if (other === record || !(body.nodes || other.hostBody.body.nodes)) return false;
      return mayCollide(parameters, other.hostBody.controls.parameters) && !this.store.exemptions.has(record, other);
    });
  }

  #findOverlaps(record: EntityRecord, hostBody: HostBody, parameters?: BodyParameters): Overlap[] {
    const { bounds } = hostBody;
    return this.#obstaclesOf(record, hostBody, parameters).flatMap((other) => {
      const point = areNear(bounds, other.hostBody.bounds) && findOverlap(hostBody.surface, other.hostBody.surface);
      return point ? { other, point } : [];
    });
  }

  #report({ entity }: EntityRecord, { other, point }: Overlap, outcome: Outcome, shift: Vector3 = [0, 0, 0]): void {
    this.#overlaps.push({ entity, other: other.entity, point, outcome, shift });
  }

  #warnOfKnots(record: EntityRecord, hostBody: HostBody): void {
    const knots = knotsOf(hostBody.body.surface);
    if (!knots || this.#warned.has(record)) return;
    this.#warned.add(record);
    const where = knots.count === 1 ? 'one place' : `${knots.count} places`;
    this.#warnings.push({
      entity: record.entity,
      point: pointAt(hostBody.surface.positions, knots.vertex),
      message: `${record.label} crosses itself at rest in ${where}, where contact lets it pass; mend its mesh to cure that`,
    });
  }
}
