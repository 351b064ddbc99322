// A body that can be cut is two meshes. Nodes and elements are what is simulated, and are only ever copied. Vertices and
// cells tile the material, and are split as finely as the cuts need. The cells' boundary is the contact surface.

import { pointAt } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { plusScaled } from '../vectors.ts';
import { Journal } from './journal.ts';
import { Tables } from './tables.ts';

// Every list is sorted by id, so that a restored mesh is cut identically. Lists are replaced, never edited, so that the
// journal can undo a change.

export interface Node {
  readonly id: number;
  /** The node that it copies, and its ancestor in the uncut mesh. An uncut node has its own id in both. */
  readonly parent: number;
  readonly origin: number;
  /** In the mesh's own space. */
  readonly rest: Vector3;
  /** None, once it has no material to carry. */
  elements: readonly Element[];
  /** On a node of the uncut mesh: all its descendants. */
  copies?: readonly Node[];
}

export interface Element {
  readonly id: number;
  readonly parent: number;
  readonly origin: number;
  /** In the same order in every copy. */
  corners: readonly Node[];
  /** As in an `Embedding`. */
  fill: readonly number[];
  /** None, once its material has gone. */
  cells: readonly Cell[];
}

export interface Vertex {
  readonly id: number;
  /** The owner of one of its cells, whose corners it blends. */
  host: Element;
  weights: readonly number[];
  cells: readonly Cell[];
  /** The cut's normal at rest, if a cut has reached the vertex but has not split it yet. */
  score?: Vector3;
}

/** Facet k of a cell is the one opposite corner k. */
export interface Cell {
  readonly id: number;
  corners: readonly Vertex[];
  owner: Element;
  /** Bit k is set if facet k is on the boundary; in `lips`, if a cut put it there; in `fresh`, if the present one did. */
  open: number;
  lips: number;
  fresh: number;
}

const FACET_BITS = ['open', 'lips', 'fresh'] as const;
type FacetBits = (typeof FACET_BITS)[number];

/** Where the nodes are: at rest, or now. */
export type Placement = (node: Node) => Vector3;

export const AT_REST: Placement = (node) => node.rest;

export function placementOf(positions: ArrayLike<number>): Placement {
  const points = new Array<Vector3>(positions.length / 3);
  return ({ id }) => {
    points[id] ??= pointAt(positions, id);
    return points[id];
  };
}

export class CutMesh {
  readonly journal = new Journal();
  readonly nodes: Node[] = [];
  readonly elements: Element[] = [];
  readonly vertices: Vertex[] = [];
  /** Those that have been removed have no corners. */
  readonly cells: Cell[] = [];

  readonly #tables = new Tables();

  /** `size` is the number of an element's corners. */
  constructor(readonly size: 3 | 4) {}

  get tables(): Tables {
    return this.#tables.update(this);
  }

  /** Those of its nodes, or of its elements, that have been added or changed since the last commit. */
  changedAmong<Item extends Node | Element>(items: readonly Item[]): Item[] {
    return byId([...(this.journal.uncommitted as Set<Item>)].filter((item) => items[item.id] === item));
  }

  addVertex(host: Element, weights: readonly number[], cells: readonly Cell[] = []): Vertex {
    return this.journal.push(this.vertices, { id: this.vertices.length, host, weights, cells, score: undefined });
  }

  /** The caller gives it its elements. */
  copyNode({ id: parent, origin, rest }: Node): Node {
    const { journal, nodes } = this;
    const copy = journal.push(nodes, { id: nodes.length, parent, origin, rest, elements: [], copies: undefined });
    journal.set(nodes[origin], 'copies', [...(nodes[origin].copies ?? []), copy]);
    return copy;
  }

  /** Puts a vertex on the edge between two others, and splits every cell around that edge. */
  splitEdge(from: Vertex, to: Vertex, host: Element, weights: readonly number[]): Vertex {
    const { journal } = this;
    const ring = cellsAround([from, to]);
    const vertex = this.addVertex(host, weights);
    const halves = ring.map((cell) => {
      const { corners, owner } = cell;
      // Each half has a new inner facet, opposite the end that it keeps.
      const [near, far] = [from, to].map((end) => ~(1 << corners.indexOf(end)));
      const half = journal.push(this.cells, { ...cell, id: this.cells.length, corners: swap(corners, from, vertex) });
      journal.set(cell, 'corners', swap(corners, to, vertex));
      for (const bits of FACET_BITS) {
        half[bits] &= far;
        if (cell[bits] & ~near) journal.set(cell, bits, cell[bits] & near);
      }
      journal.set(owner, 'cells', [...owner.cells, half]);
      for (const corner of corners)
        if (corner !== from && corner !== to) journal.set(corner, 'cells', [...corner.cells, half]);
      return half;
    });
    journal.set(to, 'cells', [...to.cells.filter((cell) => !ring.includes(cell)), ...halves]);
    vertex.cells = [...ring, ...halves];
    return vertex;
  }

  /** Moves a vertex on to its neighbour. The cells around their edge go, and the two sides of each become one. */
  collapseEdge(vertex: Vertex, target: Vertex): void {
    const { journal } = this;
    const ring = cellsAround([vertex, target]);
    for (const cell of ring) {
      const facets = [vertex, target].map((end) => cell.corners.indexOf(end));
      for (const [side, facet] of facets.entries()) {
        const other = cell.open & (1 << facet) ? cellBeyond(cell, facets[1 - side]) : undefined;
        if (!other) continue;
        const bit = 1 << other.corners.findIndex((corner) => !cell.corners.includes(corner));
        for (const bits of FACET_BITS) if (cell[bits] & (1 << facet)) journal.set(other, bits, other[bits] | bit);
      }
    }
    for (const cell of ring) this.removeCell(cell);
    for (const cell of vertex.cells) journal.set(cell, 'corners', swap(cell.corners, vertex, target));
    journal.set(target, 'cells', byId([...target.cells, ...vertex.cells]));
    journal.set(vertex, 'cells', []);
  }

  copyVertex(vertex: Vertex, cells: readonly Cell[]): Vertex {
    const copy = this.addVertex(vertex.host, vertex.weights, cells);
    for (const cell of cells) this.journal.set(cell, 'corners', swap(cell.corners, vertex, copy));
    this.journal.set(vertex, 'cells', without(vertex.cells, cells));
    return copy;
  }

  removeCell(cell: Cell): void {
    const { journal } = this;
    for (const holder of [cell.owner, ...cell.corners]) journal.set(holder, 'cells', without(holder.cells, [cell]));
    journal.set(cell, 'corners', []);
  }

  /** Puts on the boundary those of a cell's facets that have lost their neighbour, with these bits. */
  openFacets(cell: Cell, kinds: readonly FacetBits[] = FACET_BITS): void {
    let opened = 0;
    for (let facet = 0; facet < cell.corners.length; facet++)
      if (!(cell.open & (1 << facet)) && !cellBeyond(cell, facet)) opened |= 1 << facet;
    if (opened) for (const bits of kinds) this.journal.set(cell, bits, cell[bits] | opened);
  }
}

/** The node or element, among the first `count`, of which this one is a copy. */
export function ancestorAmong(items: readonly (Node | Element)[], id: number, count: number): number {
  let ancestor = id;
  while (ancestor >= count) ancestor = items[ancestor].parent;
  return ancestor;
}

export function swap<Item>(items: readonly Item[], old: Item, next: Item): Item[] {
  return items.map((item) => (item === old ? next : item));
}

export function without<Item>(items: readonly Item[], unwanted: readonly Item[]): Item[] {
  return items.filter((item) => !unwanted.includes(item));
}

export function byId<Item extends { id: number }>(items: Iterable<Item>): Item[] {
  return [...items].sort((a, b) => a.id - b.id);
}

/** The cells that have all of these vertices. */
export function cellsAround(vertices: readonly Vertex[]): readonly Cell[] {
  let { cells } = vertices[0];
  for (let index = 1; index < vertices.length; index++)
    cells = cells.filter(({ corners }) => corners.includes(vertices[index]));
  return cells;
}

export function facetOf({ corners }: Cell, facet: number): Vertex[] {
  return corners.filter((_, corner) => corner !== facet);
}

export function cellBeyond(cell: Cell, facet: number): Cell | undefined {
  if (cell.open & (1 << facet)) return undefined;
  const { corners } = cell;
  const size = corners.length;
  const [b, c] = [corners[(facet + 2) % size], corners[(facet + size - 1) % size]];
  for (const other of corners[(facet + 1) % size].cells)
    if (other !== cell && other.corners.includes(b) && other.corners.includes(c)) return other;
  return undefined;
}

/** Each cell once, in order. */
export function cellsAt(holders: Iterable<{ cells: readonly Cell[] }>): Cell[] {
  const cells = new Set<Cell>();
  for (const holder of holders) for (const cell of holder.cells) cells.add(cell);
  return byId(cells);
}

export function verticesOf(cells: Iterable<Cell>): Vertex[] {
  const vertices = new Set<Vertex>();
  for (const cell of cells) for (const vertex of cell.corners) vertices.add(vertex);
  return byId(vertices);
}

export function ownersOf(cells: readonly Cell[]): Element[] {
  return byId(new Set(cells.map(({ owner }) => owner)));
}

/** The edges of these cells, each once and with its lower vertex first. */
export function edgesOf(cells: Iterable<Cell>): [Vertex, Vertex][] {
  const edges = new Map<Vertex, Vertex[]>();
  for (const { corners } of cells)
    for (const from of corners)
      for (const to of corners) {
        if (from.id >= to.id) continue;
        const ends = edges.get(from);
        if (!ends) edges.set(from, [to]);
        else if (!ends.includes(to)) ends.push(to);
      }
  const pairs: [Vertex, Vertex][] = [];
  for (const [from, ends] of edges) for (const to of ends) pairs.push([from, to]);
  return pairs;
}

export function placeOf({ host, weights }: Pick<Vertex, 'host' | 'weights'>, placement: Placement): Vector3 {
  const sum: Vector3 = [0, 0, 0];
  for (let corner = 0; corner < weights.length; corner++)
    if (weights[corner] !== 0) plusScaled(sum, placement(host.corners[corner]), weights[corner], sum);
  return sum;
}

export function shapeOf({ corners }: Cell, placement: Placement): Vector3[] {
  return corners.map((vertex) => placeOf(vertex, placement));
}

export function hasFacet(vertex: Vertex, bits: FacetBits): boolean {
  return vertex.cells.some((cell) => cell[bits] & ~(1 << cell.corners.indexOf(vertex)));
}

/** The cells around a vertex or an edge, in the groups that facets join. `apex` is opposite the shared facet. */
export function fansAround(vertices: Vertex[], mayJoin?: (cell: Cell, other: Cell, apex: Vertex) => unknown): Cell[][] {
  return groupsOf(cellsAround(vertices), (cell) =>
    cell.corners.map((corner, facet) => {
      const other = vertices.includes(corner) ? undefined : cellBeyond(cell, facet);
      return other && (!mayJoin || mayJoin(cell, other, corner)) ? other : undefined;
    }),
  );
}

/** Sorts items into the groups that `partnersOf` links. Partners that are not among the items are ignored. */
export function groupsOf<Item>(items: readonly Item[], partnersOf: (item: Item) => (Item | undefined)[]): Item[][] {
  const left = new Set<Item | undefined>(items);
  const groups: Item[][] = [];
  for (const seed of items) {
    if (!left.delete(seed)) continue;
    const group = [seed];
    for (let at = 0; at < group.length && left.size > 0; at++)
      for (const partner of partnersOf(group[at])) if (left.delete(partner)) group.push(partner as Item);
    groups.push(group);
  }
  return groups;
}
