// A needle's tracks are saved by their places in the world, so they depend on no numbering of nodes.

import type { Input } from '../../check.ts';
import { PLACES } from '../../world/parse/controls.ts';
import type { NeedleReport } from './description.ts';
import { FRONT_KINDS, type TrackPlaces } from './track.ts';

export function saveTrack({ points, front }: TrackPlaces): TrackPlaces {
  return structuredClone({
    points: points.map((point) => ({ ...point, spot: { place: point.spot.place } })),
    front: front && { ...front, spot: { place: front.spot.place } },
  });
}

export function loadReport(state: Input): NeedleReport {
  return {
    depth: state.member('depth').number(),
    force: state.member('force').vector(),
    resistance: state.member('resistance').number(),
    tip: state.member('tip').vector(),
  };
}

export function loadTrack(track: Input): TrackPlaces {
  const spotOf = (given: Input): TrackPlaces['points'][0]['spot'] => ({
    place: given.member('spot').member('place').vector(PLACES),
  });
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
  return { points, front };
}
