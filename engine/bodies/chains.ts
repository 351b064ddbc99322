// Where a chain of capsules cuts into another surface or into itself.

import { distanceToSegment } from '../mesh/crossings.ts';
import { BoxTree, boxesAround } from '../mesh/crossings-tree.ts';
import { segmentDistance } from '../mesh/queries.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Geometry, Surface } from './body.ts';

export interface Touch {
  place: Vector3;
  /** The vertices of the chain's segment, and of the other's triangle or segment. */
  own: number[];
  others: number[];
}

/** A sphere has one vertex and a capsule two, so a chain of one segment passes for a capsule. */
export function isChain({ triangles, positions }: Geometry): boolean {
  return triangles.length === 0 && positions.length > 6;
}

/** The pairs of the chain's segments and the other's triangles, or else segments, that are nearer than `reach`. */
export function findTouches(chain: Geometry, other: Geometry, reach: number): Touch[] {
  const width = other.triangles.length > 0 ? 3 : 2;
  const cells = width === 3 ? other.triangles : segmentsOf(other);
  const segments = segmentsOf(chain);
  const tree = new BoxTree(boxesAround(chain.positions, segments, 2));
  const boxes = boxesAround(other.positions, cells, width).map((value, at) => value + (at % 6 < 3 ? -reach : reach));
  const touches: Touch[] = [];
  for (let cell = 0; cell < cells.length / width; cell++)
    tree.search(boxes, cell, (segment) => {
      const [own, others] = [[segment, segment + 1], [...cells.subarray(width * cell, width * (cell + 1))]];
      const { distance, place } =
        width === 3
          ? distanceToSegment({ positions: other.positions, triangles: others }, ...endsAt(chain, own))
          : segmentDistance(...endsAt(other, others), ...endsAt(chain, own));
      if (distance < reach) touches.push({ place, own, others });
    });
  return touches;
}

/** Contact keeps a pair a little more than its thickness apart, and positions are rounded by less. */
const KEPT = 0.999;

/** Segments that are near along the chain keep only half of their distance at rest, as in `pairSpacing`. */
export function findSelfTouch(surface: Surface): Vector3 | undefined {
  const { rest, thickness } = surface;
  return findTouches(surface, surface, 2 * thickness).find(({ own, others }) => {
    const atRest = rest[3 * others[0]] - rest[3 * own[1]];
    const { distance } = segmentDistance(...endsAt(surface, own), ...endsAt(surface, others));
    return distance < KEPT * Math.min(2 * thickness, atRest / 2);
  })?.place;
}

/** Two vertices each. A sphere has one segment, of no length. */
export function segmentsOf({ positions }: Geometry): Uint32Array {
  const last = positions.length / 3 - 1;
  return new Uint32Array(2 * Math.max(last, 1)).map((_, at) => Math.min((at + 1) >> 1, last));
}

function endsAt({ positions }: Geometry, [from, to]: number[]): [Vector3, Vector3] {
  return [pointAt(positions, from), pointAt(positions, to)];
}
