// Finds a vertex's host: the element in which its position is interpolated.

import { between } from '../crossings-predicates.ts';
import type { Vector3 } from '../types.ts';
import {
  AT_REST,
  type CutMesh,
  cellsAround,
  type Element,
  ownersOf,
  type Placement,
  placeOf,
  type Vertex,
} from './cut-mesh.ts';
import { edgeRange, measureOf, weightsAt } from './simplex.ts';

export type Hosting = Pick<Vertex, 'host' | 'weights'>;

/** A weight below this is rounding. */
const NO_WEIGHT = 1e-9;
/** An element whose measure is below this share of that of a cube on its longest edge cannot place a point. */
const CRUSHED = 1e-4;

/** The same blend in another element, if that has all the nodes that it needs. */
export function weightsIn(element: Element, { host, weights }: Hosting): readonly number[] | undefined {
  if (element === host) return weights;
  const moved = element.corners.map(() => 0);
  for (const [corner, weight] of weights.entries()) {
    if (weight === 0) continue;
    const slot = element.corners.indexOf(host.corners[corner]);
    if (slot < 0) return undefined;
    moved[slot] = weight;
  }
  return moved;
}

/**
 * Another vertex's weights in this one's host, if it lies on the same edge or face of the elements. Every element there
 * sees a move towards it alike, so that move is exact however they are deformed.
 */
export function weightsAlong(vertex: Vertex, other: Vertex): readonly number[] | undefined {
  const weights = weightsIn(vertex.host, other);
  return weights?.every((weight, corner) => weight === 0 || vertex.weights[corner] !== 0) ? weights : undefined;
}

/** Without the weights that are only rounding, since each costs the simulation a slot. */
export function tidyWeights(weights: readonly number[]): number[] {
  const kept = weights.map((weight) => (Math.abs(weight) < NO_WEIGHT ? 0 : weight));
  const sum = kept.reduce((total, weight) => total + weight);
  return kept.map((weight) => weight / sum);
}

function isCrushed({ corners }: Element, placement: Placement): boolean {
  const points = corners.map(placement);
  return !(measureOf(points) > CRUSHED * edgeRange(points)[1] ** (points.length - 1));
}

/**
 * Picks the element that extrapolates least. The point keeps its current position, on which contact relies, and may
 * shift slightly at rest.
 */
function hostAmong(elements: Element[], placeIn: (placement: Placement) => Vector3, now: Placement): Hosting {
  let best = { host: elements[0], weights: [] as number[], least: -Infinity };
  for (const host of elements) {
    const placement = isCrushed(host, now) ? AT_REST : now;
    const weights = weightsAt(host.corners.map(placement), placeIn(placement));
    const least = Math.min(...weights) - (placement === now ? 0 : 1);
    if (least > best.least) best = { host, weights, least };
  }
  return { host: best.host, weights: tidyWeights(best.weights) };
}

function hostingAlong(from: Vertex, to: Vertex, along: number, now: Placement): Hosting {
  const owners = ownersOf(cellsAround([from, to]));
  for (const host of owners) {
    const [start, end] = [weightsIn(host, from), weightsIn(host, to)];
    if (start && end) return { host, weights: start.map((weight, corner) => weight + along * (end[corner] - weight)) };
  }
  return hostAmong(owners, (placement) => between(placeOf(from, placement), placeOf(to, placement), along), now);
}

export function splitAt(mesh: CutMesh, from: Vertex, to: Vertex, along: number, now: Placement): Vertex {
  const { host, weights } = hostingAlong(from, to, along, now);
  return mesh.splitEdge(from, to, host, weights);
}

/** Splits an edge at several fractions, which ascend. */
export function splitAtEach(mesh: CutMesh, from: Vertex, to: Vertex, fractions: number[], now: Placement): Vertex[] {
  let last = { vertex: from, along: 0 };
  return fractions.map((along) => {
    last = { vertex: splitAt(mesh, last.vertex, to, (along - last.along) / (1 - last.along), now), along };
    return last.vertex;
  });
}

export function setHosting({ journal }: CutMesh, vertex: Vertex, { host, weights }: Hosting): void {
  journal.set(vertex, 'host', host);
  journal.set(vertex, 'weights', weights);
}

/** For a vertex that has lost cells: makes sure that its host owns one of the remaining ones. */
export function rehost(mesh: CutMesh, vertex: Vertex, now: Placement): void {
  const owners = ownersOf(vertex.cells);
  if (owners.length === 0 || owners.includes(vertex.host)) return;
  const host = owners.find((owner) => weightsIn(owner, vertex));
  const weights = host && weightsIn(host, vertex);
  const found = weights ? { host, weights } : hostAmong(owners, (placement) => placeOf(vertex, placement), now);
  setHosting(mesh, vertex, found);
}
