import { vec3d } from 'wgpu-matrix';
import { radiiOf } from '../../bodies/shape.ts';
import { cornersOf, doubledArea } from '../../mesh/sheet-topology.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { plusScaled, unit } from '../../mesh/vectors.ts';
import type { Corner, PairForce } from '../../simulation/pair-forces.ts';
import type { HostBody } from '../lifecycle/host-body.ts';

export interface ContactPoint {
  /** On the first body's surface, or on the second's if the first is a plane. */
  position: Vector3;
  /** The direction in which the first body is pushed. */
  normal: Vector3;
  /** On the first body, friction included, in newtons. */
  force: Vector3;
}

export interface Contacts {
  points: ContactPoint[];
  /** The sum over the points, or in the step in which the bodies part, the last of their friction. */
  force: Vector3;
  /**
   * In pascals: the largest normal force on a vertex of a soft body, over that vertex's share of the area. Of two soft
   * bodies the finer counts. Two colliders touch over no area, and have none.
   */
  peakPressure?: number;
}

export function describeContacts(forces: PairForce[], a: HostBody, b: HostBody): Contacts {
  const pushes = forces.filter(({ isFriction }) => !isFriction);
  const placeOf = placer(a, b);
  const gap = Math.min(...[a, b].map(({ body: { surface } }) => surface.gap ?? surface.colliderGap ?? Infinity));
  const points: ContactPoint[] = [];
  const nearestTo = (place: Vector3): ContactPoint | undefined =>
    points.reduce<ContactPoint | undefined>(
      (best, point) =>
        best && vec3d.distSq(best.position, place) <= vec3d.distSq(point.position, place) ? best : point,
      undefined,
    );
  // Several pairs of primitives meet at one corner or edge. Friction's pairs are from the step's start.
  for (const pair of [...pushes, ...forces.filter(({ isFriction }) => isFriction)]) {
    const force = totalOf(pair.sides[0]);
    const position = placeOf(pair, pair.isFriction ? undefined : unit(force));
    let point = nearestTo(position);
    if (!point || (!pair.isFriction && vec3d.distance(point.position, position) > gap)) {
      point = { position, normal: [0, 0, 0], force: [0, 0, 0] };
      points.push(point);
    }
    plusScaled(point.force, force, 1, point.force);
    if (!pair.isFriction) plusScaled(point.normal, force, 1, point.normal);
  }
  const touching = points.flatMap((point) => {
    const normal = unit(point.normal);
    return normal ? [{ ...point, normal }] : [];
  });
  return { points: touching, force: totalOf(points), peakPressure: peakPressure(pushes, a, b) };
}

function totalOf(items: { force: Vector3 }[]): Vector3 {
  return items.reduce<Vector3>((sum, { force }) => plusScaled(sum, force, 1, sum), [0, 0, 0]);
}

function placer(a: HostBody, b: HostBody): (pair: PairForce, normal?: Vector3) => Vector3 {
  const side = Number(a.body.surface.fill === 'behind');
  const { surface } = side ? b : a;
  const radii = radiiOf(surface);
  return ({ sides }, normal = [0, 0, 0]) => {
    const core: Vector3 = [0, 0, 0];
    for (const { vertex, share } of sides[side]) plusScaled(core, pointAt(surface.positions, vertex), share, core);
    return plusScaled(core, normal, (side ? 1 : -1) * radii[sides[side][0].vertex]);
  };
}

function peakPressure(pushes: PairForce[], a: HostBody, b: HostBody): number | undefined {
  const gaps = [a, b].map(({ body }) => body.surface.naturalGap ?? Infinity);
  if (Math.min(...gaps) === Infinity) return undefined;
  const side = Number(gaps[1] < gaps[0]);
  const { positions, triangles } = (side ? b : a).surface;
  const areas = new Float64Array(positions.length / 3);
  for (let index = 0; index < triangles.length / 3; index++) {
    const corners = cornersOf(triangles, index);
    const area = Math.hypot(...doubledArea(positions, corners)) / 2;
    for (const vertex of corners) areas[vertex] += area / 3;
  }
  const loads = new Map<number, Corner[]>();
  for (const { sides } of pushes)
    for (const corner of a === b ? sides.flat() : sides[side])
      loads.set(corner.vertex, [...(loads.get(corner.vertex) ?? []), corner]);
  let peak = 0;
  for (const [vertex, corners] of loads) peak = Math.max(peak, Math.hypot(...totalOf(corners)) / areas[vertex]);
  return peak;
}
