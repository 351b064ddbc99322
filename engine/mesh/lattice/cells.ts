// The lattice's tetrahedra. Each cell has six about a diagonal, and is the mirror image of its neighbours, so that the
// lattice leans no way and two tetrahedra number the corners of their common face alike.
import type { Shell } from '../topology.ts';
import type { Vector3 } from '../types.ts';
import { perAxis } from '../vectors.ts';
import { type Grid, stridesOf, toGrid } from './grid.ts';

/** A tetrahedron's corners are reached from the cell's even node by a step along each axis, in one of these orders. */
export const ORDERS: readonly Vector3[] = [
  [0, 1, 2],
  [1, 2, 0],
  [2, 0, 1],
  [1, 0, 2],
  [2, 1, 0],
  [0, 2, 1],
];
/** The order with its first two axes swapped, and with its last two. */
const SWAPPED = [
  [3, 4, 5, 0, 1, 2],
  [5, 3, 4, 1, 2, 0],
];

/** In cells: how far the grid's low and high borders are inset. Neither is a simple fraction. */
const INSET = {
  low: [1.41421356e-7, 2.71828183e-7, 0.57721566e-7],
  high: [3.14159265e-7, 0.69314718e-7, 2.23606798e-7],
};

/** Tetrahedron `6 n + order` lies in the cell whose lowest node is `n`. */
export class Cells {
  readonly strides: Vector3;

  constructor(readonly grid: Grid) {
    this.strides = stridesOf(grid);
  }

  /**
   * A surface in the grid's coordinates, nudged so that the lattice's planes miss the faces and vertices of a tidy model.
   * If it is `confined`, whatever sticks out is pressed onto the border first.
   */
  enter({ positions, triangles }: Shell, confined = false): Shell {
    const nudged = toGrid(this.grid, positions).map((value, index) => {
      const axis = index % 3;
      const cells = this.grid.counts[axis] - 1;
      const place = confined ? Math.min(cells, Math.max(0, value)) : value;
      return INSET.low[axis] + place * (1 - (INSET.low[axis] + INSET.high[axis]) / cells);
    });
    return { positions: nudged, triangles };
  }

  placeOf(node: number): Vector3 {
    return perAxis((axis) => Math.floor(node / this.strides[axis]) % this.grid.counts[axis]);
  }

  cornersOf(tetrahedron: number): number[] {
    const cell = Math.floor(tetrahedron / 6);
    const place = this.placeOf(cell);
    const corners = [place.reduce((node, index, axis) => node + (index & 1) * this.strides[axis], cell)];
    for (const axis of ORDERS[tetrahedron % 6])
      corners.push(corners[corners.length - 1] + (place[axis] & 1 ? -1 : 1) * this.strides[axis]);
    return corners;
  }

  /** 1 if its corners are right-handed, or else -1. */
  handednessOf(tetrahedron: number): number {
    const [x, y, z] = this.placeOf(Math.floor(tetrahedron / 6));
    return (x + y + z + Number(tetrahedron % 6 >= 3)) & 1 ? -1 : 1;
  }

  /** The tetrahedron beyond the face that is opposite a corner. The face must not be on the grid's border. */
  beyond(tetrahedron: number, corner: number): number {
    const order = tetrahedron % 6;
    if (corner === 1 || corner === 2) return tetrahedron - order + SWAPPED[corner - 1][order];
    const axis = ORDERS[order][corner === 0 ? 0 : 2];
    const isOdd = (this.placeOf(Math.floor(tetrahedron / 6))[axis] & 1) === 1;
    return tetrahedron + (isOdd === (corner === 0) ? -6 : 6) * this.strides[axis];
  }
}
