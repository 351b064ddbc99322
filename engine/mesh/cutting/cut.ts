import { containsPoint } from '../crossings.ts';
import { hollowSphereMesh } from '../surface-generators.ts';
import type { TriangleMesh, Vector3 } from '../types.ts';
import { dot, scaled } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
  cellsAt,
  type Element,
  fansAround,
  groupsOf,
  hasFacet,
  type Placement,
  placementOf,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
} from './cut-mesh.ts';
import { Knife } from './knife.ts';
import { distanceToCell } from './locating.ts';
import { refine } from './refinement.ts';
import { FINE_SNAPPING, type Snapping, score, sizeOf, varied } from './scoring.ts';
import { elementsWithin } from './search.ts';
import { centerOf, edgeRange } from './simplex.ts';
import { Surgery } from './surgery.ts';

/** Where a knife turns by more than 40 degrees within a cell, the cell is halved until it is this share of its element. */
const BEND = Math.cos((40 * Math.PI) / 180);
const FINEST_AT_BENDS = 0.6;

/** Ablation snaps to the walls of earlier ablations, or their cells would become slivers. */
const BALL_SNAPPING: Snapping = { plain: 0.04, front: 0, lip: 0.08 };
/** A ball with a smaller radius, as a share of an element's shortest edge, is lost in the lips' clearance. */
const LEAST_BALL = 0.1;

/** Each retry moves the knife by a multiple of this, in shortest edges, or takes this share off a ball's radius. */
const NUDGE: Vector3 = [0.011, 0.017, -0.013];
const SHRINKING = 0.02;

// Each returns whether anything came apart. `positions` has the nodes where they are now.

/** A stroke that separates nothing leaves its vertices scored, for the next to continue from. */
export function cutAlong(mesh: CutMesh, given: Knife, positions: ArrayLike<number>, attempt = 0): boolean {
  const now = placementOf(positions);
  const elements = elementsWithin(mesh, positions, given.bounds);
  if (elements.length === 0) return false;
  const knife =
    attempt === 0
      ? given
      : given.moved(scaled(NUDGE, (-1) ** attempt * Math.ceil(attempt / 2) * sizeOf(elements[0], now)));
  refineAtBends(mesh, knife, elements, now);
  const met = score(mesh, knife, elements, { space: now, now }, varied(FINE_SNAPPING, attempt));
  if (met.size === 0) mesh.journal.rollBack();
  const surgery = new Surgery(mesh, now);
  surgery.part(met);
  return surgery.finish();
}

/** The material's mass is removed too. */
export function removeBall(
  mesh: CutMesh,
  center: Vector3,
  radius: number,
  positions: ArrayLike<number>,
  attempt = 0,
): boolean {
  const now = placementOf(positions);
  const ball = ballAround(center, radius * (1 - SHRINKING * attempt));
  const knife = new Knife(ball);
  const elements = elementsWithin(mesh, positions, knife.bounds).filter(
    (element) => radius >= LEAST_BALL * sizeOf(element, now),
  );
  refine(mesh, elements, now, (shape) => edgeRange(shape)[1] > radius && distanceToCell(shape, center) < radius);
  const met = score(mesh, knife, elements, { space: now, now }, BALL_SNAPPING);
  const cells = cellsAt(elements);
  const inner = cells.filter(insideOf(ball, cells, met, now));
  if (inner.length === 0) {
    mesh.journal.rollBack();
    return false;
  }
  const surgery = new Surgery(mesh, now);
  surgery.remove(inner, { isLost: true, makesLips: true });
  clearScores(mesh, met);
  return surgery.finish();
}

/**
 * Trims the cells of an uncut lattice to the shape that it carries. Parts that share a place in the lattice have an
 * element each, and `belongs` says whether a point is of this one's part.
 */
export function carve(
  mesh: CutMesh,
  shape: TriangleMesh,
  belongs: (element: Element, point: Vector3) => boolean,
): void {
  const knife = new Knife(shape);
  const elements = [...mesh.elements];
  refineAtBends(mesh, knife, elements, AT_REST);
  const met = score(mesh, knife, elements, { space: AT_REST, now: AT_REST }, FINE_SNAPPING);
  const cells = cellsAt(elements);
  const isInside = insideOf(shape, cells, met, AT_REST);
  const surgery = new Surgery(mesh, AT_REST);
  const waste = cells.filter((cell) => !isInside(cell) || !belongs(cell.owner, centerOf(shapeOf(cell, AT_REST))));
  // Elements may meet at a node or an edge alone, far from any waste. Material that hung by that would be a flap.
  const pinches = mesh.vertices.filter((vertex) => hasFacet(vertex, 'open') && fansAround([vertex]).length > 1);
  surgery.remove(waste, { isLost: false, makesLips: false, pinches });
  clearScores(mesh, met);
  surgery.finish();
}

function refineAtBends(mesh: CutMesh, knife: Knife, elements: readonly Element[], now: Placement): void {
  if (knife.isFlat) return;
  refine(mesh, elements, now, (shape, owner) => {
    if (edgeRange(shape)[1] <= FINEST_AT_BENDS * edgeRange(owner.corners.map(now))[1]) return false;
    const facets = knife.facetsNear(shape, 0);
    return facets.some(({ normal }) => facets.some((other) => Math.abs(dot(normal, other.normal)) < BEND));
  });
}

/** No edge crosses a closed surface once it is scored, so one test classifies a whole connected group of vertices. */
function insideOf(
  closed: TriangleMesh,
  cells: readonly Cell[],
  met: ReadonlySet<Vertex>,
  placement: Placement,
): (cell: Cell) => boolean {
  const inner = new Set<Vertex>();
  const others = verticesOf(cells).filter((vertex) => !met.has(vertex));
  for (const group of groupsOf(others, (vertex) => vertex.cells.flatMap(({ corners }) => corners)))
    if (containsPoint(closed, placeOf(group[0], placement))) for (const vertex of group) inner.add(vertex);
  return (cell) => {
    const witness = cell.corners.find((vertex) => !met.has(vertex));
    return witness ? inner.has(witness) : containsPoint(closed, centerOf(shapeOf(cell, placement)));
  };
}

function clearScores({ journal }: CutMesh, vertices: Iterable<Vertex>): void {
  for (const vertex of vertices) journal.set(vertex, 'score', undefined);
}

function ballAround(center: Vector3, radius: number): TriangleMesh {
  const { positions, triangles } = hollowSphereMesh({ radius: 1, cells: 6 });
  return { positions: positions.map((value, index) => center[index % 3] + radius * value), triangles };
}
