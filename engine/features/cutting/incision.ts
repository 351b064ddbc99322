// A blade in one body. The two make no contact, so the tissue's resistance is that of ties at the edge, which hold up to
// the blade's force and then slide. The cut goes as far as they have slid.

import { invertFrame, placePoint, turnVector } from '../../bodies/pose.ts';
import type { Input, Limits } from '../../check.ts';
import { blendsOf } from '../../mesh/cutting/outside.ts';
import { combine, lengthOf, measureOf } from '../../mesh/cutting/simplex.ts';
import { type Front, sweep } from '../../mesh/cutting/sweep.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { dot, plusScaled, scaled } from '../../mesh/vectors.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import type { BodyRecord } from '../../world/lifecycle/record.ts';
import { PLACES } from '../../world/parse/controls.ts';
import type { Blend, Slide } from '../attachment/bonds.ts';
import type { Aim } from '../rigid/drive.ts';
import { aimOf } from '../rigid/driving.ts';
import { cutsOf } from './cuts.ts';
import { type Edge, elementSizeOf } from './edge.ts';
import type { Operation } from './operation.ts';

/** All that an incision carries from step to step. The names are part of the snapshot format. */
export interface Incision {
  /** In the blade's frame: the way that it was blocked when it went in, and the way that it was last pulled. */
  lead: Vector3;
  heading: Vector3;
  front: Front;
  /** The material that resists, by the caller's nodes. */
  grips: Blend[];
  /** The share of the blade's force that they bore in the last step. */
  load: number;
}

// In the sizes of elements.
/** The cut runs this far ahead of the edge, since elements part only once it is through them. */
const LEAD = 0.25;
/** How far the ties stretch before they slide, and the sideways move that meets the same force. */
const REACH = 0.05;
const SIDEWAYS = 0.5;
/** A pull that is shorter has no direction. */
const LEAST_PULL = 1e-3;

/** A blade that is pulled more than some 20 degrees back from the way that its edge faces is on its way out. */
const BACKWARDS = -0.35;

/** `blocked` is the way that the blade pushes, in the world. */
export function beginIncision(blade: HostBody, blocked: Vector3, load: number): Incision {
  const lead = turnVector(blocked, invertFrame(blade.frame).rotation);
  return { lead, heading: lead, front: [], grips: [], load };
}

export function isPressed({ heading }: Incision, { facing }: Edge): boolean {
  return !facing || dot(heading, facing) > BACKWARDS;
}

/** Before a step: the ties, which resist the way that the blade is now pulled. `force` is the blade's. */
export function slidesOf(incision: Incision, edge: Edge, force: number, blade: HostBody, body: HostBody): Slide[] {
  const size = elementSizeOf(body);
  const { frame } = blade;
  const inverse = invertFrame(frame);
  const pull = edge.moveBetween(frame, (aimOf(blade) as Aim).target);
  if (lengthOf(pull) > LEAST_PULL * size)
    incision.heading = turnVector(scaled(pull, 1 / lengthOf(pull)), inverse.rotation);
  if (!isPressed(incision, edge)) return [];
  const { nodes: all } = cutsOf(body)?.mesh ?? {};
  const grips = incision.grips.filter(({ nodes }) => nodes.every((node) => all?.[node].elements.length !== 0));
  const [limit, reach] = [force / grips.length, REACH * size];
  const [stiffness, offset] = [limit / (SIDEWAYS * size), incision.load * reach];
  const axis = scaled(turnVector(incision.heading, frame.rotation), -1);
  return grips.map(({ nodes, weights }) => {
    const rows = nodes.map((node) => body.nodeIndices[node]);
    const points = rows.map((row) => pointAt(body.positions, row));
    const to = placePoint(combine(points, weights), inverse);
    return { from: { nodes: rows, weights }, to, axis, stiffness, limit, reach, offset, isOneWay: true };
  });
}

/** Makes the operation that cuts up to the edge. `then` gets the next incision, and whether the edge is inside. */
export function advance(
  incision: Incision,
  edge: Edge,
  blade: HostBody,
  body: HostBody,
  then: (next: Incision, isWithin: boolean) => void,
): Operation {
  const size = elementSizeOf(body);
  const own = edge.points(size);
  const ahead = (by: number, frame = blade.frame): Vector3[] =>
    own.map((point) => placePoint(plusScaled(point, incision.lead, by * size), frame));
  const [points, before] = [ahead(LEAD), ahead(LEAD, blade.previous.frame)];
  const stroke = {
    points,
    heading: turnVector(incision.heading, blade.state.rotation),
    size,
    travel: Math.max(...points.map((point, index) => measureOf([point, before[index]]))),
    isPressed: isPressed(incision, edge),
  };
  return (mesh, positions, attempt) => {
    // The first strip starts behind the edge, where there is no tissue yet.
    const start = { ...stroke, points: ahead(-LEAD, blade.previous.frame), isPressed: false };
    const front = incision.front.length === own.length ? incision.front : sweep(mesh, [], start, positions).front;
    const swept = sweep(mesh, front, stroke, positions, attempt);
    const { nodes, weights } = blendsOf(swept.grips.filter((grip) => grip !== undefined));
    const grips = Array.from({ length: nodes.length / 4 }, (_, grip) => ({
      nodes: [...nodes.subarray(4 * grip, 4 * grip + 4)],
      weights: [...weights.subarray(4 * grip, 4 * grip + 4)],
    }));
    then({ ...incision, front: swept.front, grips }, swept.isWithin);
    return swept.hasParted;
  };
}

export function loadIncision(input: Input, body: BodyRecord): Incision {
  const four = (given: Input, limits: Limits): number[] => {
    const values = [...given.numbers(limits)];
    return values.length === 4 ? values : given.expected('four numbers');
  };
  const [front, grips] = [input.member('front').items(), input.member('grips').items()];
  return {
    lead: input.member('lead').vector({ least: -2, most: 2 }),
    heading: input.member('heading').vector({ least: -2, most: 2 }),
    front: front.map((point) => (point.value === null ? null : point.vector(PLACES))),
    grips: grips.map((grip) => ({
      nodes: four(grip.member('nodes'), { whole: true, least: 0, below: body.hostBody.nodeIndices.length }),
      weights: four(grip.member('weights'), PLACES),
    })),
    load: input.member('load').number({ least: 0, most: 1 }),
  };
}
