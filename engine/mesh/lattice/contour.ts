import { withCreases } from '../normals.ts';
import { pointAt, type Shell } from '../topology.ts';
import type { DisplayMesh, Vector3 } from '../types.ts';
import { dot, perAxis, plusScaled, unit } from '../vectors.ts';
import { fromGrid, type Grid, stridesOf, toGrid } from './grid.ts';

/** A number at each node of a grid, which is negative inside a shape, and so never on the grid's border. */
export interface Field {
  grid: Grid;
  values: Float32Array;
}

/** A vertex keeps this share of its edge from either end, so that no triangle collapses and no two touch. */
const MARGIN = 0.03;

/** A cell's faces, anticlockwise from outside, each from its lowest corner. A corner's bits are its steps along x, y and z. */
const FACES = [
  [0, 4, 6, 2],
  [1, 3, 7, 5],
  [0, 1, 5, 4],
  [2, 6, 7, 3],
  [0, 2, 3, 1],
  [4, 5, 7, 6],
];

/**
 * The loops that the contour draws on a cell with these corners inside. An edge is 8 times its lower corner, plus its
 * step. Where a face's corners alternate, the lowest and the highest stay joined, so both of its cells agree.
 */
function loopsIn(inside: number): number[][] {
  const next = new Map<number, number>();
  for (const face of FACES) {
    const crossed = face
      .map((from, k) => ({ from, to: face[(k + 1) % 4] }))
      .filter(({ from, to }) => ((inside >> from) ^ (inside >> to)) & 1)
      .map(({ from, to }) => ({ edge: 8 * (from & to) + (from ^ to), enters: (inside >> to) & 1 }));
    for (const [k, { edge, enters }] of crossed.entries()) if (enters) next.set(edge, crossed[k ^ 1].edge);
  }
  const loops: number[][] = [];
  for (const start of next.keys()) {
    const loop = [start];
    for (let edge = next.get(start) as number; edge !== start; edge = next.get(edge) as number) loop.push(edge);
    for (const edge of loop) next.delete(edge);
    loops.push(loop);
  }
  return loops;
}

const cases: number[][][] = [];

/**
 * The surface on which a field is zero, by marching cubes: closed, facing outwards, and crossing nowhere. The loops in
 * a cell have disjoint hulls, and one of over four vertices is spanned from its centre, so that it cannot fold.
 */
export function contour({ grid, values }: Field): Shell {
  const { counts } = grid;
  const [, row, layer] = stridesOf(grid);
  const offsets = Array.from({ length: 8 }, (_, bits) => (bits & 1) + ((bits >> 1) & 1) * row + (bits >> 2) * layer);
  const vertexOn = new Map<number, number>();
  const positions: number[] = [];
  const triangles: number[] = [];
  const vertexAt = (x: number, y: number, z: number, edge: number): number => {
    const from = edge >> 3;
    const step = edge & 7;
    const node = x + y * row + z * layer + offsets[from];
    const known = vertexOn.get(8 * node + step);
    if (known !== undefined) return known;
    const share = values[node] / (values[node] - values[node + offsets[step]]);
    const t = Math.min(1 - MARGIN, Math.max(MARGIN, share));
    vertexOn.set(8 * node + step, positions.length / 3);
    positions.push(
      x + (from & 1) + t * (step & 1),
      y + ((from >> 1) & 1) + t * ((step >> 1) & 1),
      z + (from >> 2) + t * (step >> 2),
    );
    return positions.length / 3 - 1;
  };
  const span = (loop: number[]): void => {
    if (loop.length <= 4) {
      for (let k = 2; k < loop.length; k++) triangles.push(loop[0], loop[k - 1], loop[k]);
      return;
    }
    const center = positions.length / 3;
    for (let axis = 0; axis < 3; axis++)
      positions.push(loop.reduce((sum, vertex) => sum + positions[3 * vertex + axis], 0) / loop.length);
    for (let k = 0; k < loop.length; k++) triangles.push(center, loop[k], loop[(k + 1) % loop.length]);
  };
  for (let z = 0; z < counts[2] - 1; z++)
    for (let y = 0; y < counts[1] - 1; y++)
      for (let x = 0; x < counts[0] - 1; x++) {
        const cell = x + y * row + z * layer;
        let inside = 0;
        for (let corner = 0; corner < 8; corner++) if (values[cell + offsets[corner]] < 0) inside |= 1 << corner;
        if (inside === 0 || inside === 255) continue;
        cases[inside] ??= loopsIn(inside);
        for (const edges of cases[inside]) {
          const loop: number[] = [];
          for (const edge of edges) loop.push(vertexAt(x, y, z, edge));
          span(loop);
        }
      }
  return { positions: fromGrid(grid, positions), triangles: Uint32Array.from(triangles) };
}

/** The cosine of the angle between the two normals beyond which a vertex is on a sharp edge, which the field blurs. */
const SMOOTH = 0.9;

/** A field's contour, simplified or not, with the field's gradient for its normals: its triangles' are uneven. */
export function shade({ grid, values }: Field, shell: Shell): DisplayMesh {
  const display = withCreases(shell);
  const normals = new Float64Array(display.normals ?? []);
  const local = toGrid(grid, display.positions);
  const strides = stridesOf(grid);
  for (let vertex = 0; vertex < local.length / 3; vertex++) {
    const point = pointAt(local, vertex);
    const cell = perAxis((axis) => Math.max(0, Math.min(grid.counts[axis] - 2, Math.floor(point[axis]))));
    const gradient: Vector3 = [0, 0, 0];
    for (let corner = 0; corner < 8; corner++) {
      const place = perAxis((axis) => cell[axis] + ((corner >> axis) & 1));
      const weight = place.reduce((product, index, axis) => product * (1 - Math.abs(point[axis] - index)), 1);
      const node = dot(place, strides);
      for (let axis = 0; axis < 3; axis++) {
        const [back, on] = [Number(place[axis] > 0), Number(place[axis] < grid.counts[axis] - 1)];
        const rise = values[node + on * strides[axis]] - values[node - back * strides[axis]];
        plusScaled(gradient, grid.axes[axis], (weight * rise) / ((back + on) * grid.spacing[axis]), gradient);
      }
    }
    const normal = unit(gradient);
    if (normal && dot(normal, pointAt(normals, vertex)) > SMOOTH) normals.set(normal, 3 * vertex);
  }
  return { ...display, normals };
}
