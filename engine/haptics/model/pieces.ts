// A contact surface as convex pieces, and the room between two sets of them.

import type { Geometry } from '../../bodies/body.ts';
import { planeOf } from '../../bodies/overlap.ts';
import { rodsOf, splitGeometry } from '../../bodies/shape.ts';
import { centerOf } from '../../mesh/cutting/simplex.ts';
import { countTo } from '../../mesh/ordering.ts';
import { type Bounds, pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { blend, dot, minus, plusScaled, scaled, unit } from '../../mesh/vectors.ts';
import { separate } from './convex.ts';

export interface Ball {
  center: Vector3;
  radius: number;
}

/** All that is within `thickness` of the points' hull. It lies in the ball. */
export interface Piece extends Ball {
  points: Vector3[];
  thickness: number;
}

export interface Room {
  /** Negative if the thicknesses overlap. */
  clearance: number;
  /** Out of the obstacle. Missing if the hulls themselves overlap. */
  normal?: Vector3;
  /** On the obstacle's hull. */
  point: Vector3;
}

/** Those that may reach into the bounds: whole spheres, capsules and boxes, triangles, and a strand's segments. */
export function piecesOf(surface: Geometry, bounds: Bounds): Piece[] {
  if (surface.fill === 'behind') return [coverPlane(surface, bounds)];
  const pieces: Piece[] = [];
  for (const { positions, triangles, thickness, fill } of splitGeometry(surface)) {
    const isConvex = surface.parts && (fill === 'inside' || triangles.length === 0);
    let [cells, width]: [ArrayLike<number>, number] = triangles.length > 0 ? [triangles, 3] : [rodsOf(surface), 2];
    if (isConvex) {
      width = positions.length / 3;
      cells = countTo(width);
    }
    for (let first = 0; first < cells.length; first += width) {
      let isNear = true;
      for (let axis = 0; axis < 3 && isNear; axis++) {
        let low = Infinity;
        let high = -Infinity;
        for (let corner = first; corner < first + width; corner++) {
          low = Math.min(low, positions[3 * cells[corner] + axis]);
          high = Math.max(high, positions[3 * cells[corner] + axis]);
        }
        isNear = low - thickness <= bounds.high[axis] && high + thickness >= bounds.low[axis];
      }
      if (!isNear) continue;
      const points: Vector3[] = [];
      for (let corner = first; corner < first + width; corner++) points.push(pointAt(positions, cells[corner]));
      pieces.push(pieceOf(points, thickness));
    }
  }
  return pieces;
}

export function pieceOf(points: Vector3[], thickness: number): Piece {
  const center = centerOf(points);
  const radius = thickness + points.reduce((most, point) => Math.max(most, distanceOf(point, center)), 0);
  return { points, thickness, center, radius };
}

/** The plane's own triangle, moved under the bounds and enlarged until it covers them. */
function coverPlane(surface: Geometry, { low, high }: Bounds): Piece {
  const { origin, normal } = planeOf(surface);
  const middle = scaled(plusScaled(low, high, 1), 0.5);
  const foot = plusScaled(middle, normal, dot(minus(origin, middle), normal));
  const corners = [0, 1, 2].map((corner) => pointAt(surface.positions, corner));
  const center = blend(corners, [1 / 3, 1 / 3, 1 / 3]);
  const factor = (4 * distanceOf(low, high)) / Math.min(...[1, 2].map((corner) => distanceOf(corners[corner], origin)));
  const enlarged = corners.map((corner) => plusScaled(foot, minus(corner, center), factor));
  return pieceOf(enlarged, 0);
}

/** The least room between an obstacle and the pieces, as these move from one shift to another. */
export function roomBetween(obstacle: Piece, pieces: Piece[], from: Vector3, to = from): Room {
  let best: Room = { clearance: Infinity, point: obstacle.center };
  for (const piece of pieces) {
    if (leastRoom(obstacle, piece, from, to) >= best.clearance) continue;
    const swept = piece.points.map((point) => plusScaled(point, from, 1));
    if (to !== from) for (const point of piece.points) swept.push(plusScaled(point, to, 1));
    const { way, point } = separate(obstacle.points, swept);
    const clearance = Math.sqrt(dot(way, way)) - obstacle.thickness - piece.thickness;
    if (clearance < best.clearance) best = { clearance, normal: unit(way), point };
  }
  return best;
}

/** The same between two balls, which is a lower bound for what they hold. */
export function leastRoom(obstacle: Ball, moving: Ball, from: Vector3, to: Vector3): number {
  let [squared, along, length] = [0, 0, 0];
  for (let axis = 0; axis < 3; axis++) {
    const offset = obstacle.center[axis] - moving.center[axis] - from[axis];
    squared += offset ** 2;
    along += offset * (to[axis] - from[axis]);
    length += (to[axis] - from[axis]) ** 2;
  }
  const share = length > 0 ? Math.min(Math.max(along / length, 0), 1) : 0;
  return Math.sqrt(Math.max(squared - share * (2 * along - share * length), 0)) - obstacle.radius - moving.radius;
}

function distanceOf(a: Vector3, b: Vector3): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}
