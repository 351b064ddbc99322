import type { Body } from '../../bodies/body.ts';
import type { Input } from '../../check.ts';
import { pointAt } from '../../mesh/topology.ts';
import { dot, minus, plusScaled } from '../../mesh/vectors.ts';
import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { Events, WorldEvents } from '../../world/events.ts';
import type { Feature } from '../../world/feature.ts';
import type { BodyChange, Change, FeatureHooks, Lookup, Plan } from '../../world/hooks.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { type BodyRecord, type EntityRecord, isSimulated } from '../../world/lifecycle/record.ts';
import { type EntityStore, show } from '../../world/lifecycle/store.ts';
import { contactsOf } from '../../world/lifecycle/write-back.ts';
import { areNear, mayCollide } from '../../world/overlap/bounds.ts';
import { PLACES } from '../../world/parse/controls.ts';
import { isSame } from '../../world/values.ts';
import { forceOfTies, slideCommand, ties } from '../attachment/terms.ts';
import { type StrandData, strandOf } from '../strand/strand.ts';
import { Needle, type NeedleReport, NeedleState, parseNeedle } from './description.ts';
import { Flesh, isPierceable } from './flesh.ts';
import { Shaft } from './shaft.ts';
import { FRONT_KINDS, type Meeting, type NeedleSettings, Track, type TrackPlaces } from './track.ts';

interface HostNeedle {
  settings: NeedleSettings;
  readonly state: NeedleReport;
}

/** A needle, and a body with which it makes no contact. */
interface Passage {
  readonly needle: BodyRecord;
  readonly body: BodyRecord;
  /** The id of its slides in the simulation. It is negative, so that it is no entity's. */
  readonly id: number;
  track: Track;
  /** The body whose nodes the track refers to. If that is out of date, only the track's positions are valid. */
  foundIn?: Body;
  /** The slides that the simulation has. */
  sent?: Command;
}

type Approach = Pick<Meeting, 'room' | 'advance'>;

/** Lets needles into bodies and out again, and keeps the simulation told of their tracks. */
export class Needles implements FeatureHooks {
  /** Not a query, since a needle whose component is removed during a step still has that step to finish. */
  readonly #needles = new Map<EntityRecord, HostNeedle>();
  #passages: Passage[] = [];
  #lastId = 0;
  /** Events that wait for the step's write-back. */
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

  /** An evicted body keeps its tracks, which are sent again before the next step. */
  bodyChanged(record: EntityRecord, change: BodyChange): void {
    const isConcerned = ({ needle, body }: Passage): boolean => needle === record || body === record;
    if (change === 'evicted') for (const passage of this.#passages.filter(isConcerned)) this.#recall(passage);
    if (change === 'discarded') this.#close(isConcerned);
  }

  output(record: EntityRecord): NeedleReport | undefined {
    return this.#needles.get(record)?.state;
  }

  beforeStep(): void {
    const { tangled } = this.store.exemptions;
    this.#close(({ needle, body }) => !tangled.has(needle, body) || !mayPierce(needle, body));
    for (const needle of this.#needles.keys()) if (isSimulated(needle)) this.#lookAround(needle);
    for (const passage of this.#passages) {
      const { id, needle, body } = passage;
      const meeting = this.#meet(passage);
      if (passage.foundIn !== meeting.flesh.body) passage.track = Track.find(passage.track, meeting);
      passage.foundIn = meeting.flesh.body;
      const [own, other] = [needle, body].map(({ hostBody }) => hostBody.controls.parameters.friction);
      const slides = passage.track.slides(meeting, this.#needleOf(needle).settings, Math.sqrt(own * other));
      if (slides.length === 0) this.#recall(passage);
      else passage.sent = slideCommand(id, needle.entity.id, body.entity.id, slides);
    }
    this.store.channel.send(...this.sceneCommands(true));
  }

  /** A step that has not started sends its own slides, in `beforeStep`. */
  sceneCommands(isStepStarted: boolean): Command[] {
    return isStepStarted ? this.#passages.flatMap(({ sent }) => sent ?? []) : [];
  }

  afterStep(_records: readonly EntityRecord[], result: StepResult, events: Events): void {
    for (const [record, { state }] of this.#needles) {
      Object.assign(state, { depth: 0, force: [0, 0, 0], resistance: 0 });
      if (isSimulated(record)) this.#advance(record, result);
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
    const settings = parseNeedle(record.input(record.description));
    this.#needles.set(record, { settings, state: loadReport(saved.member('state')) });
    for (const track of saved.member('tracks').items()) {
      const body = bodyAt(track.member('body').value);
      if (!isPierceable(body.hostBody.body)) track.member('body').expected('a solid or a membrane');
      // Only the positions are read before the track is found again.
      const passage = this.#open(record as BodyRecord, body, Object.assign(new Track(), loadTrack(track)));
      passage.foundIn = undefined;
      if (isSimulated(record) && isSimulated(body)) this.#engage(passage, this.#meet(passage));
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

  /** Finds the bodies that a needle is in already, and those that it has yet to touch and may puncture at once. */
  #lookAround(needle: BodyRecord): void {
    const { exemptions, records, touching } = this.store;
    const shaft = shaftOf(needle);
    for (const body of records.values()) {
      if (!mayPierce(needle, body) || this.#passageOf(needle, body)) continue;
      // One that was put in a body, or is in a piece that has been cut off, lays its track as it lies.
      if (exemptions.tangled.has(needle, body)) this.#follow(this.#open(needle, body, new Track()), shaft, 'settle');
      else if (!touching.has(needle, body)) this.#approach(needle, body, shaft, 0);
    }
  }

  #advance(needle: BodyRecord, result: StepResult): void {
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

  #approach(needle: BodyRecord, body: BodyRecord, shaft: Shaft, push: number): void {
    const { room, advance } = this.#measure(needle, body, shaft);
    if (push + advance === 0 || !areNear(needle.hostBody.bounds, body.hostBody.bounds, room + advance)) return;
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
    const flesh = new Flesh(body.hostBody.body, body.hostBody.positions, body.hostBody.surface);
    return { shaft, flesh, ...this.#measure(needle, body, shaft) };
  }

  #measure({ hostBody: needle }: BodyRecord, { hostBody: body }: BodyRecord, { heading }: Shaft): Approach {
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

  #open(needle: BodyRecord, body: BodyRecord, track: Track): Passage {
    const passage = { needle, body, id: --this.#lastId, track, foundIn: body.hostBody.body };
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

function mayPierce(needle: BodyRecord, other: EntityRecord): other is BodyRecord {
  if (!isSimulated(needle) || !isSimulated(other) || !isPierceable(other.hostBody.body)) return false;
  return mayCollide(needle.hostBody.controls.parameters, other.hostBody.controls.parameters);
}

function shaftOf(needle: EntityRecord): Shaft {
  const { body, positions } = needle.hostBody as HostBody;
  return new Shaft(strandOf(body) as StrandData, positions);
}

export const needleFeature: Feature<Needles> = {
  key: 'needle',
  // A needle's shaft has another default material.
  parts: [{ name: 'needle', component: Needle, goesWith: 'strand', changesBody: true }],
  output: NeedleState,
  start: (store) => new Needles(store),
};

/** Tracks are saved by their positions in the world, so they depend on no numbering of nodes. */
function saveTrack({ points, front }: TrackPlaces): TrackPlaces {
  return structuredClone({
    points: points.map((point) => ({ ...point, spot: { place: point.spot.place } })),
    front: front && { ...front, spot: { place: front.spot.place } },
  });
}

function loadReport(state: Input): NeedleReport {
  return {
    depth: state.member('depth').number(),
    force: state.member('force').vector(),
    resistance: state.member('resistance').number(),
    tip: state.member('tip').vector(),
  };
}

function loadTrack(track: Input): TrackPlaces {
  const spotOf = (given: Input): TrackPlaces['points'][0]['spot'] => ({
    place: given.member('spot').member('place').vector(PLACES),
  });
  const saved = track.member('points').items();
  const points = saved.map((point) => ({
    spot: spotOf(point),
    way: point.member('way').number(PLACES),
    drag: point.member('drag').number(PLACES),
    isOnSurface: point.member('isOnSurface').boolean(),
    goesOn: point.member('goesOn').boolean(),
  }));
  const front = track.member('front').optional((given) => ({
    spot: spotOf(given),
    kind: given.member('kind').oneOf(...FRONT_KINDS),
    lead: given.member('lead').number(PLACES),
  }));
  return { points, front };
}
