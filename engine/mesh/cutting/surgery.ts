// One change to a mesh's material, from the first copied vertex to the last copied node.

import { Cracks } from './cracks.ts';
import {
  AT_REST,
  byId,
  type Cell,
  type CutMesh,
  cellsAt,
  type Element,
  edgesOf,
  fansAround,
  hasFacet,
  type Node,
  type Placement,
  placeOf,
  shapeOf,
  type Vertex,
  verticesOf,
  without,
} from './cut-mesh.ts';
import { divideElements, momentsOf } from './division.ts';
import { rehost, splitAt } from './hosting.ts';
import { clearanceAt, drawBack } from './lips.ts';
import { mergeNeedless } from './merging.ts';
import { measureOf } from './simplex.ts';

/** The radius of a notch, in clearances, and how often its rim may be notched in turn. */
const NOTCH = 5;
const NOTCHINGS = 2;

/** A piece with less than this share of one element is dust. */
const DUST = 0.1;

interface Removal {
  /** Whether the mass goes too, and not to what is left. */
  isLost: boolean;
  /** Whether the exposed facets become lips, and not skin. */
  makesLips: boolean;
  /** More vertices at which material that only touches is to come apart. */
  pinches?: readonly Vertex[];
}

export class Surgery {
  /** The elements whose cells have been parted or removed. */
  readonly #touched = new Set<Element>();
  /** For each of them, the moments of the material that is to go with its mass. */
  readonly #lost = new Map<Element, number[]>();
  /** The copies of vertices, and their originals, which have yet to be moved apart. */
  readonly #parted = new Set<Vertex>();

  constructor(
    readonly mesh: CutMesh,
    readonly now: Placement,
  ) {}

  /** Opens the cut as far as it has passed round the scored vertices. */
  part(met: ReadonlySet<Vertex>): void {
    const around = verticesOf(cellsAt(met)).filter((vertex) => vertex.score);
    const cracks = new Cracks(met, around);
    const sides = around.map((vertex) => cracks.sidesAt(vertex));
    for (const [index, vertex] of around.entries()) this.#copyFor(vertex, sides[index]);
    for (const cell of cellsAt(this.#parted)) this.mesh.openFacets(cell);
    this.#loosen(cellsAt(this.#parted), (vertex) => vertex.score !== undefined || this.#parted.has(vertex));
  }

  /** Parts the cells around each vertex by a plane, along the facets that are there. */
  cleave(vertices: readonly Vertex[], isAbove: (cell: Cell) => boolean): void {
    const rim = new Set(verticesOf(cellsAt(vertices)));
    const areOneSide = (cell: Cell, other: Cell): boolean => isAbove(cell) === isAbove(other);
    for (const vertex of vertices) this.#copyFor(vertex, fansAround([vertex], areOneSide));
    for (const cell of cellsAt(this.#parted)) this.mesh.openFacets(cell);
    // A vertex that no facet joins to the other side any longer is split too.
    for (const vertex of rim) this.#copyFor(vertex, fansAround([vertex]));
    for (const cell of cellsAt(this.#parted)) this.mesh.openFacets(cell);
    this.#loosen(cellsAt(this.#parted), (vertex) => rim.has(vertex) || this.#parted.has(vertex));
  }

  /** What is left comes apart wherever it hangs by a vertex or an edge of the removed cells. */
  remove(cells: readonly Cell[], { isLost, makesLips, pinches = [] }: Removal): void {
    const { mesh } = this;
    const rim = new Set([...verticesOf(cells), ...pinches]);
    for (const cell of cells) {
      this.#touched.add(cell.owner);
      if (isLost) this.#lost.set(cell.owner, momentsOf([cell], this.#lost.get(cell.owner)));
    }
    for (const cell of cells) mesh.removeCell(cell);
    for (const cell of cellsAt(rim)) mesh.openFacets(cell, makesLips ? ['open', 'lips'] : ['open']);
    for (const vertex of rim) {
      this.#copyFor(vertex, fansAround([vertex]));
      rehost(mesh, vertex, this.now);
    }
    for (const cell of cellsAt(rim)) this.#touched.add(cell.owner);
    this.#loosen(cellsAt([...rim, ...this.#parted]), (vertex) => rim.has(vertex) || this.#parted.has(vertex));
  }

  /** Moves the lips apart, and gives each side elements and nodes of its own. Returns whether anything came apart. */
  finish(dust = DUST): boolean {
    if (this.#touched.size === 0) return false;
    this.#sweepUpDust(dust);
    mergeNeedless(this.mesh, byId(this.#parted), this.now);
    let stuck = this.#drawBack();
    for (let round = 0; round < NOTCHINGS && stuck.length > 0; round++) {
      for (const vertex of stuck) this.#notch(vertex);
      stuck = this.#drawBack();
    }
    for (const cell of cellsAt(this.#touched)) if (cell.fresh) this.mesh.journal.set(cell, 'fresh', 0);
    divideElements(this.mesh, byId(this.#touched), this.#lost);
    return true;
  }

  #copyFor(vertex: Vertex, [first, ...others]: Cell[][]): void {
    if (others.length === 0) return;
    const { mesh } = this;
    for (const { owner } of [...first, ...others.flat()]) this.#touched.add(owner);
    mesh.journal.set(vertex, 'score', undefined);
    for (const copy of [vertex, ...others.map((side) => mesh.copyVertex(vertex, byId(side)))]) {
      this.#parted.add(copy);
      rehost(mesh, copy, this.now);
    }
  }

  /** A tiny fragment has stiffness but almost no mass, and would slow every step. Its neighbours take its mass. */
  #sweepUpDust(dust: number): void {
    const seen = new Set<Cell>();
    for (const seed of cellsAt(this.#touched)) {
      if (seen.has(seed) || seed.corners.length === 0) continue;
      let room = dust * measureOf(seed.owner.corners.map(AT_REST));
      const speck = new Set([seed]);
      for (const cell of speck) {
        room -= seen.has(cell) ? Infinity : measureOf(shapeOf(cell, AT_REST));
        if (room <= 0) break;
        for (const vertex of cell.corners) for (const other of vertex.cells) speck.add(other);
      }
      for (const cell of speck) seen.add(cell);
      const hasRecipient = (node: Node): boolean =>
        node.elements.some(({ cells }) => cells.some((cell) => !speck.has(cell)));
      if (room > 0 && seed.owner.corners.some(hasRecipient))
        this.remove(byId(speck), { isLost: false, makesLips: true });
    }
  }

  #drawBack(): Vertex[] {
    const vertices = byId(this.#parted).filter(({ cells }) => cells.length > 0);
    this.#parted.clear();
    return drawBack(this.mesh, vertices, this.now);
  }

  /** Takes away the material just around a vertex. The rim of the notch has simple corners, which can draw back. */
  #notch(vertex: Vertex): void {
    if (vertex.cells.length === 0) return;
    const center = placeOf(vertex, AT_REST);
    const rim = without(verticesOf(vertex.cells), [vertex]).map((other) => {
      const along = (NOTCH * clearanceAt(vertex)) / measureOf([center, placeOf(other, AT_REST)]);
      return splitAt(this.mesh, vertex, other, Math.min(along, 0.4), this.now);
    });
    this.remove(vertex.cells, { isLost: false, makesLips: true });
    for (const corner of rim) if (hasFacet(corner, 'fresh')) this.#parted.add(corner);
  }

  /** Two lips may still meet along an edge whose ends stay whole. They are parted at its middle. */
  #loosen(cells: readonly Cell[], mayPinch: (vertex: Vertex) => boolean): void {
    if (this.mesh.size === 3) return;
    for (const ends of edgesOf(cells)) {
      if (!ends.every(mayPinch) || fansAround(ends).length < 2) continue;
      const middle = splitAt(this.mesh, ...ends, 0.5, this.now);
      this.#copyFor(middle, fansAround([middle]));
    }
  }
}
