// The shortest move that takes a body clear of those that it starts in.

import { boundsOf, pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { dot, minus, scaled, unit } from '../mesh/vectors.ts';

export interface Predicament {
  /** Of the body's nodes. */
  positions: Float64Array;
  /** Those that must stay where they are. */
  held: ReadonlySet<number>;
  /** Whether it may be shrunk, if it is wedged. */
  canShrink: boolean;
  /** Of its surface, and a point of the overlap. */
  size: number;
  place: Vector3;
  /** The room to leave, if there is room. */
  gap: number;
  /** Against gravity, of any length. */
  up: Vector3;
  isClear(positions: Float64Array): boolean;
}

/** Moves each node by a share of a distance. */
interface Way {
  motion: Float64Array;
  /** The longest distance, and how much a unit of it counts against other ways. */
  limit: number;
  cost: number;
}

/** A free body goes this many of its sizes to find room, and a soft one gives up this share of its size. */
const FARTHEST = 64;
const MOST_SHRINKING = 0.1;
/** A held body bends by up to this share of the way from the overlap to where it is held. */
const MOST_BENDING = 0.5;
const BISECTIONS = 4;

const AXES: Vector3[] = [0, 1, 2].flatMap((axis) =>
  [1, -1].map((sign) => [0, 1, 2].map((index) => (index === axis ? sign : 0)) as Vector3),
);

/** Where the nodes go, unless no way leads out. The reach is doubled until one does, and the best is then shortened. */
export function findEscape(predicament: Predicament): Float64Array | undefined {
  const { positions, gap, isClear } = predicament;
  const along = ({ motion }: Way, distance: number): Float64Array =>
    positions.map((value, index) => value + distance * motion[index]);
  const isOpen = (way: Way, reach: number): boolean =>
    reach <= way.cost * way.limit && isClear(along(way, reach / way.cost));
  const ways = waysOut(predicament);
  for (let reach = gap; ways.some(({ cost, limit }) => reach <= cost * limit); reach *= 2) {
    let open = ways.filter((way) => isOpen(way, reach));
    if (open.length === 0) continue;
    let [blocked, enough] = [reach === gap ? gap : reach / 2, reach];
    for (let round = 0; round < BISECTIONS && enough - blocked > gap / 2; round++) {
      const middle = (blocked + enough) / 2;
      const still = open.filter((way) => isOpen(way, middle));
      if (still.length > 0) [open, enough] = [still, middle];
      else blocked = middle;
    }
    const [way] = open;
    const roomy = enough + way.cost * gap;
    return along(way, (isOpen(way, roomy) ? roomy : enough) / way.cost);
  }
  return undefined;
}

function waysOut({ positions, held, canShrink, size, place, up }: Predicament): Way[] {
  const nodes = Array.from({ length: positions.length / 3 }, (_, node) => pointAt(positions, node));
  const { low, high } = boundsOf(positions);
  const center = low.map((value, axis) => (value + high[axis]) / 2) as Vector3;
  const anchors = [...held].map((node) => nodes[node]);
  const slackAt = (point: Vector3): number =>
    anchors.reduce((least, anchor) => Math.min(least, Math.hypot(...minus(point, anchor))), Infinity);
  const lever = slackAt(place);
  if (lever === 0) return [];
  const shares = nodes.map((node) => (held.size > 0 ? Math.min(slackAt(node) / lever, 1) : 1));
  const limit = held.size > 0 ? MOST_BENDING * lever : FARTHEST * size;
  const directions = [unit(up), ...AXES, unit(minus(center, place))].flatMap((direction) =>
    direction ? [direction] : [],
  );
  const ways = directions
    .filter((direction, index) => directions.findIndex((earlier) => dot(earlier, direction) > 0.999) === index)
    .map((direction) => ({
      motion: Float64Array.from(shares.flatMap((share) => scaled(direction, share))),
      limit,
      // What is sunk halfway into a floor of triangles belongs above it.
      cost: dot(direction, up) < 0 ? 3 : 1,
    }));
  if (!canShrink || held.size > 0) return ways;
  // For a body that is wedged. It grows back against the barrier.
  const inwards = Float64Array.from(nodes.flatMap((node) => scaled(minus(center, node), 2 / size)));
  return [...ways, { motion: inwards, limit: (MOST_SHRINKING * size) / 2, cost: 2 }];
}
