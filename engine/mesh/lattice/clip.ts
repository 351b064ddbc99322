// Cuts a surface into the parts that lie in each tetrahedron. It is in the grid's coordinates, and in general position.

import { triangleAt } from '../crossings-predicates.ts';
import type { Shell } from '../topology.ts';
import { areaNormal, dot, perAxis } from '../vectors.ts';
import { type Cells, ORDERS } from './cells.ts';

/** The part of one triangle that lies in one tetrahedron. */
export interface Fragment {
  tetrahedron: number;
  triangle: number;
  /** Bits: the triangle's corners that it has, its sides (by their first corners), and the faces that it reaches. */
  corners: number;
  sides: number;
  faces: number;
  /** Where it meets the tetrahedron's edges. `along` is from the lower corner. */
  crossings: { from: number; to: number; along: number }[];
  /**
   * Its term in the integrals of the four shape functions over the material, as shares of the tetrahedron. The terms
   * of all fragments add up to those, but for a quarter each if corner 3 is inside.
   */
  fill: number[];
}

/**
 * A polygon's vertex is its four weights in the tetrahedron, then its three in the triangle. Clipping keeps zeros
 * exact, so they tell which faces and sides it lies on.
 */
const WIDTH = 7;
/** Each of four cuts adds at most one vertex. Three more slots hold corners 1 to 3. */
const MOST_VERTICES = 8;
const [FIRST, SECOND] = [WIDTH * MOST_VERTICES, WIDTH * (MOST_VERTICES + 1)];
const buffers = [0, 1].map(() => {
  const polygon = new Float64Array(WIDTH * (MOST_VERTICES + 2));
  polygon[FIRST + 1] = polygon[SECOND + 2] = 1;
  return polygon;
});

/** In the order of the triangles. */
export function clipSurface(cells: Cells, shell: Shell): Fragment[] {
  const { counts } = cells.grid;
  const fragments: Fragment[] = [];
  const local = new Float64Array(9);
  for (let triangle = 0; triangle < shell.triangles.length / 3; triangle++) {
    const points = triangleAt(shell, triangle);
    const [a, b, c] = points;
    const normal = areaNormal(a, b, c);
    const reach = 0.501 * (Math.abs(normal[0]) + Math.abs(normal[1]) + Math.abs(normal[2]));
    const first = perAxis((axis) => Math.max(0, Math.floor(Math.min(a[axis], b[axis], c[axis]))));
    const last = perAxis((axis) => Math.min(counts[axis] - 2, Math.floor(Math.max(a[axis], b[axis], c[axis]))));
    for (let z = first[2]; z <= last[2]; z++)
      for (let y = first[1]; y <= last[1]; y++)
        for (let x = first[0]; x <= last[0]; x++) {
          if (Math.abs(dot(normal, [x + 0.5 - a[0], y + 0.5 - a[1], z + 0.5 - a[2]])) > reach) continue;
          const place = [x, y, z];
          for (let k = 0; k < 3; k++)
            for (let axis = 0; axis < 3; axis++)
              local[3 * k + axis] = place[axis] & 1 ? place[axis] + 1 - points[k][axis] : points[k][axis] - place[axis];
          for (let order = 0; order < 6; order++) {
            const count = clip(local, order);
            if (count < 3) continue;
            const tetrahedron = 6 * (x + y * cells.strides[1] + z * cells.strides[2]) + order;
            fragments.push(describe(count, tetrahedron, triangle, cells.handednessOf(tetrahedron)));
          }
        }
  }
  return fragments;
}

/** Leaves the polygon in the first buffer, and returns how many vertices it has. */
function clip(local: Float64Array, order: number): number {
  const axes = ORDERS[order];
  const start = buffers[0];
  let [anyOutside, allOutside] = [0, 15];
  for (let k = 0; k < 3; k++) {
    const at = WIDTH * k;
    start[at] = 1 - local[3 * k + axes[0]];
    start[at + 1] = local[3 * k + axes[0]] - local[3 * k + axes[1]];
    start[at + 2] = local[3 * k + axes[1]] - local[3 * k + axes[2]];
    start[at + 3] = local[3 * k + axes[2]];
    for (let corner = 0; corner < 3; corner++) start[at + 4 + corner] = Number(corner === k);
    let outside = 0;
    for (let face = 0; face < 4; face++) if (start[at + face] < 0) outside |= 1 << face;
    anyOutside |= outside;
    allOutside &= outside;
  }
  if (allOutside) return 0;
  let count = 3;
  for (let face = 0; face < 4 && anyOutside; face++) {
    const from = buffers[face & 1];
    const to = buffers[1 - (face & 1)];
    let end = 0;
    for (let vertex = 0; vertex < count; vertex++) {
      const p = WIDTH * vertex;
      const q = WIDTH * ((vertex + 1) % count);
      if (from[p + face] >= 0) for (let k = 0; k < WIDTH; k++) to[end++] = from[p + k];
      if (from[p + face] >= 0 === from[q + face] >= 0) continue;
      const t = from[p + face] / (from[p + face] - from[q + face]);
      for (let k = 0; k < WIDTH; k++) to[end++] = k === face ? 0 : (1 - t) * from[p + k] + t * from[q + k];
    }
    count = end / WIDTH;
  }
  return count;
}

/**
 * The material is the sum of signed cones from corner 0 over its boundary, of which only the surface and the opposite
 * face give any. The material on that face is a fan from corner 1, over the surface's trace and the opposite edge.
 * And that on the edge runs from corner 2 to each crossing, with the sign of its leaving or entering.
 */
function describe(count: number, tetrahedron: number, triangle: number, handedness: number): Fragment {
  const polygon = buffers[0];
  const fill = [0, 0, 0, 0];
  const fragment: Fragment = { tetrahedron, triangle, corners: 0, sides: 0, faces: 0, crossings: [], fill };
  for (let vertex = 0; vertex < count; vertex++) {
    const p = WIDTH * vertex;
    const q = WIDTH * ((vertex + 1) % count);
    const [own, next] = [zerosAt(p), zerosAt(q)];
    fragment.faces |= own & next & 15;
    for (let corner = 0; corner < 3; corner++) {
      if (own & next & (16 << corner)) fragment.sides |= 1 << ((corner + 1) % 3);
      if (own >> 4 === (7 ^ (1 << corner))) fragment.corners |= 1 << corner;
    }
    const ends = ~own & 15;
    const [from, to] = [31 - Math.clz32(ends & -ends), 31 - Math.clz32(ends)];
    if (from < to && ends === ((1 << from) | (1 << to))) fragment.crossings.push({ from, to, along: polygon[p + to] });

    if (vertex > 0 && vertex < count - 1) addCone(fill, handedness, 0, p, q);
    if (!(own & next & 1)) continue;
    addCone(fill, handedness, FIRST, q, p);
    if (own & 2) addCone(fill, -handedness, FIRST, SECOND, p);
    if (next & 2) addCone(fill, handedness, FIRST, SECOND, q);
  }
  return fragment;
}

function zerosAt(at: number): number {
  let zeros = 0;
  for (let k = 0; k < WIDTH; k++) if (buffers[0][at + k] === 0) zeros |= 1 << k;
  return zeros;
}

/** The cone from corner 0 over the triangle of three vertices in the first buffer. */
function addCone(fill: number[], sign: number, a: number, b: number, c: number): void {
  const w = buffers[0];
  const share =
    w[a + 1] * (w[b + 2] * w[c + 3] - w[b + 3] * w[c + 2]) +
    w[a + 2] * (w[b + 3] * w[c + 1] - w[b + 1] * w[c + 3]) +
    w[a + 3] * (w[b + 1] * w[c + 2] - w[b + 2] * w[c + 1]);
  for (let k = 0; k < 4; k++) fill[k] += (sign * share * (Number(k === 0) + w[a + k] + w[b + k] + w[c + k])) / 4;
}
