// For the package's own adapters, which need more of a body than `World` shows.

import { type Entity, observers } from '../ecs/ecsy.ts';
import type { Reconciler } from '../world/lifecycle/reconciler.ts';
import type { BodyRecord } from '../world/lifecycle/record.ts';
import type { World } from './world.ts';

/** The entity must be alive. */
export function reconcilerOf(entity: Entity): Reconciler {
  return observers.get(entity) as Reconciler;
}

export function findBody(world: World, entity: Entity): BodyRecord | undefined {
  const record = world.has(entity) ? reconcilerOf(entity).recordOf(entity) : undefined;
  return record?.hostBody && (record as BodyRecord);
}

/** Throws what the world's own calls would for an entity with no body. */
export function requireBody(world: World, entity: Entity): BodyRecord {
  const record = findBody(world, entity);
  if (!record) world.state(entity);
  return record as BodyRecord;
}
