// The path that a needle has cut through one body, after Bui, Tomar and Bordas 2018. Points of the material hold the
// shaft sideways and rub along it, and one more resists the tip. A step sees them as springs that saturate, and which
// points they are changes only between steps.

import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus } from '../../mesh/vectors.ts';
import type { Slide } from '../attachment/bonds.ts';
import type { Flesh, Spot } from './flesh.ts';
import type { Shaft } from './shaft.ts';

/** In a material whose `needleResistance` is 1: two forces in newtons, and newtons for each metre. */
export interface NeedleSettings {
  punctureForce: number;
  cuttingForce: number;
  shaftFriction: number;
}

/** A needle and a body as they are now. */
export interface Meeting {
  shaft: Shaft;
  flesh: Flesh;
  /** How far contact keeps the tip from the surface. */
  room: number;
  /** How far the tip is expected to go along its heading in the next step. */
  advance: number;
}

export interface TrackPoint<Where = Spot> {
  spot: Where;
  /** The arc length at which the shaft passes it. */
  way: number;
  /** How far the shaft has drawn it towards the tip without slipping. */
  drag: number;
  isOnSurface: boolean;
  /** Whether there is material between it and the next point, or the tip. */
  goesOn: boolean;
}

export const FRONT_KINDS = ['surface', 'boundary', 'bulk'] as const;

/** What the tip has to part next: the body's surface, the boundary of a more resistant region, or neither. */
export interface Front<Where = Spot> {
  spot: Where;
  kind: (typeof FRONT_KINDS)[number];
  /** How far ahead of the tip it begins to resist. A surface does so where contact would. */
  lead: number;
}

/** A track by positions alone, without node indices. */
export interface TrackPlaces {
  points: TrackPoint<Pick<Spot, 'place'>>[];
  front?: Front<Pick<Spot, 'place'>>;
}

/** Material gives by this share of the points' spacing, and at most by the needle's radius, before it slips or parts. */
const GIVE = 0.1;
/** In multiples of `room`: how far along its heading a slanting tip may be from the surface that it touches. */
const STANDOFF = 3;
/** The next step's rise in force is only a guess, and one that is too high does no harm. */
const CAUTION = 2;

export class Track {
  /** From the hub to the tip, and beyond it where the needle has been drawn back. */
  points: TrackPoint[] = [];
  front?: Front;

  /** Finds the points in a body that has been made again, cut or restored. Those whose material has gone are lost. */
  static find({ points, front }: TrackPlaces, meeting: Meeting): Track {
    const { shaft, flesh } = meeting;
    const track = new Track();
    const find = (place: Vector3): Spot | undefined =>
      flesh.isWithin(place, shaft.radius) ? flesh.find(place) : undefined;
    const spots = points.map(({ spot }) => find(spot.place));
    const ahead = front && find(front.spot.place);
    track.front = ahead && { ...front, spot: ahead };
    for (const [index, point] of points.entries()) {
      const spot = spots[index];
      if (spot) track.points.push({ ...point, spot });
      const next = (points[index + 1] ?? front)?.spot;
      if (!point.goesOn || !next) continue;
      // A new face may have come between the two.
      const nextSpot = index + 1 < points.length ? spots[index + 1] : ahead;
      const exit = spot && flesh.between(spot.place, next.place);
      const entry = nextSpot && flesh.between(next.place, point.spot.place);
      if (exit) track.#add(exit, meeting, true, false);
      else if (!nextSpot) track.#breakOff();
      if (entry) track.#add(entry, meeting, true, true);
    }
    return track;
  }

  /**
   * For a tip in ordinary contact, which pushes on the body with `push` newtons. Contact cannot limit a force, so a
   * track takes over from it for the step in which the surface is expected to give way.
   */
  static begin(meeting: Meeting, push: number, { punctureForce }: NeedleSettings): Track | undefined {
    const { shaft, flesh, room, advance } = meeting;
    const spot = flesh.cast(shaft.tip, shaft.heading, STANDOFF * room + advance);
    if (!spot) return undefined;
    const distance = dot(minus(spot.place, shaft.tip), shaft.heading);
    const limit = spot.resistance * punctureForce;
    const rise = CAUTION * spot.support * (push > 0 ? advance : Math.max(advance + room - distance, 0));
    if (push + rise <= limit) return undefined;
    const track = new Track();
    // So that the force goes on from what it is.
    const lead = push > 0 ? distance + giveOf(meeting) * Math.min(push / limit, 1) : room;
    track.front = { spot, kind: 'surface', lead };
    return track;
  }

  /** Whether the needle is in the body, or pressing on it. */
  isEngaged(meeting: Meeting): boolean {
    return this.points.length > 0 || this.#isPressing(meeting);
  }

  /** For a needle that is in the body already. Returns the places at which its shaft goes in. */
  settle(meeting: Meeting): Vector3[] {
    return this.#lay(meeting.shaft.length, meeting);
  }

  /** After a step. Returns the places at which the tip has gone in through the surface. */
  follow(meeting: Meeting): Vector3[] {
    const { shaft, flesh } = meeting;
    const give = giveOf(meeting);
    for (const point of this.points) {
      flesh.update(point.spot);
      const { way } = shaft.project(point.spot.place);
      point.drag = Math.min(Math.max(point.drag + point.way - way, -give), give);
      point.way = way;
    }
    if (this.front) flesh.update(this.front.spot);
    this.points = this.points.filter(({ way }) => way >= 0);
    this.#forgetWhatIsLeft(meeting);

    const { front } = this;
    const push = front ? pushOn(front, shaft) : 0;
    if (!front || (front.kind === 'surface' && push <= 0)) return this.#lookAhead(meeting);
    if (push <= give) return [];
    const end = shaft.length - give;
    return front.kind === 'surface' ? this.#pierce(front.spot, end, meeting) : this.#lay(end, meeting);
  }

  /** How much of the shaft is in the material. */
  depth(shaft: Shaft): number {
    return this.points.reduce((sum, _, index) => sum + this.#span(index, shaft), 0);
  }

  /** The springs of the next step. `friction` is Coulomb's, for the sideways load. */
  slides(meeting: Meeting, settings: NeedleSettings, friction: number): Slide[] {
    const { shaft, room } = meeting;
    const reach = giveOf(meeting);
    const slides = this.points.map(({ spot, way, drag, isOnSurface }, index): Slide => {
      // A point takes hold by degrees as the tip passes it, and one on the surface as the tip comes near.
      const passed = isOnSurface
        ? 1 + (shaft.length - way) / (STANDOFF * room)
        : (shaft.length - way) / spacingOf(meeting);
      const stiffness = spot.support * Math.min(Math.max(passed, 0), 1);
      const axis = shaft.axisAt(way);
      const apart = minus(shaft.placeAt(way), spot.place);
      const along = dot(apart, axis);
      const load = stiffness * Math.sqrt(Math.max(dot(apart, apart) - along ** 2, 0));
      const limit = settings.shaftFriction * spot.resistance * this.#span(index, shaft) + friction * load;
      const from = shaft.blendAt(way);
      return { from, to: blendOf(spot), axis, stiffness, limit, reach, offset: drag - along, isOneWay: false };
    });
    if (!this.front) return slides;
    const { spot, kind, lead } = this.front;
    const limit = spot.resistance * (kind === 'bulk' ? settings.cuttingForce : settings.punctureForce);
    const stiffness = this.#isPressing(meeting) ? spot.support : 0;
    const from = shaft.blendAt(shaft.length);
    return [
      ...slides,
      { from, to: blendOf(spot), axis: shaft.heading, stiffness, limit, reach, offset: lead, isOneWay: true },
    ];
  }

  #isPressing({ shaft, advance }: Meeting): boolean {
    return this.front?.kind === 'surface' && pushOn(this.front, shaft) + advance > 0;
  }

  #span(index: number, { length }: Shaft): number {
    const { way, goesOn } = this.points[index];
    return goesOn ? Math.max(Math.min(this.points[index + 1]?.way ?? length, length) - way, 0) : 0;
  }

  /** A tip that has been drawn back finds the track again, unless it has come out or now points elsewhere. */
  #forgetWhatIsLeft({ shaft, flesh, room }: Meeting): void {
    const passed = this.points.filter(({ way }) => way <= shaft.length);
    const point = this.points.find(({ way }) => way > shaft.length);
    const next = point ?? (this.front?.kind === 'surface' ? undefined : this.front);
    if (!next) return;
    const { way, miss } = shaft.project(next.spot.place);
    const ahead = way - shaft.length;
    // A point of the surface guides a tip that is near it.
    const isGuided = point?.isOnSurface && ahead <= STANDOFF * room;
    if (ahead <= 0 || isGuided || (passed.length > 0 && miss <= shaft.radius)) return;
    this.points = passed;
    const spot = passed.at(-1)?.goesOn ? flesh.find(shaft.tip) : undefined;
    this.front = spot && { spot, kind: 'bulk', lead: 0 };
    if (!spot) this.#breakOff();
  }

  /** For a tip that is not cutting. Contact is off while the shaft is in the body, so this stands in for it. */
  #lookAhead(meeting: Meeting): Vector3[] {
    const { shaft, flesh, room, advance } = meeting;
    const last = this.points.at(-1);
    const beyond = last ? shaft.length - last.way : Infinity;
    this.front = undefined;
    if (beyond < 0) return [];
    // It has got in sideways. On its way out, a slanting needle often brushes through the side of its dent.
    if (flesh.contains(shaft.tip))
      return advance > 0 && beyond > spacingOf(meeting) ? this.#lay(shaft.length, meeting) : [];
    const spot = flesh.cast(shaft.tip, shaft.heading, Infinity);
    const isOwnHole = spot && last && Math.hypot(...minus(spot.place, last.spot.place)) < STANDOFF * room;
    if (spot && !isOwnHole) this.front = { spot, kind: 'surface', lead: room };
    return [];
  }

  /** For a spot of the surface that has given way. */
  #pierce(spot: Spot, end: number, meeting: Meeting): Vector3[] {
    const isSolid = meeting.flesh.solid !== undefined;
    const { way } = this.#add(spot, meeting, true, isSolid);
    this.front = isSolid ? { spot: { ...spot }, kind: 'bulk', lead: 0 } : undefined;
    return [spot.place, ...(isSolid && end > way ? this.#lay(end, meeting) : [])];
  }

  /** Extends the track to the arc length `end`, and puts the front there. Returns where it entered the body. */
  #lay(end: number, meeting: Meeting): Vector3[] {
    const { shaft, flesh } = meeting;
    const spacing = spacingOf(meeting);
    const entries: Vector3[] = [];
    const isCutting = (): boolean => this.points.at(-1)?.goesOn ?? false;
    for (let from = this.points.at(-1)?.way ?? 0; from < end; from += spacing) {
      const isWhole = from + spacing < end;
      const [start, place] = [shaft.placeAt(from), shaft.placeAt(Math.min(from + spacing, end))];
      const isInside = flesh.contains(place);
      // Backwards, since the start may be at a point of the surface that is known already.
      const crossing = isInside === isCutting() ? undefined : flesh.between(place, start, 0);
      if (crossing) {
        this.#add(crossing, meeting, true, isInside);
        if (isInside) entries.push(crossing.place);
      } else if (isWhole && !isInside) this.#breakOff();
      const spot = isWhole && isInside ? flesh.find(place) : undefined;
      if (spot) this.#add(spot, meeting, false, true);
    }
    const before = this.front?.spot.resistance ?? Infinity;
    const spot = isCutting() ? flesh.find(shaft.placeAt(end)) : undefined;
    this.front = spot && { spot, kind: spot.resistance > before ? 'boundary' : 'bulk', lead: 0 };
    if (!spot) this.#breakOff();
    return entries;
  }

  #add(spot: Spot, meeting: Meeting, isOnSurface: boolean, goesOn: boolean): TrackPoint {
    const point = { spot, way: meeting.shaft.project(spot.place).way, drag: giveOf(meeting), isOnSurface, goesOn };
    this.points.push(point);
    return point;
  }

  #breakOff(): void {
    const last = this.points.at(-1);
    if (last) last.goesOn = false;
  }
}

function spacingOf({ shaft, flesh }: Meeting): number {
  return Math.min(flesh.spacing, shaft.length / 4);
}

function giveOf(meeting: Meeting): number {
  return Math.min(GIVE * spacingOf(meeting), meeting.shaft.radius);
}

/** How far the tip is beyond the front. */
function pushOn({ spot, lead }: Front, { tip, heading }: Shaft): number {
  return dot(minus(tip, spot.place), heading) + lead;
}

function blendOf({ nodes, weights }: Spot): Slide['to'] {
  return { nodes, weights };
}
