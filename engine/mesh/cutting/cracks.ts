// Which facets a cut runs along. Every edge that the knife crossed now has a scored vertex, so no cell reaches from one
// side to the other, and the facets with only scored corners part the two.

import { AT_REST, type Cell, cellBeyond, cellsAt, facetOf, fansAround, placeOf, type Vertex } from './cut-mesh.ts';
import { measureOf } from './simplex.ts';

export class Cracks {
  /** For each cell, the neighbours that stay joined to it although their shared facet is scored. */
  readonly #bonds = new Map<Cell, Cell[]>();

  /** `met` are the vertices that the latest stroke has met, and `around` the scored ones that it may set free. */
  constructor(met: ReadonlySet<Vertex>, around: readonly Vertex[]) {
    this.#bindFlatCells(cellsAt(around).filter(isFlat), met);
  }

  /** The cells at a vertex, in the groups that the cracks leave. */
  sidesAt(vertex: Vertex): Cell[][] {
    return fansAround(
      [vertex],
      (cell, other, apex) =>
        cell.corners.some((end) => end !== apex && !end.score) || this.#bonds.get(cell)?.includes(other),
    );
  }

  /**
   * A cell with only scored corners lies in the cut, and would fall out. It is bound to its neighbours for as long as
   * that joins no two sides: first across the facets that the knife met least, and among those across the largest.
   */
  #bindFlatCells(flats: Cell[], met: ReadonlySet<Vertex>): void {
    const seams = flats.flatMap((cell) =>
      cell.corners.flatMap((_, facet) => {
        const other = cellBeyond(cell, facet);
        if (!other || (other.id < cell.id && flats.includes(other))) return [];
        const corners = facetOf(cell, facet);
        const size = measureOf(corners.map((vertex) => placeOf(vertex, AT_REST)));
        return { cell, other, corners, size, rank: corners.filter((vertex) => met.has(vertex)).length };
      }),
    );
    seams.sort((a, b) => a.rank - b.rank || b.size - a.size);

    // The flat cells that have no side yet, each with those to which it is bound.
    const loose = new Map(flats.map((cell) => [cell, [cell]]));
    const bind = (cell: Cell, other: Cell): void => {
      this.#bonds.set(cell, [...(this.#bonds.get(cell) ?? []), other]);
      this.#bonds.set(other, [...(this.#bonds.get(other) ?? []), cell]);
    };
    let undecided = seams.filter(({ cell, other }) => {
      const [one, two] = [loose.get(cell), loose.get(other)];
      if (!one && !two) return true;
      bind(cell, other);
      const members = [...new Set([...(one ?? []), ...(two ?? [])])];
      for (const member of members)
        if (one && two) loose.set(member, members);
        else loose.delete(member);
      return false;
    });
    for (let count = Infinity; undecided.length < count; ) {
      count = undecided.length;
      undecided = undecided.filter(({ cell, other, corners }) => {
        const areOneSide = corners.some((vertex) =>
          this.sidesAt(vertex).some((side) => side.includes(cell) && side.includes(other)),
        );
        if (areOneSide) bind(cell, other);
        return !areOneSide;
      });
    }
  }
}

function isFlat({ corners }: Cell): boolean {
  return corners.every((vertex) => vertex.score);
}
