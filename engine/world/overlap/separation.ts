// Moves a body out of those that it overlaps, as far as its pins and links let it.

import { meanByMass, type Surface } from '../../bodies/body.ts';
import { findEscape } from '../../bodies/escape.ts';
import { findSelfCrossing, findSunkVertices } from '../../bodies/knots.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { HostAttachment } from '../../features/attachment/host-attachment.ts';
import { type Blends, blendPoints } from '../../mesh/embedding.ts';
import { boundsOf } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { minus, plusScaled } from '../../mesh/vectors.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import { type EntityRecord, isLive } from '../lifecycle/record.ts';

/** The nodes that are pinned, bonded or pulled; or all, if the body is rigid and linked. */
function heldNodes(record: EntityRecord): Set<number> {
  const { nodes, body, pulls } = record.hostBody as HostBody;
  const held = new Set([...nodes.mobilities.keys()].filter((node) => !nodes.mobilities[node] || pulls?.limits[node]));
  for (const link of [...record.links].filter(isLive)) {
    if (body.rigid) return new Set(nodes.mobilities.keys());
    if (!(link instanceof HostAttachment)) continue;
    const { from, to, intact } = link.bonds;
    for (const { nodes: ends, weights } of [
      link.body === record ? from : [],
      link.to === record ? (to as Blends) : [],
    ].flat())
      for (const [at, node] of ends.entries()) if (intact[at >> 2] && weights[at] !== 0) held.add(node);
  }
  return held;
}

/** Whether the body cannot leave the other, since it is static, or held within the overlap. */
export function isHeldIn(record: EntityRecord, other: EntityRecord): boolean {
  const { body, surface } = record.hostBody as HostBody;
  if (!surface.blends) return true;
  const held = heldNodes(record);
  if (held.size === 0 || body.rigid) return held.size > 0;
  const { nodes, weights } = surface.blends;
  const [sunk] = findSunkVertices(surface, (other.hostBody as HostBody).surface);
  return [...sunk].some((vertex) =>
    [0, 1, 2, 3].some((k) => weights[4 * vertex + k] && held.has(nodes[4 * vertex + k])),
  );
}

/** Where the nodes of a moving body are clear of all these others. */
export function findClearPlace(
  record: EntityRecord,
  others: EntityRecord[],
  place: Vector3,
  up: Vector3,
): Float64Array | undefined {
  const { surface, positions, body, bounds } = record.hostBody as HostBody;
  const held = heldNodes(record);
  const trial: Surface = { ...surface, positions: surface.positions.slice() };
  const obstacles = others.map(({ hostBody }) => hostBody as HostBody);
  return findEscape({
    positions,
    held,
    place,
    up,
    isRigid: body.rigid !== undefined,
    size: Math.max(...minus(bounds.max, bounds.min)),
    gap: (surface.gap ?? (surface.colliderGap as number)) + (body.rigid ? 0 : surface.thickness),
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
export function putAt(record: EntityRecord, positions: Float64Array): Vector3 {
  const hostBody = record.hostBody as HostBody;
  const { state, body, previous } = hostBody;
  const centerOfMass = meanByMass(hostBody.nodes.masses, positions);
  const shift = minus(centerOfMass, state.centerOfMass);
  const shifted = (point: Vector3): Vector3 => plusScaled(point, shift, 1);
  const { low, high } = boundsOf(positions);
  hostBody.moveTo(positions);
  previous.positions.set(positions);
  state.centerOfMass = centerOfMass;
  state.bounds = body.rigid
    ? { min: shifted(state.bounds.min), max: shifted(state.bounds.max) }
    : { min: low, max: high };
  if (body.rigid) state.position = shifted(state.position);
  previous.frame = hostBody.frame;
  // A tool that has been given no target stays where it starts.
  if (!record.description.target) hostBody.target = hostBody.frame;
  return shift;
}
