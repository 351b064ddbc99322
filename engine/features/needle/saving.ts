// A needle's tracks are saved by their places in the world, so they depend on no numbering of nodes.

import { Input } from '../../check.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { PLACES } from '../../world/parse/controls.ts';
import type { NeedleReport } from '../../world/states.ts';
import { parseNeedle } from './description.ts';
import { isPierceable } from './flesh.ts';
import type { HostNeedle } from './needles.ts';
import { FRONT_KINDS, type TrackPlaces } from './track.ts';

export interface SavedNeedle {
  state: NeedleReport;
  /** `body` is a key. */
  tracks: (TrackPlaces & { body: number })[];
}

export function saveNeedle({ needles }: EntityStore, record: EntityRecord): SavedNeedle | undefined {
  if (!record.needle) return undefined;
  const tracks = needles.save(record).map(({ body, track: { points, front } }) => ({
    body: body.key,
    points: points.map((point) => ({ ...point, spot: { place: point.spot.place } })),
    front: front && { ...front, spot: { place: front.spot.place } },
  }));
  return structuredClone({ state: record.needle.state, tracks });
}

export function reviveNeedle(
  { needles }: EntityStore,
  record: EntityRecord,
  saved: unknown,
  at: (key: unknown) => EntityRecord,
): void {
  const input = new Input(saved, record.label, 'needle');
  needles.set(record, parseNeedle(record.input(record.description)));
  const state = input.member('state');
  Object.assign((record.needle as HostNeedle).state, {
    depth: state.member('depth').number(),
    force: state.member('force').vector(),
    resistance: state.member('resistance').number(),
    tip: state.member('tip').vector(),
  });
  const spotOf = (given: Input): TrackPlaces['points'][0]['spot'] => ({
    place: given.member('spot').member('place').vector(PLACES),
  });
  for (const track of input.member('tracks').items()) {
    const body = at(track.member('body').value);
    if (!body.hostBody || !isPierceable(body.hostBody.body)) track.member('body').expected('a solid or a membrane');
    const points = track
      .member('points')
      .items()
      .map((point) => ({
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
    needles.restore(record, body, { points, front });
  }
}
