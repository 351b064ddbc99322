// The first half of a cut: vertices are put wherever the knife meets the cells' edges.

import type { Vector3 } from '../types.ts';
import { areaNormal, dot, unit } from '../vectors.ts';
import {
  AT_REST,
  type CutMesh,
  cellsAt,
  type Element,
  edgesOf,
  hasFacet,
  type Placement,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
} from './cut-mesh.ts';
import { splitAtEach } from './hosting.ts';
import { crossingsOf, type EdgeCrossing, type Facet, type Knife, nearestWithin } from './knife.ts';
import { combine, edgeRange, gradientsOf, lengthOf, measureOf } from './simplex.ts';

/**
 * How near the knife must come to a vertex for the cut to go through it instead, in the shortest edges of its element.
 * That settles cuts through nodes, and keeps new vertices away from old ones.
 */
export interface Snapping {
  plain: number;
  /** For one at the front of an earlier cut that runs the same way, from which this one then goes on. */
  front: number;
  /** For one on a lip. */
  lip: number;
}

export const FINE_SNAPPING: Snapping = { plain: 0.04, front: 0.2, lip: 0 };

/** Each retry snaps by another distance, and so picks other vertices. */
export function varied(snapping: Snapping, attempt: number): Snapping {
  return { ...snapping, plain: snapping.plain * [1, 2, 0.4, 3][attempt % 4] };
}

/** A vertex snaps from at most this share of its least altitude in its cells, or the cut would fold. */
const TILT = 0.2;
/** Cuts within 40 degrees run the same way. A knife within 3 degrees of a sheet lies along it, and cuts nothing. */
const SAME_WAY = Math.cos((40 * Math.PI) / 180);
const ALONG_SHEET = Math.cos((3 * Math.PI) / 180);

/** In the last round, folds of the knife that cross one edge count as one. */
const MOST_ROUNDS = 3;

/** A place on an edge, which is on the cut if it has the cut's normal. */
interface Stop {
  along: number;
  normal?: Vector3;
}

interface Site {
  point: Vector3;
  facets: Facet[];
  /** If the cut snaps to this vertex, the snapping distance. */
  reach?: number;
}

/** Returns the vertices that the knife meets, which are now scored. `space` is where it is given: at rest, or `now`. */
export function score(
  mesh: CutMesh,
  knife: Knife,
  elements: readonly Element[],
  { space, now }: Record<'space' | 'now', Placement>,
  snapping: Snapping,
): Set<Vertex> {
  const met = new Set<Vertex>();
  const meet = (vertex: Vertex, normal: Vector3): void => {
    met.add(vertex);
    mesh.journal.set(vertex, 'score', normalAtRest(vertex.host, normal, space));
  };
  const near = facetsByElement(knife, elements, space);
  const cells = cellsAt(near.keys());
  const sites = new Map<Vertex, Site>();
  const visit = (vertex: Vertex): void => {
    const facets = facetsAround(vertex, near);
    const point = placeOf(vertex, space);
    const snap = snapOf(vertex, { point, facets }, space, snapping);
    sites.set(vertex, { point, facets, reach: snap?.reach });
    if (snap) meet(vertex, snap.normal);
  };
  for (const vertex of verticesOf(cells)) visit(vertex);

  let edges = edgesOf(cells);
  for (let round = 1; edges.length > 0; round++) {
    const splits: { from: Vertex; to: Vertex; stops: Stop[]; length: number }[] = [];
    for (const [from, to] of edges) {
      const ends = [sites.get(from), sites.get(to)] as Site[];
      const crossings = crossingsBetween(ends);
      if (crossings.length === 0) continue;
      const length = measureOf([ends[0].point, ends[1].point]);
      const apart = round < MOST_ROUNDS ? (2 * snapping.plain * sizeOf(from.host, space)) / length : Infinity;
      splits.push({ from, to, stops: stopsAt(crossings, apart), length });
    }
    // Long edges first, which leaves the best cells.
    const middles: Vertex[] = [];
    for (const { from, to, stops } of splits.sort((a, b) => b.length - a.length)) {
      const fractions = stops.map(({ along }) => along);
      const vertices = splitAtEach(mesh, from, to, fractions, now);
      for (const [index, { normal }] of stops.entries())
        if (normal) meet(vertices[index], normal);
        else middles.push(vertices[index]);
    }
    // A vertex between two folds has new edges, which may cross either.
    for (const vertex of middles) visit(vertex);
    const isOpen = (vertex: Vertex): boolean => sites.has(vertex) && !met.has(vertex);
    edges = edgesOf(cellsAt(middles)).filter((ends) => ends.every(isOpen) && ends.some((end) => middles.includes(end)));
  }
  return met;
}

function facetsAround({ cells }: Vertex, near: ReadonlyMap<Element, Facet[]>): Facet[] {
  const facets = new Set<Facet>();
  for (const { owner } of cells) if (near.has(owner)) for (const facet of near.get(owner) as Facet[]) facets.add(facet);
  return [...facets];
}

/** An edge from a vertex on the cut may still cross another fold of the knife. */
function crossingsBetween([from, to]: Site[]): EdgeCrossing[] {
  return crossingsOf(from.facets, from.point, to.point).filter(
    ({ heights }) => heights[0] > 2 * (from.reach ?? -1) && heights[1] > 2 * (to.reach ?? -1),
  );
}

/** Between two crossings further than `apart`, an unscored vertex keeps the material that lies between them. */
function stopsAt(crossings: EdgeCrossing[], apart: number): Stop[] {
  const stops: Stop[] = [];
  for (const crossing of crossings) {
    const last = stops.at(-1);
    if (!last) stops.push(crossing);
    else if (crossing.along - last.along > apart) stops.push({ along: (last.along + crossing.along) / 2 }, crossing);
  }
  return stops;
}

export function sizeOf({ corners }: Element, now: Placement): number {
  return edgeRange(corners.map(now))[0];
}

function facetsByElement(knife: Knife, elements: readonly Element[], now: Placement): Map<Element, Facet[]> {
  const near = new Map<Element, Facet[]>();
  for (const element of elements) {
    const points = element.corners.map(now);
    const normal = points.length === 3 && unit(areaNormal(points[0], points[1], points[2]));
    const facets = knife
      .facetsNear(points, FINE_SNAPPING.plain * sizeOf(element, now))
      .filter((facet) => !normal || Math.abs(dot(normal, facet.normal)) < ALONG_SHEET);
    if (facets.length > 0) near.set(element, facets);
  }
  return near;
}

function snapOf(
  vertex: Vertex,
  { point, facets }: Site,
  now: Placement,
  { plain, front, lip }: Snapping,
): { normal: Vector3; reach: number } | undefined {
  const size = sizeOf(vertex.host, now);
  const nearest = nearestWithin(facets, point, size * Math.max(plain, vertex.score ? front : 0, lip));
  if (!nearest) return undefined;
  const { normal, distance } = nearest;
  const goesOn = vertex.score && Math.abs(dot(vertex.score, normalAtRest(vertex.host, normal, now))) > SAME_WAY;
  let reach = size * (goesOn ? front : lip > 0 && hasFacet(vertex, 'lips') ? lip : 0);
  if (distance >= reach) reach = Math.min(size * plain, Math.max(TILT * leastHeightOf(vertex, now), ROUNDING * size));
  return distance <= reach ? { normal, reach } : undefined;
}

/** Of an element's size. */
const ROUNDING = 1e-4;

function leastHeightOf(vertex: Vertex, placement: Placement): number {
  const slopes = vertex.cells.map((cell) => gradientsOf(shapeOf(cell, placement))[cell.corners.indexOf(vertex)]);
  return 1 / Math.max(...slopes.map(lengthOf));
}

/** Pulls a normal back to the rest shape, by F^T n. */
export function normalAtRest({ corners }: Element, normal: Vector3, now: Placement): Vector3 {
  const heights = corners.map((node) => dot(normal, now(node)));
  return unit(combine(gradientsOf(corners.map(AT_REST)), heights)) ?? normal;
}
