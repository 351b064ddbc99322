// Follows a blade's edge through the material. The strips that it sweeps are laid out at rest, where each starts exactly
// at the last one's end however the body has moved meanwhile.

import { boundsOf } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { areaNormal, cross, dot, minus, plusScaled, unit } from '../vectors.ts';
import { AT_REST, type CutMesh, type Element, type Placement, placementOf, shapeOf } from './cut-mesh.ts';
import { type Hosting, tidyWeights } from './hosting.ts';
import { Knife } from './knife.ts';
import { distanceToLip, elementsAfter, type Location, lipsOf, locate } from './locating.ts';
import { type Snapping, score, sizeOf, varied } from './scoring.ts';
import { elementsWithin } from './search.ts';
import { combine, lengthOf, measureOf, weightsAt } from './simplex.ts';
import { Surgery } from './surgery.ts';

/** Points along an edge, in the world, and how they move. */
export interface Stroke {
  points: Vector3[];
  heading: Vector3;
  /** The size of the body's elements, and the farthest that a point has gone since the last stroke. */
  size: number;
  travel: number;
  /** If not, the edge is being drawn back, and cuts nothing. */
  isPressed: boolean;
}

/** For each point, where it is in the material at rest. It is null if it is far from any. */
export type Front = (Vector3 | null)[];

export interface Sweep {
  front: Front;
  /** For each point that has uncut material ahead of it, that material. */
  grips: (Hosting | undefined)[];
  /** Whether any point is in the body, or nearly. */
  isWithin: boolean;
  hasParted: boolean;
}

// In the sizes of elements.
/** Points are tracked within this distance of the material, and resisted within the next. */
const FOLLOWED = 1.5;
const HELD = 0.4;
const WITHIN = 0.8;
/** A shorter move waits for the next. */
const LEAST_STRIP = 0.05;
/** A point is in an earlier cut if a lip lies within `near` of the place that is `ahead` of it. */
const KERF = { near: 0.25, ahead: 0.4 };

/** A stroke snaps to lips beside it, or it would shave slivers off them. */
const SNAPPING: Snapping = { plain: 0.04, front: 0.2, lip: 0.1 };

interface Sample {
  rest: Vector3;
  hosting: Hosting;
  distance: number;
  isInKerf: boolean;
}

/** Cuts from `front` to where the stroke has its points. */
export function sweep(mesh: CutMesh, front: Front, stroke: Stroke, positions: ArrayLike<number>, attempt = 0): Sweep {
  const now = placementOf(positions);
  const samples = sampleEdge(mesh, stroke, positions, now);
  const hasMoved = samples.some((sample, index) => {
    const last = front[index];
    return sample && (!last || measureOf([last, sample.rest]) > LEAST_STRIP * sizeOf(sample.hosting.host, AT_REST));
  });
  const hasParted = hasMoved && stroke.isPressed && cutStrips(mesh, front, samples, now, varied(SNAPPING, attempt));
  return {
    front: hasMoved ? samples.map((sample) => sample?.rest ?? null) : front,
    grips: samples.map((sample) =>
      sample && !sample.isInKerf && sample.distance <= HELD * stroke.size ? gripOn(mesh, sample) : undefined,
    ),
    isWithin: samples.some((sample) => sample && sample.distance <= WITHIN * stroke.size),
    hasParted,
  };
}

function sampleEdge(
  mesh: CutMesh,
  stroke: Stroke,
  positions: ArrayLike<number>,
  now: Placement,
): (Sample | undefined)[] {
  const { points, heading, size, travel } = stroke;
  const reach = FOLLOWED * size + travel;
  const { low, high } = boundsOf(points.flat());
  const bounds = { low: plusScaled(low, [1, 1, 1], -reach), high: plusScaled(high, [1, 1, 1], reach) };
  const elements = elementsWithin(mesh, positions, bounds);
  return points.map((point, index) => {
    // Most are in the material, and a short search finds those far sooner.
    const found = locate(elements, point, now, 0) ?? locate(elements, point, now, reach);
    if (!found) return undefined;
    const host = found.cell.owner;
    const rest = restAt(host, point, now);
    const tangent = minus(points[Math.min(index + 1, points.length - 1)], points[Math.max(index - 1, 0)]);
    const hosting = { host, weights: tidyWeights(weightsAt(host.corners.map(now), point)) };
    const isInKerf = liesInKerf(mesh, found, { point, rest, tangent, heading, size }, now);
    return rest.every(Number.isFinite) ? { rest, hosting, distance: found.distance, isInKerf } : undefined;
  });
}

/** A point off a sheet is as far off it at rest, in proportion. */
function restAt({ corners }: Element, point: Vector3, now: Placement): Vector3 {
  const [shape, rest] = [corners.map(now), corners.map(AT_REST)];
  const foot = combine(rest, weightsAt(shape, point));
  if (corners.length === 4) return foot;
  const [normal, restNormal] = [shape, rest].map(([a, b, c]) => areaNormal(a, b, c));
  const scale = lengthOf(normal) ** 1.5 * Math.sqrt(lengthOf(restNormal));
  return plusScaled(foot, restNormal, dot(normal, minus(point, shape[0])) / scale);
}

/** Whether the edge is moving along lips that are there already. Lips that it crosses do not count. */
function liesInKerf(
  mesh: CutMesh,
  { cell, lip }: Location,
  { point, rest, tangent, heading, size }: Record<'point' | 'rest' | 'tangent' | 'heading', Vector3> & { size: number },
  now: Placement,
): boolean {
  const across = unit(cross(tangent, heading));
  if (!across) return false;
  if (lip && Math.abs(dot(lip.outward, across)) > Math.SQRT1_2) return true;
  const host = cell.owner;
  const cells = elementsAfter(mesh, host.corners).flatMap((element) => element.cells.filter(({ lips }) => lips));
  if (cells.length === 0) return false;
  const stepAlong = (direction: Vector3): Vector3 => minus(restAt(host, plusScaled(point, direction, size), now), rest);
  const forward = stepAlong(unit(cross(across, tangent)) as Vector3);
  const normal = unit(cross(stepAlong(unit(tangent) as Vector3), forward)) ?? across;
  const ahead = plusScaled(rest, forward, KERF.ahead);
  return cells.some((other) =>
    lipsOf(other, shapeOf(other, AT_REST)).some(
      (near) =>
        Math.abs(dot(near.outward, normal)) > Math.SQRT1_2 &&
        distanceToLip(near, ahead) < KERF.near * lengthOf(forward),
    ),
  );
}

function cutStrips(
  mesh: CutMesh,
  front: Front,
  samples: (Sample | undefined)[],
  now: Placement,
  snapping: Snapping,
): boolean {
  const corners: number[] = [];
  for (let index = 1; index < samples.length; index++) {
    const [from, to, left, right] = [front[index - 1], front[index], samples[index - 1], samples[index]];
    if (!left || !right || (left.isInKerf && right.isInKerf)) continue;
    if (from) corners.push(...from, ...(to ?? right.rest), ...left.rest);
    if (to) corners.push(...to, ...right.rest, ...left.rest);
  }
  if (corners.length === 0) return false;
  const knife = new Knife({ positions: corners, triangles: [...Array(corners.length / 3).keys()] });
  const rest = mesh.tables.rest.subarray(0, 3 * mesh.nodes.length);
  const surgery = new Surgery(mesh, now);
  surgery.part(score(mesh, knife, elementsWithin(mesh, rest, knife.bounds), { space: AT_REST, now }, snapping));
  return surgery.finish();
}

/** The cut may have given the material there to a copy of the element. */
function gripOn(mesh: CutMesh, { rest, hosting: { host, weights } }: Sample): Hosting | undefined {
  const copies = elementsAfter(mesh, host.corners.slice(0, 1)).filter(({ origin }) => origin === host.origin);
  const owner = copies.length === 1 ? copies[0] : locate(copies, rest, AT_REST)?.cell.owner;
  return owner && { host: owner, weights };
}
