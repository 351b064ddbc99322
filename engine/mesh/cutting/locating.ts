// Finds the material at a point. Where an element has several copies, only their cells can tell which has it.

import { distanceToTriangle } from '../crossings-distance.ts';
import type { Triangle } from '../crossings-predicates.ts';
import type { Blends } from '../embedding.ts';
import type { SurfaceHit } from '../queries.ts';
import type { Vector3 } from '../types.ts';
import { blend, dot, minus, scaled, unit } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
  type Element,
  type Node,
  type Placement,
  placeOf,
  shapeOf,
} from './cut-mesh.ts';
import { type Hosting, tidyWeights } from './hosting.ts';
import { blendsOf, type Outside } from './outside.ts';
import { combine, edgeRange, gradientsOf, lengthOf, type Simplex, weightsAt } from './simplex.ts';
import { EMPTY } from './tables.ts';

export interface Location {
  cell: Cell;
  /** Zero within a solid. */
  distance: number;
  /** The lip that the point is in front of, if no other facet is nearer, and by how much. */
  lip?: Lip;
  beyondLip: number;
}

/** A facet that a cut has made: a triangle of a solid, or an edge of a sheet with its second end repeated. */
export interface Lip {
  cell: Cell;
  corners: Triangle;
  outward: Vector3;
}

/** Shares of an element's size: how far its cells may protrude, and the tolerance for equal distances. */
const PADDING = 0.1;
const ROUNDING = 1e-6;

const shares: Vector3 = [0, 0, 0];

export function lipsOf(cell: Cell, shape: Simplex): Lip[] {
  const lips: Lip[] = [];
  for (const [facet, gradient] of gradientsOf(shape).entries()) {
    const outward = cell.lips & (1 << facet) && unit(scaled(gradient, -1));
    if (outward) lips.push({ cell, corners: triangleOpposite(shape, facet), outward });
  }
  return lips;
}

function triangleOpposite(shape: Simplex, corner: number): Triangle {
  const [a, b, c = b] = shape.filter((_, index) => index !== corner);
  return [a, b, c];
}

export function distanceToLip({ corners }: Lip, point: Vector3): number {
  return distanceToTriangle(corners, point, shares);
}

export function nearestOnLip({ corners }: Lip, point: Vector3): Vector3 {
  distanceToTriangle(corners, point, shares);
  return blend(corners, shares);
}

export function heightOverLip({ corners, outward }: Lip, point: Vector3): number {
  return dot(outward, minus(point, corners[0]));
}

/** Infinity may stand for any distance above `limit`. */
export function distanceToCell(shape: Simplex, point: Vector3, limit = Infinity): number {
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (const corner of shape) {
      low = Math.min(low, corner[axis]);
      high = Math.max(high, corner[axis]);
    }
    if (low - point[axis] > limit || point[axis] - high > limit) return Infinity;
  }
  if (shape.length === 3) return distanceToTriangle(shape as Triangle, point, shares);
  const gradients = gradientsOf(shape);
  const arm = minus(point, shape[0]);
  let distance = Infinity;
  let isInside = true;
  for (let corner = 0; corner < 4; corner++) {
    const weight = Number(corner === 0) + dot(gradients[corner], arm);
    const slope = lengthOf(gradients[corner]);
    if (weight >= 0 && slope > 0) continue;
    if (-weight > limit * slope) return Infinity;
    isInside = false;
    distance = Math.min(distance, distanceToTriangle(triangleOpposite(shape, corner), point, shares));
  }
  return isInside ? 0 : distance;
}

function isFarFrom({ corners }: Element, point: Vector3, placement: Placement, limit: number): boolean {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (const node of corners) {
      const value = placement(node)[axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    const margin = limit + PADDING * (high - low);
    if (low - point[axis] > margin || point[axis] - high > margin) return true;
  }
  return false;
}

/** The nearest of these elements' cells, within `reach`. */
export function locate(
  elements: Iterable<Element>,
  point: Vector3,
  placement: Placement,
  reach = Infinity,
): Location | undefined {
  let limit = reach;
  const found: { cell: Cell; shape: Simplex; distance: number }[] = [];
  for (const element of elements) {
    if (isFarFrom(element, point, placement, limit)) continue;
    const frame = element.corners.map(placement);
    const size = edgeRange(frame)[0];
    if (distanceToCell(frame, point, limit + PADDING * size) === Infinity) continue;
    for (const cell of element.cells) {
      const shape = shapeOf(cell, placement);
      const distance = distanceToCell(shape, point, limit);
      if (distance === 0 && shape.length === 4) return { cell, distance, beyondLip: 0 };
      if (!(distance <= limit && distance < Infinity)) continue;
      found.push({ cell, shape, distance });
      limit = Math.min(limit, distance + ROUNDING * size);
    }
  }
  const nearest = found.filter(({ distance }) => distance <= limit);
  if (nearest.length === 0) return undefined;
  const lips = nearest.flatMap(({ cell, shape }) => (cell.lips ? lipsOf(cell, shape) : []));
  const location: Location = { cell: nearest[0].cell, distance: nearest[0].distance, beyondLip: 0 };
  for (const lip of lips) {
    const beyondLip = heightOverLip(lip, point);
    if (beyondLip > location.beyondLip && distanceToLip(lip, point) <= limit)
      Object.assign(location, { lip, beyondLip });
  }
  return location;
}

/** A point at rest, as a blend in this element. */
export function hostingIn(host: Element, rest: Vector3): Hosting {
  return { host, weights: tidyWeights(weightsAt(host.corners.map(AT_REST), rest)) };
}

export function nodesOfBlend({ nodes }: CutMesh, blends: Pick<Blends, 'nodes'>, index: number): Node[] {
  return [0, 1, 2, 3].map((corner) => nodes[blends.nodes[4 * index + corner]]);
}

export function restOfBlend(mesh: CutMesh, blends: Blends, index: number): Vector3 {
  const weights = blends.weights.subarray(4 * index, 4 * index + 4);
  return combine(nodesOfBlend(mesh, blends, index).map(AT_REST), [...weights]);
}

/** The elements that may now hold the material that these nodes once carried, likeliest first. */
export function elementsAfter(mesh: CutMesh, nodes: readonly Node[]): Element[] {
  const votes = new Map<Element, number>();
  for (const origin of new Set(nodes.map((node) => mesh.nodes[node.origin])))
    for (const { elements } of [origin, ...(origin.copies ?? [])])
      for (const element of elements) votes.set(element, (votes.get(element) ?? 0) + 1);
  const ranks: Element[][] = [[], [], [], []];
  for (const [element, count] of votes) ranks[ranks.length - count].push(element);
  return ([] as Element[]).concat(...ranks);
}

/** Flags of a node: it has been copied or has lost an element; one of its elements has a lip. */
export const [CHANGED, HAS_LIP] = [1, 2];

/** Those two bits, for each node of the uncut mesh. */
export function findChanges(mesh: CutMesh): Uint8Array {
  const { size, nodes, elements } = mesh;
  const { corners } = mesh.tables;
  const changes = new Uint8Array(nodes.length);
  for (let id = nodes.length - 1; nodes[id].origin !== id; id--) changes[nodes[id].origin] = CHANGED;
  for (const { owner } of cellsWithLips(mesh)) for (const { origin } of owner.corners) changes[origin] |= HAS_LIP;
  for (let id = 0; id < elements.length; id++)
    if (corners[size * id] === EMPTY) for (const { origin } of elements[id].corners) changes[origin] |= CHANGED;
  return changes;
}

export function cellsWithLips({ cells, tables: { facets } }: CutMesh): Cell[] {
  const found: Cell[] = [];
  for (let id = 0; id < cells.length; id++) if (facets[id] >> 4) found.push(cells[id]);
  return found;
}

/** Points on the triangles of the surface, by the nodes' ids. */
export function blendsOnOutside(mesh: CutMesh, { vertices, cells }: Outside, hits: readonly SurfaceHit[]): Blends {
  return blendsOf(
    hits.map((hit) => {
      const corners = hit.vertices.map((vertex) => placeOf(mesh.vertices[vertices[vertex]], AT_REST));
      return hostingIn(mesh.cells[cells[hit.triangle]].owner, blend(corners, hit.weights));
    }),
  );
}
