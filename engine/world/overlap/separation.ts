// Moves a body out of those that it overlaps, as far as its pins and links let it.

import { meanByMass, type Surface } from '../../bodies/body.ts';
import { findEscape } from '../../bodies/escape.ts';
import { findSelfCrossing, findSunkVertices } from '../../bodies/knots.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { type Blends, blendPoints } from '../../mesh/embedding.ts';
import { boundsOf } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus, plusScaled } from '../../mesh/vectors.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import { type BodyRecord, isLive } from '../lifecycle/record.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import { boxOf } from './bounds.ts';

/** The nodes that are pinned, linked, or held by a feature; or all, if the body is linked and moves as a whole. */
export function heldNodes(store: EntityStore, record: BodyRecord): Set<number> {
  const { body, made } = record.hostBody;
  const all = [...(body.nodes?.mobilities.keys() ?? [])];
  const links = [...record.links].filter(isLive);
  if (made.principal && links.length > 0) return new Set(all);
  const pinned = all.filter((node) => !body.nodes?.mobilities[node]);
  const heldByFeatures = store.collect((hooks) => hooks.heldNodes?.(record));
  return new Set([...pinned, ...heldByFeatures, ...links.flatMap((link) => link.heldNodes?.(record) ?? [])]);
}

/** Whether the body cannot leave the other, since it is static, or held within the overlap. */
export function isHeldIn(record: BodyRecord, held: Set<number>, other: BodyRecord): boolean {
  const { made, surface } = record.hostBody;
  if (!surface.blends) return true;
  if (held.size === 0 || made.principal) return held.size > 0;
  const { nodes, weights } = surface.blends;
  const [sunk] = findSunkVertices(surface, other.hostBody.surface);
  const isHeld = (at: number): boolean => weights[at] !== 0 && held.has(nodes[at]);
  return [...sunk].some((vertex) => [0, 1, 2, 3].some((corner) => isHeld(4 * vertex + corner)));
}

/** Where the nodes of a moving body are clear of all these others. */
export function findClearPlace(
  { surface, positions, made, bounds }: HostBody,
  held: Set<number>,
  obstacles: HostBody[],
  place: Vector3,
  up: Vector3,
): Float64Array | undefined {
  const trial: Surface = { ...surface, positions: surface.positions.slice() };
  return findEscape({
    positions,
    held,
    place,
    up,
    canShrink: !made.principal,
    size: Math.max(...minus(bounds.max, bounds.min)),
    gap: (surface.gap ?? (surface.colliderGap as number)) + (made.principal ? 0 : surface.thickness),
    isClear(moved) {
      blendPoints(surface.blends as Blends, moved, trial.positions);
      const { low, high } = boundsOf(trial.positions);
      const isNear = ({ bounds: { min, max } }: HostBody): boolean =>
        low.every(
          (least, axis) => least - surface.thickness <= max[axis] && high[axis] + surface.thickness >= min[axis],
        );
      if (obstacles.some((obstacle) => isNear(obstacle) && findOverlap(trial, obstacle.surface))) return false;
      return held.size === 0 || !findSelfCrossing(trial);
    },
  });
}

/** For a body that is out of the simulation. Returns how far its centre of mass has gone. */
export function putAt(hostBody: HostBody, positions: Float64Array): Vector3 {
  const { state, made, previous } = hostBody;
  const centerOfMass = meanByMass(hostBody.nodes.masses, positions);
  const shift = minus(centerOfMass, state.centerOfMass);
  const shifted = (point: Vector3): Vector3 => plusScaled(point, shift, 1);
  hostBody.moveTo(positions);
  previous.positions.set(positions);
  state.centerOfMass = centerOfMass;
  const { min, max } = state.bounds;
  state.bounds = made.principal ? { min: shifted(min), max: shifted(max) } : boxOf(positions);
  if (made.principal) state.position = shifted(state.position);
  previous.frame = hostBody.frame;
  return shift;
}
