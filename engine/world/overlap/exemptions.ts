import { findSunkVertices, knotsOf } from '../../bodies/knots.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import type { Command } from '../../simulation/protocol.ts';
import { PairSet } from '../lifecycle/pair-set.ts';
import { type EntityRecord, isSimulated, type Link } from '../lifecycle/record.ts';
import { areNear } from './bounds.ts';

/** Sunk pairs tend to stay so for good, and are tested only once in so many steps. */
const REVIEW_PERIOD = 16;

/** The pairs of bodies that are exempt from contact, and the commands that tell the simulation of them. */
export class Exemptions {
  /** Pairs that may cross anywhere: those that are jointed, and those that were, or started so, and are not yet clear. */
  readonly tangled = new PairSet();
  /** Tangled pairs that stay exempt even when clear: a needle or a blade, and the body that it is in. */
  readonly engaged = new PairSet();
  /** Pairs that could not be parted, and may cross where they overlap. */
  readonly sunk = new PairSet();
  /** Whether the simulation has yet to hear of a change of pairs, and the bodies whose vertices it has to mark. */
  #isStale = false;
  readonly #unmarked = new Set<EntityRecord>();

  constructor(readonly records: ReadonlyMap<unknown, EntityRecord>) {}

  has(a: EntityRecord, b: EntityRecord): boolean {
    return areJointed(a, b) || this.tangled.has(a, b) || this.sunk.has(a, b);
  }

  tangle(a: EntityRecord, b: EntityRecord): void {
    if (this.tangled.add(a, b)) this.#isStale = true;
  }

  /** For a tool that is about to enter a body. Once it is disengaged, the two collide as soon as they are clear. */
  engage(tool: EntityRecord, body: EntityRecord): void {
    this.engaged.add(tool, body);
    this.tangle(tool, body);
  }

  disengage(tool: EntityRecord, body: EntityRecord): void {
    this.engaged.delete(tool, body);
  }

  sink(a: EntityRecord, b: EntityRecord): void {
    this.sunk.add(a, b);
    this.#noteSunk(a, b);
  }

  /** For a new or changed link. After it is removed, its pair stays tangled until `review` finds the two apart. */
  noteLink({ body, to, joinsAssembly }: Link): void {
    if (joinsAssembly && to && areJointed(body, to)) this.tangle(body, to);
  }

  /** For a body that enters or leaves the simulation. */
  noteBody(record: EntityRecord): void {
    const { hostBody } = record;
    if (hostBody && knotsOf(hostBody.body.surface)) this.#unmarked.add(record);
    for (const other of this.sunk.partnersOf(record)) this.#noteSunk(record, other);
    this.#isStale ||= this.tangled.partnersOf(record).length > 0;
    if (hostBody) return;
    for (const pairs of [this.tangled, this.engaged, this.sunk])
      for (const other of pairs.partnersOf(record)) pairs.delete(record, other);
  }

  /** Before a step: ends the exemptions of pairs that have come clear, and reports any change. */
  review(): Command[] {
    for (const { a, b } of this.tangled) {
      if (this.engaged.has(a, b) || areJointed(a, b) || areJoinedThroughOthers(a, b) || !haveParted(a, b)) continue;
      this.tangled.delete(a, b);
      this.#isStale = true;
    }
    for (const { a, b } of this.sunk) {
      if (!isSimulated(a) || a.hostBody.state.step % REVIEW_PERIOD !== 0 || !haveParted(a, b)) continue;
      this.sunk.delete(a, b);
      this.#noteSunk(a, b);
    }
    return [...(this.#isStale ? [this.#listPairs()] : []), ...this.#markVertices()];
  }

  all(): Command[] {
    for (const record of this.records.values()) this.noteBody(record);
    return [this.#listPairs(), ...this.#markVertices()];
  }

  #noteSunk(a: EntityRecord, b: EntityRecord): void {
    this.#unmarked.add(a).add(b);
    this.#isStale = true;
  }

  #listPairs(): Command {
    this.#isStale = false;
    const idsOf = (pairs: PairSet): [number, number][] =>
      pairs.list().flatMap(([a, b]) => (isSimulated(a) && isSimulated(b) ? [[a.entity.id, b.entity.id]] : []));
    return { type: 'exempt', pairs: idsOf(this.tangled), sunk: idsOf(this.sunk) };
  }

  #markVertices(): Command[] {
    const records = [...this.#unmarked].filter(isSimulated);
    this.#unmarked.clear();
    return records.map((record) => {
      const { id, surface } = record.hostBody;
      const sunk = new Uint32Array(surface.positions.length / 3);
      for (const other of this.sunk.partnersOf(record).filter(isSimulated))
        for (const vertex of findSunkVertices(surface, other.hostBody.surface)[0]) sunk[vertex] = 1;
      return { type: 'mark', id, knots: knotsOf(surface)?.numbers, sunk };
    });
  }
}

function haveParted(a: EntityRecord, b: EntityRecord): boolean {
  if (!isSimulated(a) || !isSimulated(b)) return false;
  return !areNear(a.hostBody.bounds, b.hostBody.bounds) || !findOverlap(a.hostBody.surface, b.hostBody.surface);
}

function jointsOf({ links }: EntityRecord): Link[] {
  return [...links].filter(isJoint);
}

function isJoint(link: Link): boolean {
  return link.joinsAssembly === true && link.owner.isEnabled;
}

/** Whether a joint lets them pass through each other. */
function areJointed(a: EntityRecord, b: EntityRecord): boolean {
  for (const link of a.links)
    if (isJoint(link) && (link.body === b || link.to === b) && link.exemptsContact) return true;
  return false;
}

export function areJoinedThroughOthers(a: EntityRecord, b: EntityRecord): boolean {
  if (jointsOf(a).some(({ body, to }) => body === b || to === b)) return false;
  const assembly = new Set([a]);
  for (const next of assembly) for (const { body, to } of jointsOf(next)) assembly.add(body).add(to ?? body);
  return assembly.has(b);
}
