import { Input } from '../../check.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { rayMeetsBounds, type SurfaceHit } from '../../mesh/queries.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import type { Reconciler } from '../lifecycle/reconciler.ts';
import type { EntityRecord } from '../lifecycle/record.ts';
import { areNear } from '../overlap/bounds.ts';
import { PLACES, parseBits } from '../parse/controls.ts';

export interface QueryOptions {
  /** In metres. Default: any. */
  maxDistance?: number;
  /** The groups to look at. Default: all. */
  collisionMask?: number;
  /** The only entities to look at. Default: all. */
  only?: readonly Entity[];
  /** Entities to pass over. Default: none. */
  ignore?: readonly Entity[];
}

/** A point on a contact surface, which for a membrane is its mid-surface. */
export interface Hit {
  entity: Entity;
  /** In metres, from the ray's origin or the point that was asked about. */
  distance: number;
  point: Vector3;
  /** Towards the ray's origin, or the point that was asked about. */
  normal: Vector3;
  /** An index into the triangles of the entity's `surface`. It is -1 on a plane, a sphere or a capsule. */
  triangle: number;
  /** The shares of that triangle's three corners. */
  weights: Vector3;
}

export function raycast(reconciler: Reconciler, from: unknown, along: unknown, options: QueryOptions): Hit | undefined {
  const origin = new Input(from, 'raycast', 'origin').vector(PLACES);
  const direction = new Input(along, 'raycast', 'direction').direction();
  return findNearest(reconciler, new Input(options, 'raycast', 'options'), (hostBody, within) =>
    rayMeetsBounds(hostBody.bounds, origin, direction, within)
      ? hostBody.probe.castRay(origin, direction, within)
      : undefined,
  );
}

export function closestPoint(reconciler: Reconciler, to: unknown, options: QueryOptions): Hit | undefined {
  const point = new Input(to, 'closestPoint', 'point').vector(PLACES);
  return findNearest(reconciler, new Input(options, 'closestPoint', 'options'), (hostBody, within) =>
    areNear({ min: point, max: point }, hostBody.bounds, within)
      ? hostBody.probe.closestPoint(point, within)
      : undefined,
  );
}

function findNearest(
  { store, find }: Reconciler,
  input: Input,
  search: (hostBody: HostBody, within: number) => SurfaceHit | undefined,
): Hit | undefined {
  const { maxDistance, collisionMask, only, ignore } = input.members('maxDistance', 'collisionMask', 'only', 'ignore');
  const mask = parseBits(collisionMask);
  const ignored = new Set<EntityRecord>(ignore.or([]).items().map(find));
  let within = maxDistance.given && maxDistance.value !== Infinity ? maxDistance.number({ least: 0 }) : Infinity;
  let nearest: Hit | undefined;
  for (const record of only.optional((list) => list.items().map(find)) ?? store.records.values()) {
    const { hostBody, entity } = record;
    if (!hostBody || !record.isEnabled || !(hostBody.controls.parameters.group & mask) || ignored.has(record)) continue;
    const hit = search(hostBody, within);
    if (!hit) continue;
    const { distance, point, normal, triangle, weights } = hit;
    nearest = { entity, distance, point, normal, triangle, weights };
    within = distance;
  }
  return nearest;
}
