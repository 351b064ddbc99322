import type { Body } from '../../bodies/body.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus, plusScaled, scaled } from '../../mesh/vectors.ts';
import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { Events, WorldEvents } from '../../world/events.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import { showNeedle } from '../../world/lifecycle/show.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { areNear } from '../../world/overlap/resolver.ts';
import type { NeedleReport } from '../../world/states.ts';
import type { Strand } from '../strand/strand.ts';
import { Flesh, isPierceable } from './flesh.ts';
import { Shaft } from './shaft.ts';
import { type Meeting, type NeedleSettings, Track, type TrackPlaces } from './track.ts';

/** An entity's needle. */
export interface HostNeedle {
  settings: NeedleSettings;
  readonly state: NeedleReport;
}

/** A needle, and a body with which it makes no contact. */
interface Passage {
  readonly needle: EntityRecord;
  readonly body: EntityRecord;
  /** By which the simulation knows its slides. It is negative, so as to be no entity's. */
  readonly id: number;
  track: Track;
  /** The body in whose nodes the track is given. Until it is that of `body`, only the track's places count. */
  foundIn?: Body;
  /** The slides that the simulation has. */
  sent?: Command;
}

/** Lets needles into bodies and out again, and keeps the simulation told of their tracks. */
export class Needles {
  readonly #records = new Set<EntityRecord>();
  #passages: Passage[] = [];
  #lastId = 0;
  /** Events, until the step has landed. */
  readonly #entries: WorldEvents['needleEnter'][] = [];
  readonly #exits: WorldEvents['needleExit'][] = [];

  constructor(readonly store: EntityStore) {}

  /** A needle whose settings change keeps its tracks. */
  set(record: EntityRecord, settings: NeedleSettings | undefined): void {
    if (settings) {
      const state = record.needle?.state ?? { depth: 0, force: [0, 0, 0], resistance: 0, tip: shaftOf(record).tip };
      record.needle = { settings, state };
      this.#records.add(record);
      this.withdraw(record);
    } else {
      record.needle = undefined;
      this.#records.delete(record);
      this.#close(({ needle }) => needle === record);
    }
  }

  /** For a body that is about to leave the simulation. Its tracks go back in before the next step. */
  withdraw(record: EntityRecord): void {
    for (const passage of this.#passages)
      if (passage.needle === record || passage.body === record) this.#recall(passage);
  }

  /** For a body that is removed, or put down afresh. */
  forget(record: EntityRecord): void {
    this.#close(({ needle, body }) => needle === record || body === record);
  }

  /** Before a step, and before the exemptions are reviewed. */
  review(): Command[] {
    const { tangled } = this.store.exemptions;
    this.#close(({ needle, body }) => !tangled.has(needle, body) || !mayPierce(needle, body));
    for (const needle of this.#records) this.#lookAround(needle);
    for (const passage of this.#passages) {
      const { id, needle, body } = passage;
      const meeting = this.#meet(passage);
      if (passage.foundIn !== meeting.flesh.body) passage.track = Track.find(passage.track, meeting);
      passage.foundIn = meeting.flesh.body;
      const [own, other] = [needle, body].map(({ hostBody }) => (hostBody as HostBody).controls.parameters.friction);
      const slides = passage.track.slides(meeting, (needle.needle as HostNeedle).settings, Math.sqrt(own * other));
      if (slides.length === 0) this.#recall(passage);
      else passage.sent = { type: 'slide', id, body: needle.entity.id, to: body.entity.id, slides };
    }
    return this.commands();
  }

  /** Those of the step that is about to start, or is running. */
  commands(): Command[] {
    return this.#passages.flatMap(({ sent }) => sent ?? []);
  }

  /** After a step, once the bodies have their new places. */
  land(result: StepResult, events: Events): void {
    for (const record of this.#records) {
      const { state } = record.needle as HostNeedle;
      Object.assign(state, { depth: 0, force: [0, 0, 0], resistance: 0 });
      if (record.hostBody?.isSimulated) this.#landNeedle(record, result);
      showNeedle(record);
    }
    for (const entry of this.#entries.splice(0)) events.add('needleEnter', entry);
    for (const exit of this.#exits.splice(0)) events.add('needleExit', exit);
  }

  /** For a snapshot. The tracks are then found again from their places, as a restored world's will be. */
  save(needle: EntityRecord): { body: EntityRecord; track: TrackPlaces }[] {
    const passages = this.#passages.filter((passage) => passage.needle === needle);
    for (const passage of passages) passage.foundIn = undefined;
    return passages;
  }

  restore(needle: EntityRecord, body: EntityRecord, places: TrackPlaces): void {
    // Only the places are read before the track is found.
    const passage = this.#open(needle, body, Object.assign(new Track(), places));
    passage.foundIn = undefined;
    if (needle.hostBody?.isSimulated && body.hostBody?.isSimulated) this.#engage(passage, this.#meet(passage));
  }

  /** Finds the bodies that a needle is in already, and those that it has yet to touch and may puncture at once. */
  #lookAround(needle: EntityRecord): void {
    if (!needle.hostBody?.isSimulated) return;
    const { exemptions, records, touching } = this.store;
    const shaft = shaftOf(needle);
    for (const body of records.values()) {
      if (!mayPierce(needle, body) || this.#passageOf(needle, body)) continue;
      // One that was put in a body, or is in a piece that has been cut off, lays its track as it lies.
      if (exemptions.tangled.has(needle, body)) this.#follow(this.#open(needle, body, new Track()), shaft, 'settle');
      else if (!touching.has(needle, body)) this.#approach(needle, body, shaft, 0);
    }
  }

  #landNeedle(needle: EntityRecord, result: StepResult): void {
    const { state } = needle.needle as HostNeedle;
    const shaft = shaftOf(needle);
    const contacts = contactsOf(needle.entity.id, result);
    for (const body of this.store.records.values()) {
      if (!mayPierce(needle, body)) continue;
      const passage = this.#passageOf(needle, body);
      const force = passage?.sent ? result.attachments.get(passage.id)?.force : contacts.get(body.entity.id);
      if (force) plusScaled(state.force, force, 1, state.force);
      if (passage) state.depth += this.#follow(passage, shaft);
      else if (force) this.#approach(needle, body, shaft, Math.max(-dot(force, shaft.heading), 0));
    }
    state.tip = shaft.tip;
    state.resistance = 0 - dot(state.force, shaft.heading);
  }

  #approach(needle: EntityRecord, body: EntityRecord, shaft: Shaft, push: number): void {
    const [own, other] = [needle.hostBody as HostBody, body.hostBody as HostBody];
    const { room, advance } = this.#measure(own, other, shaft);
    if (push + advance === 0 || !areNear(own.bounds, other.bounds, room + advance)) return;
    const track = Track.begin(this.#meet({ needle, body }, shaft), push, (needle.needle as HostNeedle).settings);
    if (!track) return;
    this.#open(needle, body, track);
    this.store.exemptions.engage(needle, body);
  }

  /** Returns the needle's depth in the body. */
  #follow(passage: Passage, shaft: Shaft, how: 'follow' | 'settle' = 'follow'): number {
    const { needle, body, track } = passage;
    const meeting = this.#meet(passage, shaft);
    const wasIn = track.points.length > 0;
    for (const point of track[how](meeting))
      this.#entries.push({ needle: needle.entity, body: body.entity, point: [...point] });
    if (wasIn && track.points.length === 0) this.#exits.push({ needle: needle.entity, body: body.entity });
    this.#engage(passage, meeting);
    return track.depth(shaft);
  }

  #engage({ needle, body, track }: Passage, meeting: Meeting): void {
    const { exemptions } = this.store;
    if (track.isEngaged(meeting)) exemptions.engage(needle, body);
    else exemptions.disengage(needle, body);
  }

  #meet({ needle, body }: Pick<Passage, 'needle' | 'body'>, shaft = shaftOf(needle)): Meeting {
    const [own, other] = [needle.hostBody as HostBody, body.hostBody as HostBody];
    const flesh = new Flesh(other.body, other.positions, other.surface);
    return { shaft, flesh, ...this.#measure(own, other, shaft) };
  }

  #measure(needle: HostBody, body: HostBody, { heading }: Shaft): Pick<Meeting, 'room' | 'advance'> {
    const [own, other] = [needle.body.surface, body.body.surface];
    const velocity = minus(pointAt(needle.velocities, needle.velocities.length / 3 - 1), body.state.velocity);
    return {
      room: own.thickness + other.thickness + Math.min(own.gap as number, other.gap as number),
      advance: this.store.settings.timeStep * Math.max(dot(velocity, heading), 0),
    };
  }

  #passageOf(needle: EntityRecord, body: EntityRecord): Passage | undefined {
    return this.#passages.find((passage) => passage.needle === needle && passage.body === body);
  }

  #open(needle: EntityRecord, body: EntityRecord, track: Track): Passage {
    const passage = { needle, body, id: --this.#lastId, track, foundIn: body.hostBody?.body };
    this.#passages.push(passage);
    // In an order that a restored world has too.
    this.#passages.sort((a, b) => a.needle.key - b.needle.key || a.body.key - b.body.key);
    return passage;
  }

  #close(isEnded: (passage: Passage) => boolean): void {
    if (!this.#passages.some(isEnded)) return;
    for (const passage of this.#passages.filter(isEnded)) {
      const { needle, body, track } = passage;
      this.#recall(passage);
      this.store.exemptions.disengage(needle, body);
      if (track.points.length > 0) this.#exits.push({ needle: needle.entity, body: body.entity });
    }
    this.#passages = this.#passages.filter((passage) => !isEnded(passage));
  }

  #recall(passage: Passage): void {
    if (passage.sent) this.store.channel.send({ type: 'detach', id: passage.id });
    passage.sent = undefined;
  }
}

/** The forces on a body from those that it touches, by their ids. */
function contactsOf(id: number, { touching: { ids, forces, length } }: StepResult): Map<number, Vector3> {
  const contacts = new Map<number, Vector3>();
  for (let at = 0; at < length; at++)
    if (ids[at] === id) contacts.set(ids[at ^ 1], scaled(pointAt(forces, at >> 1), at % 2 === 0 ? 1 : -1));
  return contacts;
}

function mayPierce(needle: EntityRecord, { hostBody }: EntityRecord): boolean {
  if (!needle.hostBody?.isSimulated || !hostBody?.isSimulated || !isPierceable(hostBody.body)) return false;
  const [own, other] = [needle.hostBody.controls.parameters, hostBody.controls.parameters];
  return Boolean(own.group & other.mask && other.group & own.mask);
}

function shaftOf(needle: EntityRecord): Shaft {
  const { body, positions } = needle.hostBody as HostBody;
  return new Shaft(body.strand as Strand, positions);
}
