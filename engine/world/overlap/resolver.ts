import { type BodyParameters, meanByMass, type Surface } from '../../bodies/body.ts';
import { findEscape } from '../../bodies/escape.ts';
import { findSelfCrossing, findSunkVertices, knotsOf } from '../../bodies/knots.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { OverlapError } from '../../errors.ts';
import { type Blends, blendPoints } from '../../mesh/embedding.ts';
import { boundsOf, pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus, plusScaled, scaled } from '../../mesh/vectors.ts';
import type { Events, WorldEvents } from '../events.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import { type BodyRecord, type EntityRecord, isLive, isSimulated } from '../lifecycle/record.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import { areNear, boxOf, mayCollide } from './bounds.ts';
import { areJoinedThroughOthers } from './exemptions.ts';

type Outcome = WorldEvents['overlap']['outcome'];

interface Overlap {
  other: BodyRecord;
  point: Vector3;
}

/** Contact cannot undo a crossing, so this makes sure that bodies start apart, or are exempt from it. */
export class OverlapResolver {
  /** Overlapping bodies are separated just before the step, since attachments to them may yet be made. */
  readonly #crowded = new Set<EntityRecord>();
  readonly #overlaps: WorldEvents['overlap'][] = [];
  readonly #warnings: WorldEvents['warning'][] = [];
  readonly #warned = new WeakSet<EntityRecord>();

  constructor(readonly store: EntityStore) {}

  /** Applies the overlap policy to a body that is being placed. It throws before it changes anything. */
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

  /** Separates the bodies that were placed in others. No step may be running. */
  separate(): void {
    for (const record of this.#crowded) {
      this.#crowded.delete(record);
      if (!isSimulated(record)) continue;
      // Bodies still queued move in their own turn. Each round clears or exempts one more overlap.
      const next = (): Overlap | undefined =>
        this.#findOverlaps(record, record.hostBody).find(({ other }) => !this.#crowded.has(other));
      for (let overlap = next(); overlap; overlap = next()) this.#resolve(record, overlap);
    }
  }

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

  /** The bodies that this one collides with. */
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

/** The nodes that are pinned, linked, or held by a feature; or all, if the body is linked and moves as a whole. */
function heldNodes(store: EntityStore, record: BodyRecord): Set<number> {
  const { body, made } = record.hostBody;
  const all = [...(body.nodes?.mobilities.keys() ?? [])];
  const links = [...record.links].filter(isLive);
  if (made.principal && links.length > 0) return new Set(all);
  const pinned = all.filter((node) => !body.nodes?.mobilities[node]);
  const heldByFeatures = store.collect((hooks) => hooks.heldNodes?.(record));
  return new Set([...pinned, ...heldByFeatures, ...links.flatMap((link) => link.heldNodes?.(record) ?? [])]);
}

/** Whether the body cannot leave the other, since it is static, or held within the overlap. */
function isHeldIn(record: BodyRecord, held: Set<number>, other: BodyRecord): boolean {
  const { made, surface } = record.hostBody;
  if (!surface.blends) return true;
  if (held.size === 0 || made.principal) return held.size > 0;
  const { nodes, weights } = surface.blends;
  const [sunk] = findSunkVertices(surface, other.hostBody.surface);
  const isHeld = (at: number): boolean => weights[at] !== 0 && held.has(nodes[at]);
  return [...sunk].some((vertex) => [0, 1, 2, 3].some((corner) => isHeld(4 * vertex + corner)));
}

/** Finds node positions at which a moving body is clear of the obstacles. */
function findClearPlace(
  { surface, positions, made, bounds }: HostBody,
  held: Set<number>,
  obstacles: HostBody[],
  place: Vector3,
  up: Vector3,
): Float64Array | undefined {
  const trial: Surface = { ...surface, positions: surface.positions.slice() };
  return findEscape({
    positions,
    held,
    place,
    up,
    canShrink: !made.principal,
    size: Math.max(...minus(bounds.max, bounds.min)),
    gap: (surface.gap ?? (surface.colliderGap as number)) + (made.principal ? 0 : surface.thickness),
    isClear(moved) {
      blendPoints(surface.blends as Blends, moved, trial.positions);
      const { low, high } = boundsOf(trial.positions);
      const isNear = ({ bounds: { min, max } }: HostBody): boolean =>
        low.every(
          (least, axis) => least - surface.thickness <= max[axis] && high[axis] + surface.thickness >= min[axis],
        );
      if (obstacles.some((obstacle) => isNear(obstacle) && findOverlap(trial, obstacle.surface))) return false;
      return held.size === 0 || !findSelfCrossing(trial);
    },
  });
}

/** Moves a body that is out of the simulation, and returns the shift of its centre of mass. */
function putAt(hostBody: HostBody, positions: Float64Array): Vector3 {
  const { state, made, previous } = hostBody;
  const centerOfMass = meanByMass(hostBody.nodes.masses, positions);
  const shift = minus(centerOfMass, state.centerOfMass);
  const shifted = (point: Vector3): Vector3 => plusScaled(point, shift, 1);
  hostBody.moveTo(positions);
  previous.positions.set(positions);
  state.centerOfMass = centerOfMass;
  const { min, max } = state.bounds;
  state.bounds = made.principal ? { min: shifted(min), max: shifted(max) } : boxOf(positions);
  if (made.principal) state.position = shifted(state.position);
  previous.frame = hostBody.frame;
  return shift;
}
