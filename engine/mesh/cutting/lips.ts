// Opens a small clearance between the two faces (lips) of a cut. Each vertex moves behind all its boundary facets and
// no cell inverts, so the material only shrinks: the new surface cannot cross itself, or anything the old one did not.

import type { Vector3 } from '../types.ts';
import { dot, minus, plusScaled, scaled, unit } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
  cellsAround,
  cellsAt,
  type Element,
  ownersOf,
  type Placement,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
} from './cut-mesh.ts';
import { setHosting, tidyWeights, weightsAlong, weightsIn } from './hosting.ts';
import { normalAtRest, sizeOf } from './scoring.ts';
import { gradientsOf, growthOf, lengthOf, measureOf } from './simplex.ts';

/** How far each lip draws back, in the shortest edges of its element. */
const CLEARANCE = 0.01;
/** The longest move of a vertex, in clearances. */
const LONGEST_WAY = 6;
/** The least share of its measure that a cell keeps. */
const KEPT = 0.2;
const HALVINGS = 10;
/** The tolerance of a wall, in clearances. */
const SLACK = 1e-4;

/** A constraint on a vertex: it must move at least `offset` clearances along `inward`. */
interface Wall {
  inward: Vector3;
  offset: number;
}

/** A vertex's weights in `host` go from `start` by `change`. */
interface Move {
  host: Element;
  start: readonly number[];
  change: number[];
}

/** Returns the vertices for which no direction is behind all their facets. */
export function drawBack(mesh: CutMesh, vertices: Vertex[], now: Placement): Vertex[] {
  const moves = new Map<Vertex, Move & { share: number }>();
  for (const vertex of vertices) {
    const move = findMove(vertex, now);
    if (move) moves.set(vertex, { ...move, share: 1 });
  }
  const placements = [AT_REST, now];
  const before = new Map(cellsAt(moves.keys()).map((cell) => [cell, placements.map((at) => shapeOf(cell, at))]));
  const isSound = (cell: Cell): boolean =>
    (before.get(cell) as Vector3[][]).every(
      (shape, index) => measureOf(shape) <= 0 || growthOf(shape, shapeOf(cell, placements[index])) >= KEPT,
    );
  let moving = [...moves.keys()];
  for (let round = 0; moving.length > 0; round++) {
    for (const vertex of moving) {
      const move = moves.get(vertex) as Move & { share: number };
      const weights = tidyWeights(move.start.map((weight, corner) => weight + move.share * move.change[corner]));
      setHosting(mesh, vertex, { host: move.host, weights });
      move.share = round < HALVINGS ? move.share / 2 : 0;
    }
    if (round > 2 * HALVINGS) break;
    moving = verticesOf(cellsAt(moving).filter((cell) => !isSound(cell))).filter((vertex) => moves.has(vertex));
  }
  return vertices.filter((vertex) => !moves.has(vertex));
}

export function clearanceAt({ host }: Vertex): number {
  return CLEARANCE * sizeOf(host, AT_REST);
}

/** Its boundary facets. It has to clear the fresh ones, and stay behind the others. */
export function wallsAt(vertex: Vertex, placement: Placement): Wall[] {
  const walls: Wall[] = [];
  for (const cell of vertex.cells) {
    const facets = cell.open & ~(1 << cell.corners.indexOf(vertex));
    if (!facets) continue;
    for (const [facet, gradient] of gradientsOf(shapeOf(cell, placement)).entries()) {
      const inward = facets & (1 << facet) && unit(gradient);
      if (inward) walls.push({ inward, offset: (cell.fresh >> facet) & 1 });
    }
  }
  return walls;
}

function findMove(vertex: Vertex, now: Placement): Move | undefined {
  let walls = wallsAt(vertex, AT_REST);
  // A vertex at which the material only pinched has no new lips, and draws back from all its facets.
  if (walls.every(({ offset }) => offset === 0)) walls = walls.map((wall) => ({ ...wall, offset: 1 }));
  const clearance = clearanceAt(vertex);
  const along = slide(vertex, walls, clearance);
  if (along && along.achieved >= 0.5) return along;
  return retreat(vertex, walls, wallsAt(vertex, now), clearance, now) ?? along;
}

/** Moves along an edge. The edge that the knife crossed has the most cells, and distorts its neighbours least. */
function slide(vertex: Vertex, walls: Wall[], clearance: number): (Move & { achieved: number }) | undefined {
  const { host, weights: start } = vertex;
  const origin = placeOf(vertex, AT_REST);
  let best: (Move & { achieved: number; cells: number; way: number }) | undefined;
  for (const other of verticesOf(vertex.cells)) {
    const end = other !== vertex && weightsAlong(vertex, other);
    if (!end) continue;
    const edge = minus(placeOf(other, AT_REST), origin);
    const length = lengthOf(edge);
    let way = 0;
    for (const { inward, offset } of walls) {
      const rate = dot(inward, edge) / length;
      way = Math.max(way, offset > 0 ? 1 / Math.max(rate, 0) : rate < -1e-6 ? Infinity : 0);
    }
    const cells = cellsAround([vertex, other]).length;
    if (!(way < Infinity) || (best && (cells - best.cells || best.way - way) <= 0)) continue;
    const along = Math.min((way * clearance) / length, 0.3);
    const change = end.map((weight, corner) => along * (weight - start[corner]));
    best = { host, start, change, achieved: (along * length) / (way * clearance), cells, way };
  }
  return best;
}

/** Into one of the elements around it, by the shortest way that is behind its facets both at rest and now. */
function retreat(vertex: Vertex, walls: Wall[], present: Wall[], clearance: number, now: Placement): Move | undefined {
  const guess = shortestWay(walls) ?? walls.reduce((sum: Vector3, { inward }) => plusScaled(sum, inward, 1), [0, 0, 0]);
  const options = ownersOf(vertex.cells).flatMap((host) => {
    const start = weightsIn(host, vertex);
    if (!start) return [];
    const gradients = gradientsOf(host.corners.map(AT_REST));
    const depth = Math.min(...start.map((weight, corner) => weight + clearance * dot(gradients[corner], guess)));
    return { host, start, gradients, depth };
  });
  for (const { host, start, gradients } of options.sort((a, b) => b.depth - a.depth).slice(0, 3)) {
    // This also puts a sheet's walls in the element's plane.
    const pullBack = (placement: Placement, { inward, offset }: Wall): Wall => ({
      inward: normalAtRest(host, inward, placement),
      offset,
    });
    const way = shortestWay([
      ...walls.map((wall) => pullBack(AT_REST, wall)),
      ...present.map((wall, index) => pullBack(now, { ...wall, offset: 0.5 * (walls[index]?.offset ?? 0) })),
    ]);
    if (!way) continue;
    const scale = clearance * Math.min(1, LONGEST_WAY / lengthOf(way));
    return { host, start, change: gradients.map((gradient) => scale * dot(gradient, way)) };
  }
  return undefined;
}

/** The least vector that clears the walls and rests on the `tight` ones, by Seidel's recursion. */
function shortestWay(walls: readonly Wall[], tight: readonly Wall[] = []): Vector3 | undefined {
  let way: Vector3 | undefined = [0, 0, 0];
  const axes: Vector3[] = [];
  for (const { inward, offset } of tight) {
    const axis = axes.reduce((rest, other) => plusScaled(rest, other, -dot(rest, other)), inward);
    const length = lengthOf(axis);
    if (length < 1e-6) return undefined;
    way = plusScaled(way, axis, (offset - dot(inward, way)) / length ** 2);
    axes.push(scaled(axis, 1 / length));
  }
  for (const [index, wall] of walls.entries())
    if (way && dot(wall.inward, way) < wall.offset - SLACK) way = shortestWay(walls.slice(0, index), [...tight, wall]);
  return way;
}
