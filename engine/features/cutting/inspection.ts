// Lips are built not to cross, but rounding among slivers, or an element that is inside out, can undo that. So every new
// surface is tested before it is taken.

import type { Surface } from '../../bodies/body.ts';
import { knotsOf } from '../../bodies/knots.ts';
import { constants } from '../../compute/generated/layout.ts';
import { findCrossings } from '../../mesh/crossings.ts';
import { distanceToTriangle, segmentDistance } from '../../mesh/crossings-distance.ts';
import { triangleAt } from '../../mesh/crossings-predicates.ts';
import { BoxTree, boxesAround } from '../../mesh/crossings-tree.ts';
import type { Node, Vertex } from '../../mesh/cutting/cut-mesh.ts';
import { numberVertices, type Outside } from '../../mesh/cutting/outside.ts';
import { countTo, pickPoints } from '../../mesh/ordering.ts';
import { pointAt, selectCells, tetrahedronVolume, triangleEdges } from '../../mesh/topology.ts';
import type { TriangleMesh, Vector3 } from '../../mesh/types.ts';
import type { HostBody } from '../../world/lifecycle/host-body.ts';
import { solidOf } from '../solid/solid.ts';
import type { Cuts } from './cuts.ts';
import type { CutSuccessor } from './successor.ts';

/** A safety factor on distances, since kernels measure in f32. */
const SPARE = 1.2;

/**
 * Finds a point, near the vertices from `firstNew` on, where the surface crosses itself now or at rest, or is so close
 * to itself at rest that contact would skip the pair as a seam. `isStrict` also rejects gaps that only slow the solver.
 */
export function findDefect(
  { cuts, hostBody, old, isResurfaced }: CutSuccessor,
  firstNew: number,
  isStrict: boolean,
): Vector3 | undefined {
  const whole = cuts.whole.body.surface;
  if (!whole.touchesItself || knotsOf(whole)) return undefined;
  const { mesh, outside } = cuts;
  const { positions, rest, gap = 0 } = hostBody.body.surface;
  const inversion = isResurfaced && findInversion(hostBody.body.surface);
  if (inversion) return inversion;
  const { vertices, triangles } = surfaceAround(mesh.vertices.slice(firstNew), cuts);
  const [now, atRest] = [positions, rest].map((places) => ({ positions: pickPoints(places, vertices), triangles }));
  for (const surface of [now, atRest]) {
    const [crossing] = findCrossings(surface, undefined, { limit: 1 });
    if (crossing) return pointAt(now.positions, crossing.edge[0]);
  }
  const areChanged = vertices.map((vertex) =>
    Number(mesh.journal.uncommitted.has(mesh.vertices[outside.vertices[vertex]])),
  );
  const share = isStrict ? constants.LEAST_CLEARANCE : constants.BLENDS_TOUCHING_SHARE;
  const vertex = findSeam(atRest, share * gap, areChanged);
  // A seam that the mesh was given with, or that carving has left, cannot be cut without making more.
  if (vertex === undefined || (!isStrict && (isResurfaced || hasSeam(old.body.surface)))) return undefined;
  return pointAt(now.positions, vertex);
}

/** Only then can a solid have material outside its surface, where a cut may lay it bare inside another body. */
export function hasInvertedElement({ body, positions }: HostBody): boolean {
  const corners = solidOf(body)?.corners ?? [];
  for (let at = 0; at < corners.length; at += 4)
    if (tetrahedronVolume(positions, corners[at], corners[at + 1], corners[at + 2], corners[at + 3]) < 0) return true;
  return false;
}

/** The surface of a lattice is all new at its first cut, and may cross itself wherever elements are inside out. */
function findInversion({ positions, rest, triangles }: Surface): Vector3 | undefined {
  const [crossing] = findCrossings({ positions, triangles }, undefined, { limit: 1 });
  const isAtRestToo = crossing && findCrossings({ positions: rest, triangles }, undefined, { limit: 1 }).length > 0;
  return crossing && !isAtRestToo ? pointAt(positions, crossing.edge[0]) : undefined;
}

function hasSeam({ rest, triangles, gap = 0 }: Surface): boolean {
  const all = new Uint32Array(rest.length / 3).fill(1);
  return findSeam({ positions: rest, triangles }, constants.BLENDS_TOUCHING_SHARE * gap, all) !== undefined;
}

/** Whatever has moved is in an element that has a node of a new vertex's host, or a copy of one. */
function surfaceAround(added: Vertex[], { mesh, outside }: Cuts): Pick<Outside, 'vertices' | 'triangles'> {
  const origins = new Set<Node>();
  for (const { host } of added) for (const { origin } of host.corners) origins.add(mesh.nodes[origin]);
  const isNear = new Uint8Array(mesh.elements.length);
  for (const origin of origins)
    for (const { elements } of [origin, ...(origin.copies ?? [])]) for (const { id } of elements) isNear[id] = 1;
  const { owners } = mesh.tables;
  const part = {
    vertices: new Uint32Array(outside.vertices.length),
    triangles: selectCells(outside.triangles, 3, (index) => isNear[owners[outside.cells[index]]]),
  };
  return { ...part, vertices: part.vertices.subarray(0, numberVertices(part)) };
}

// Each finds a vertex of two primitives that are within `reach`, share no vertex, and have one that has changed.

function findSeam(surface: TriangleMesh, reach: number, areChanged: Uint32Array): number | undefined {
  return findPointSeam(surface, SPARE * reach, areChanged) ?? findEdgeSeam(surface, SPARE * reach, areChanged);
}

function findPointSeam(surface: TriangleMesh, reach: number, areChanged: Uint32Array): number | undefined {
  const { positions, triangles } = surface;
  const boxes = boxesAround(positions, countTo(areChanged.length), 1, reach);
  const tree = new BoxTree(boxesAround(positions, triangles, 3));
  const weights: Vector3 = [0, 0, 0];
  let seam: number | undefined;
  for (let point = 0; point < areChanged.length; point++)
    tree.search(boxes, point, (face) => {
      const a = triangles[3 * face];
      const b = triangles[3 * face + 1];
      const c = triangles[3 * face + 2];
      if (point === a || point === b || point === c) return;
      if (!(areChanged[point] | areChanged[a] | areChanged[b] | areChanged[c])) return;
      if (distanceToTriangle(triangleAt(surface, face), pointAt(positions, point), weights) < reach) seam = point;
    });
  return seam;
}

function findEdgeSeam(
  { positions, triangles }: TriangleMesh,
  reach: number,
  areChanged: Uint32Array,
): number | undefined {
  const edges = triangleEdges(triangles);
  const boxes = boxesAround(positions, edges, 2, reach);
  const tree = new BoxTree(boxes);
  const points = Array.from(areChanged, (_, vertex) => pointAt(positions, vertex));
  let seam: number | undefined;
  for (let edge = 0; 2 * edge < edges.length; edge++) {
    const a = edges[2 * edge];
    const b = edges[2 * edge + 1];
    if (!(areChanged[a] | areChanged[b])) continue;
    tree.search(boxes, edge, (other) => {
      const c = edges[2 * other];
      const d = edges[2 * other + 1];
      const isTested = other < edge && areChanged[c] | areChanged[d];
      if (isTested || c === a || c === b || d === a || d === b) return;
      if (segmentDistance(points[a], points[b], points[c], points[d]).distance < reach) seam = a;
    });
  }
  return seam;
}
