// Moves the two lips of a cut a hair apart. Each vertex goes behind all of its own boundary facets, and no cell turns
// over, so the material only shrinks: the new surface cannot cross itself, or anything that the old one did not.

import type { Vector3 } from '../types.ts';
import { dot, minus, plusScaled, scaled, unit } from '../vectors.ts';
import {
  AT_REST,
  type Cell,
  type CutMesh,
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
import { combine, edgeRange, gradientsOf, growthOf, lengthOf, measureOf } from './simplex.ts';

/** How far each lip draws back, in the shortest edges of its element. */
const HAIR = 0.01;
/** A vertex goes at most this many hairs, to get one hair behind its lips. */
const LONGEST_WAY = 6;
/** The least share of its measure that a cell keeps. */
const KEPT = 0.2;
const HALVINGS = 10;
/** In hairs: by how much a wall may be missed. */
const SLACK = 1e-4;

/** The vertex has to move by `clearance` hairs along `inward`. */
interface Wall {
  inward: Vector3;
  clearance: number;
}

/** A vertex's weights in `host` go from `start` by `change`. */
interface Move {
  host: Element;
  start: readonly number[];
  change: number[];
}

/** Returns the vertices that have no way to go, because their facets face every way. */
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

export function hairAt({ host }: Vertex): number {
  return HAIR * edgeRange(host.corners.map(AT_REST))[0];
}

/** Its boundary facets. It has to clear the fresh ones, and stay behind the others. */
export function wallsAt(vertex: Vertex, placement: Placement): Wall[] {
  const walls: Wall[] = [];
  for (const cell of vertex.cells) {
    const facets = cell.open & ~(1 << cell.corners.indexOf(vertex));
    if (!facets) continue;
    for (const [facet, gradient] of gradientsOf(shapeOf(cell, placement)).entries()) {
      const inward = facets & (1 << facet) && unit(gradient);
      if (inward) walls.push({ inward, clearance: (cell.fresh >> facet) & 1 });
    }
  }
  return walls;
}

function findMove(vertex: Vertex, now: Placement): Move | undefined {
  let walls = wallsAt(vertex, AT_REST);
  // What was only pinched has no new lips, and draws back from all that bounds it.
  if (walls.every(({ clearance }) => clearance === 0)) walls = walls.map((wall) => ({ ...wall, clearance: 1 }));
  const hair = hairAt(vertex);
  const along = slide(vertex, walls, hair);
  if (along && along.hairs >= 0.5) return along;
  return retreat(vertex, walls, wallsAt(vertex, now), hair, now) ?? along;
}

/** Along one of its edges. The one that the knife crossed has most cells, and suits its neighbours best. */
function slide(vertex: Vertex, walls: Wall[], hair: number): (Move & { hairs: number }) | undefined {
  const { host, weights: start } = vertex;
  const origin = placeOf(vertex, AT_REST);
  let best: (Move & { hairs: number; cells: number; way: number }) | undefined;
  for (const other of verticesOf(vertex.cells)) {
    const end = other !== vertex && weightsAlong(vertex, other);
    if (!end) continue;
    const edge = minus(placeOf(other, AT_REST), origin);
    const length = lengthOf(edge);
    let way = 0;
    for (const { inward, clearance } of walls) {
      const rate = dot(inward, edge) / length;
      way = Math.max(way, clearance > 0 ? 1 / Math.max(rate, 0) : rate < -1e-6 ? Infinity : 0);
    }
    const cells = vertex.cells.filter(({ corners }) => corners.includes(other)).length;
    if (!(way < Infinity) || (best && (cells - best.cells || best.way - way) <= 0)) continue;
    const along = Math.min((way * hair) / length, 0.3);
    const change = end.map((weight, corner) => along * (weight - start[corner]));
    best = { host, start, change, hairs: (along * length) / (way * hair), cells, way };
  }
  return best;
}

/** Into one of the elements around it, by the shortest way that is behind its facets both at rest and now. */
function retreat(vertex: Vertex, walls: Wall[], present: Wall[], hair: number, now: Placement): Move | undefined {
  const guess = shortestWay(walls) ?? walls.reduce((sum: Vector3, { inward }) => plusScaled(sum, inward, 1), [0, 0, 0]);
  const options = ownersOf(vertex.cells).flatMap((host) => {
    const start = weightsIn(host, vertex);
    if (!start) return [];
    const gradients = gradientsOf(host.corners.map(AT_REST));
    const depth = Math.min(...start.map((weight, corner) => weight + hair * dot(gradients[corner], guess)));
    return { host, start, gradients, depth };
  });
  for (const { host, start, gradients } of options.sort((a, b) => b.depth - a.depth).slice(0, 3)) {
    // F^T n, which at rest also puts a sheet's walls in the element's plane.
    const pullBack = (placement: Placement, { inward, clearance }: Wall): Wall => {
      const heights = host.corners.map((node) => dot(inward, placement(node)));
      return { inward: unit(combine(gradients, heights)) ?? inward, clearance };
    };
    const way = shortestWay([
      ...walls.map((wall) => pullBack(AT_REST, wall)),
      ...present.map((wall, index) => pullBack(now, { ...wall, clearance: 0.5 * (walls[index]?.clearance ?? 0) })),
    ]);
    if (!way) continue;
    const scale = hair * Math.min(1, LONGEST_WAY / lengthOf(way));
    return { host, start, change: gradients.map((gradient) => scale * dot(gradient, way)) };
  }
  return undefined;
}

/** The least vector that clears the walls and rests on the `tight` ones, by Seidel's recursion. */
function shortestWay(walls: readonly Wall[], tight: readonly Wall[] = []): Vector3 | undefined {
  let way: Vector3 | undefined = [0, 0, 0];
  const axes: Vector3[] = [];
  for (const { inward, clearance } of tight) {
    const axis = axes.reduce((rest, other) => plusScaled(rest, other, -dot(rest, other)), inward);
    const length = lengthOf(axis);
    if (length < 1e-6) return undefined;
    way = plusScaled(way, axis, (clearance - dot(inward, way)) / length ** 2);
    axes.push(scaled(axis, 1 / length));
  }
  for (const [index, wall] of walls.entries())
    if (way && dot(wall.inward, way) < wall.clearance - SLACK)
      way = shortestWay(walls.slice(0, index), [...tight, wall]);
  return way;
}
