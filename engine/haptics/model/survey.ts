// Finds the few planes that stand for all that is around a probe: what it touches, and what it is about to.

import { gapBetween } from '../../bodies/gap.ts';
import { rigidOf } from '../../features/rigid/rigid.ts';
import type { Bounds } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, minus, plusScaled, scaled, unit } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { areNear } from '../../world/overlap/bounds.ts';
import { type Ball, leastRoom, type Piece, piecesOf, type Room, roomBetween } from './pieces.ts';

export interface Face {
  /** The probe or its tool, and what that meets. */
  part: HostBody;
  body: HostBody;
  normal: Vector3;
  /** How far the probe is from touching, along the normal. It is 0 if it touches. */
  room: number;
  /** The point of contact, carried back to where the probe is now. */
  point: Vector3;
}

interface Obstacle extends Piece {
  body: HostBody;
  gap: number;
}

interface Touch extends Required<Room> {
  obstacle: Obstacle;
}

/** What lies this near to the probe's way is listed too, since hands turn. In metres. */
const MARGIN = 0.01;
/** As a share of the gap: a piece that stands out from a plane by less is taken to be behind it. */
const FLUSH = 0.05;
const STILL: Vector3 = [0, 0, 0];

/** `way` is the probe's expected move. The faces that it touches come first. */
export function survey(probe: HostBody, others: HostBody[], way: Vector3, most: number): Face[] {
  const { centerOfMass: center } = probe.state;
  const own = piecesOf(probe.surface, around(probe, MARGIN));
  const reach = (most: number, piece: Piece): number =>
    Math.max(most, Math.hypot(...minus(piece.center, center)) + piece.radius);
  const ball: Ball = { center, radius: rigidOf(probe.body)?.reach ?? own.reduce(reach, 0) };
  let obstacles = others.flatMap((body) => {
    const gap = gapBetween(probe.body.surface, body.body.surface);
    // The way may yet be turned along a surface, so any direction counts.
    const bounds = around(probe, Math.hypot(...way) + MARGIN + gap);
    if (!areNear({ min: bounds.low, max: bounds.high }, body.bounds, body.body.surface.thickness)) return [];
    return piecesOf(body.surface, bounds).map((piece): Obstacle => Object.assign(piece, { body, gap }));
  });
  const faces: Face[] = [];
  const accept = ({ obstacle, normal, point }: Touch, room: number, shift: Vector3): void => {
    faces.push({ part: probe, body: obstacle.body, normal, room, point: minus(point, shift) });
    const level = dot(normal, point) + obstacle.thickness + FLUSH * obstacle.gap;
    // A soft body's dent moves with the probe, so its sides are no walls.
    const isDent = (other: Obstacle): boolean => other.body === obstacle.body && other.body.made.soft !== undefined;
    obstacles = obstacles.filter(
      (other) =>
        other !== obstacle && !isDent(other) && other.points.some((at) => dot(normal, at) + other.thickness > level),
    );
  };

  for (const touch of findTouches(obstacles, own, ball))
    if (faces.length < most && (touch.obstacle.body.made.soft || obstacles.includes(touch.obstacle)))
      accept(touch, 0, STILL);
  const path = faces.reduce((left, { normal }) => plusScaled(left, normal, Math.max(-dot(left, normal), 0)), way);
  const meetings = new Map<Obstacle, Meeting | undefined>();
  while (faces.length < most) {
    const next = findNextMeeting(obstacles, own, ball, path, meetings);
    if (!next) break;
    const passed = dot(next.normal, next.shift);
    accept(next, Math.max(next.clearance - next.obstacle.gap - passed, 0), next.shift);
  }
  return faces;
}

function around({ bounds }: HostBody, margin: number): Bounds {
  return {
    low: bounds.min.map((value) => value - margin) as Vector3,
    high: bounds.max.map((value) => value + margin) as Vector3,
  };
}

/** Nearest first. Those on one side of a soft body are merged, each with about the weight of its barrier's force. */
function findTouches(obstacles: Obstacle[], own: Piece[], ball: Ball): Touch[] {
  const touches = obstacles
    .filter((obstacle) => leastRoom(obstacle, ball, STILL, STILL) < obstacle.gap)
    .map((obstacle) => ({ obstacle, ...roomBetween(obstacle, own, STILL) }))
    .filter((touch): touch is Touch => touch.normal !== undefined && touch.clearance < touch.obstacle.gap)
    .sort((a, b) => a.clearance / a.obstacle.gap - b.clearance / b.obstacle.gap);
  const groups: (Touch & { weight: number })[] = [];
  for (const touch of touches) {
    const { body, gap } = touch.obstacle;
    const x = Math.max(touch.clearance / gap, 0.01);
    const weight = ((1 - x) ** 2 * (1 + 2 * x)) / x ** 2;
    const group =
      body.made.soft && groups.find((other) => other.obstacle.body === body && dot(other.normal, touch.normal) > 0);
    if (!group) groups.push({ ...touch, normal: scaled(touch.normal, weight), weight });
    else {
      group.weight += weight;
      group.normal = plusScaled(group.normal, touch.normal, weight);
      group.point = plusScaled(group.point, minus(touch.point, group.point), weight / group.weight);
    }
  }
  return groups.flatMap((group) => {
    const normal = unit(group.normal);
    return normal ? [{ ...group, normal }] : [];
  });
}

/** Where the probe, moved by `shift`, meets an obstacle or comes nearest to it. */
interface Meeting extends Touch {
  shift: Vector3;
  /** Below zero for a hit, and the lower the earlier. For a miss, by how much. */
  rank: number;
}

function findNextMeeting(
  obstacles: Obstacle[],
  own: Piece[],
  ball: Ball,
  path: Vector3,
  known: Map<Obstacle, Meeting | undefined>,
): Meeting | undefined {
  const length = Math.hypot(...path);
  const leastRank = (obstacle: Obstacle): number => {
    const miss = leastRoom(obstacle, ball, STILL, path) - obstacle.gap;
    return miss > 0 ? miss : Math.min(leastRoom(obstacle, ball, STILL, STILL) - obstacle.gap - length, 0);
  };
  const ranked = obstacles.map((obstacle) => ({ obstacle, least: leastRank(obstacle) }));
  let best: Meeting | undefined;
  for (const { obstacle, least } of ranked.filter(({ least }) => least < MARGIN).sort((a, b) => a.least - b.least)) {
    if (best && least >= best.rank) break;
    if (!known.has(obstacle)) known.set(obstacle, meet(obstacle, own, path));
    const meeting = known.get(obstacle);
    if (meeting && meeting.rank < (best?.rank ?? MARGIN)) best = meeting;
  }
  return best;
}

const MOST_ADVANCES = 8;

/**
 * A plane extends beyond its obstacle. So for an obstacle that the path misses, it is placed clear of the whole path,
 * and a passing hand feels nothing. For one that is hit, conservative advancement finds the place.
 */
function meet(obstacle: Obstacle, own: Piece[], path: Vector3): Meeting | undefined {
  const { gap } = obstacle;
  const swept = roomBetween(obstacle, own, STILL, path);
  if (swept.normal && swept.clearance > gap) {
    const shift = dot(swept.normal, path) < 0 ? path : STILL;
    return { ...swept, normal: swept.normal, obstacle, shift, rank: swept.clearance - gap };
  }
  let meeting: Meeting | undefined;
  for (let advance = 0, share = 0; advance < MOST_ADVANCES && share <= 1; advance++) {
    const shift = scaled(path, share);
    const { clearance, normal, point } = roomBetween(obstacle, own, shift);
    if (!normal) break;
    meeting = { clearance, normal, point, obstacle, shift, rank: (share - 1) * Math.hypot(...path) };
    if (clearance < (1 + FLUSH) * gap || dot(normal, path) >= 0) break;
    share -= (clearance - gap) / dot(normal, path);
  }
  return meeting;
}
