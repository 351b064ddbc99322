import type { Body } from '../../bodies/body.ts';
import type { Input } from '../../check.ts';
import { pointAt } from '../../mesh/topology.ts';
import { dot, minus, plusScaled } from '../../mesh/vectors.ts';
import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { Events, WorldEvents } from '../../world/events.ts';
import type { BodyChange, Change, FeatureHooks, Lookup, Plan } from '../../world/hooks.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import { show } from '../../world/lifecycle/show.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { contactsOf } from '../../world/lifecycle/write-back.ts';
import { areNear } from '../../world/overlap/bounds.ts';
import { isSame } from '../../world/values.ts';
import { forceOfTies, slideCommand, ties } from '../attachment/terms.ts';
import { type StrandData, strandOf } from '../strand/strand.ts';
import { type NeedleReport, NeedleState, parseNeedle } from './description.ts';
import { Flesh, isPierceable } from './flesh.ts';
import { loadReport, loadTrack, saveTrack } from './saving.ts';
import { Shaft } from './shaft.ts';
import { type Meeting, type NeedleSettings, Track, type TrackPlaces } from './track.ts';

/** An entity's needle. */
interface HostNeedle {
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
export class Needles implements FeatureHooks {
  readonly #needles = new WeakMap<EntityRecord, HostNeedle>();
  #passages: Passage[] = [];
  #lastId = 0;
  /** Events, until the step's result has been taken in. */
  readonly #entries: WorldEvents['needleEnter'][] = [];
  readonly #exits: WorldEvents['needleExit'][] = [];

  constructor(readonly store: EntityStore) {}

  plan({ record, before, after, input }: Change): Plan | undefined {
    if (isSame(before.needle, after.needle)) return undefined;
    const settings = after.needle && parseNeedle(input);
    return { commit: () => this.#set(record, settings) };
  }

  drop(record: EntityRecord, part: string): void {
    if (part === 'needle') this.#set(record, undefined);
  }

  /** The tracks of a body that is only evicted go back in before the next step. */
  bodyChanged(record: EntityRecord, change: BodyChange): void {
    const isConcerned = ({ needle, body }: Passage): boolean => needle === record || body === record;
    if (change === 'evicted') for (const passage of this.#passages.filter(isConcerned)) this.#recall(passage);
    if (change === 'discarded') this.#close(isConcerned);
  }

  output(record: EntityRecord): NeedleReport | undefined {
    return this.#needles.get(record)?.state;
  }

  beforeStep(needles: readonly EntityRecord[]): void {
    const { tangled } = this.store.exemptions;
    this.#close(({ needle, body }) => !tangled.has(needle, body) || !mayPierce(needle, body));
    for (const needle of needles) if (this.#needles.has(needle)) this.#lookAround(needle);
    for (const passage of this.#passages) {
      const { id, needle, body } = passage;
      const meeting = this.#meet(passage);
      if (passage.foundIn !== meeting.flesh.body) passage.track = Track.find(passage.track, meeting);
      passage.foundIn = meeting.flesh.body;
      const [own, other] = [needle, body].map(({ hostBody }) => (hostBody as HostBody).controls.parameters.friction);
      const slides = passage.track.slides(meeting, this.#needleOf(needle).settings, Math.sqrt(own * other));
      if (slides.length === 0) this.#recall(passage);
      else passage.sent = slideCommand(id, needle.entity.id, body.entity.id, slides);
    }
    this.store.channel.send(...this.sceneCommands(true));
  }

  /** Any step that has yet to start sends its own. */
  sceneCommands(isStepStarted: boolean): Command[] {
    return isStepStarted ? this.#passages.flatMap(({ sent }) => sent ?? []) : [];
  }

  afterStep(needles: readonly EntityRecord[], result: StepResult, events: Events): void {
    for (const record of needles) {
      const state = this.output(record);
      if (!state) continue;
      Object.assign(state, { depth: 0, force: [0, 0, 0], resistance: 0 });
      if (record.hostBody?.isSimulated) this.#advance(record, result);
      show(record.entity, NeedleState, state);
    }
    for (const entry of this.#entries.splice(0)) events.add('needleEnter', entry);
    for (const exit of this.#exits.splice(0)) events.add('needleExit', exit);
  }

  /** The tracks are then found again from their places, as a restored world's will be. */
  save(record: EntityRecord): unknown {
    const state = this.output(record);
    if (!state) return undefined;
    const passages = this.#passages.filter(({ needle }) => needle === record);
    for (const passage of passages) passage.foundIn = undefined;
    return {
      state: structuredClone(state),
      tracks: passages.map(({ body, track }) => ({ body: body.key, ...saveTrack(track) })),
    };
  }

  load(record: EntityRecord, saved: Input, { bodyAt }: Lookup): void {
    if (!record.description.needle) return;
    this.#needles.set(record, {
      settings: parseNeedle(record.input(record.description)),
      state: loadReport(saved.member('state')),
    });
    for (const track of saved.member('tracks').items()) {
      const body = bodyAt(track.member('body').value);
      if (!isPierceable(body.hostBody.body)) track.member('body').expected('a solid or a membrane');
      this.#restore(record, body, loadTrack(track));
    }
  }

  /** A needle whose settings change keeps its tracks. */
  #set(record: EntityRecord, settings: NeedleSettings | undefined): void {
    if (settings) {
      const state = this.output(record) ?? { depth: 0, force: [0, 0, 0], resistance: 0, tip: shaftOf(record).tip };
      this.#needles.set(record, { settings, state });
      this.bodyChanged(record, 'evicted');
    } else {
      this.#needles.delete(record);
      this.#close(({ needle }) => needle === record);
    }
  }

  #needleOf(record: EntityRecord): HostNeedle {
    return this.#needles.get(record) as HostNeedle;
  }

  #restore(needle: EntityRecord, body: EntityRecord, places: TrackPlaces): void {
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

  #advance(needle: EntityRecord, result: StepResult): void {
    const { state } = this.#needleOf(needle);
    const shaft = shaftOf(needle);
    const contacts = contactsOf(needle.entity.id, result);
    for (const body of this.store.records.values()) {
      if (!mayPierce(needle, body)) continue;
      const passage = this.#passageOf(needle, body);
      const force = passage?.sent ? forceOfTies(result, passage.id) : contacts.get(body.entity.id);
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
    const track = Track.begin(this.#meet({ needle, body }, shaft), push, this.#needleOf(needle).settings);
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
    if (passage.sent) this.store.channel.send({ type: 'unlink', term: ties.name, id: passage.id });
    passage.sent = undefined;
  }
}

function mayPierce(needle: EntityRecord, { hostBody }: EntityRecord): boolean {
  if (!needle.hostBody?.isSimulated || !hostBody?.isSimulated || !isPierceable(hostBody.body)) return false;
  const [own, other] = [needle.hostBody.controls.parameters, hostBody.controls.parameters];
  return Boolean(own.group & other.mask && other.group & own.mask);
}

function shaftOf(needle: EntityRecord): Shaft {
  const { body, positions } = needle.hostBody as HostBody;
  return new Shaft(strandOf(body) as StrandData, positions);
}
