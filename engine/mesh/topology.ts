import { tally } from './ordering.ts';
import type { Vector3 } from './types.ts';

/** An axis-aligned box. An empty one has `low` above `high`. */
export interface Bounds {
  low: Vector3;
  high: Vector3;
}

/** The corners of a right-handed tetrahedron's faces, anticlockwise from outside. */
export const TETRAHEDRON_FACES = [0, 2, 1, 0, 1, 3, 0, 3, 2, 1, 2, 3];
const TRIANGLE_SIDES = [0, 1, 1, 2, 2, 0];

export function pointAt(positions: ArrayLike<number>, index: number): Vector3 {
  return [positions[3 * index], positions[3 * index + 1], positions[3 * index + 2]];
}

export function boundsOf(positions: ArrayLike<number>): Bounds {
  const low: Vector3 = [Infinity, Infinity, Infinity];
  const high: Vector3 = [-Infinity, -Infinity, -Infinity];
  for (let axis = 0; axis < 3; axis++) {
    let least = Infinity;
    let most = -Infinity;
    for (let at = axis; at < positions.length; at += 3) {
      least = Math.min(least, positions[at]);
      most = Math.max(most, positions[at]);
    }
    low[axis] = least;
    high[axis] = most;
  }
  return { low, high };
}

/** The signed volume of the tetrahedron on four nodes: positive when `(b - a) x (c - a)` points towards `d`. */
export function tetrahedronVolume(positions: ArrayLike<number>, a: number, b: number, c: number, d: number): number {
  const x = positions[3 * a];
  const y = positions[3 * a + 1];
  const z = positions[3 * a + 2];
  const bx = positions[3 * b] - x;
  const by = positions[3 * b + 1] - y;
  const bz = positions[3 * b + 2] - z;
  const cx = positions[3 * c] - x;
  const cy = positions[3 * c + 1] - y;
  const cz = positions[3 * c + 2] - z;
  const dx = positions[3 * d] - x;
  const dy = positions[3 * d + 1] - y;
  const dz = positions[3 * d + 2] - z;
  return ((by * cz - bz * cy) * dx + (bz * cx - bx * cz) * dy + (bx * cy - by * cx) * dz) / 6;
}

/** Writes the unit normal of the triangle whose corners start at `at`, or zeros, and returns twice its area. */
export function faceNormal(
  positions: ArrayLike<number>,
  triangles: ArrayLike<number>,
  at: number,
  normal: Vector3,
): number {
  const a = 3 * triangles[at];
  const b = 3 * triangles[at + 1];
  const c = 3 * triangles[at + 2];
  const bx = positions[b] - positions[a];
  const by = positions[b + 1] - positions[a + 1];
  const bz = positions[b + 2] - positions[a + 2];
  const cx = positions[c] - positions[a];
  const cy = positions[c + 1] - positions[a + 1];
  const cz = positions[c + 2] - positions[a + 2];
  const x = by * cz - bz * cy;
  const y = bz * cx - bx * cz;
  const z = bx * cy - by * cx;
  const length = Math.sqrt(x * x + y * y + z * z);
  normal[0] = length && x / length;
  normal[1] = length && y / length;
  normal[2] = length && z / length;
  return length;
}

/** The next corner of the same triangle. */
export function following(corner: number): number {
  return corner % 3 === 2 ? corner - 2 : corner + 1;
}

/** A copy of `tetrahedra` in which each left-handed one has its last two nodes swapped. */
export function orientTetrahedra(positions: ArrayLike<number>, tetrahedra: ArrayLike<number>): Uint32Array {
  const oriented = new Uint32Array(tetrahedra);
  for (let start = 0; start < oriented.length; start += 4) {
    const c = oriented[start + 2];
    const d = oriented[start + 3];
    if (tetrahedronVolume(positions, oriented[start], oriented[start + 1], c, d) >= 0) continue;
    oriented[start + 2] = d;
    oriented[start + 3] = c;
  }
  return oriented;
}

/** The faces that belong to one tetrahedron only. They face outwards if the tetrahedra are right-handed. */
export function boundaryTriangles(tetrahedra: ArrayLike<number>): Uint32Array {
  const faces = partsOf(tetrahedra, 4, TETRAHEDRON_FACES);
  const uses = countUses(faces, 3);
  return selectCells(faces, 3, (face) => uses[face] === 1);
}

/** For each face of each tetrahedron, the one opposite corner 3 first, the tetrahedron beyond it, or -1. */
export function tetrahedronNeighbours(tetrahedra: ArrayLike<number>): Int32Array {
  const firsts = firstUses(partsOf(tetrahedra, 4, TETRAHEDRON_FACES), 3);
  const neighbours = new Int32Array(firsts.length).fill(-1);
  for (let face = 0; face < firsts.length; face++) {
    if (firsts[face] === face) continue;
    neighbours[face] = firsts[face] >> 2;
    neighbours[firsts[face]] = face >> 2;
  }
  return neighbours;
}

/** For each side of each triangle, numbered as the corner at which it starts, the first side on the same edge. */
export function firstSides(triangles: ArrayLike<number>): Uint32Array {
  return firstUses(partsOf(triangles, 3, TRIANGLE_SIDES), 2);
}

/** Each edge once, as two vertex indices, in order of first appearance. */
export function triangleEdges(triangles: ArrayLike<number>): Uint32Array {
  const edges = new Uint32Array(2 * triangles.length);
  // An open-addressed table of where each edge ends in that list.
  const table = new Uint32Array(2 ** Math.ceil(Math.log2(1.25 * triangles.length + 1)));
  const mask = table.length - 1;
  let end = 0;
  for (let corner = 0; corner < triangles.length; corner++) {
    const from = triangles[corner];
    const to = triangles[following(corner)];
    const hash = Math.imul(Math.imul(Math.min(from, to), 0x9e3779b1) ^ Math.max(from, to), 0x9e3779b1);
    let slot = (hash ^ (hash >>> 15)) & mask;
    for (; table[slot] > 0; slot = (slot + 1) & mask) {
      const a = edges[table[slot] - 2];
      const b = edges[table[slot] - 1];
      if ((a === from && b === to) || (a === to && b === from)) break;
    }
    if (table[slot] > 0) continue;
    edges[end++] = from;
    edges[end++] = to;
    table[slot] = end;
  }
  return edges.subarray(0, end);
}

/** The cells of `width` indices, without those that repeat the vertices of an earlier one. */
export function distinctCells(cells: Uint32Array, width: number): Uint32Array {
  const uses = countUses(cells, width);
  return selectCells(cells, width, (cell) => uses[cell] > 0);
}

/** Whether the triangles have an inside: there are some, and an even number meet at every edge. Winding is ignored. */
export function isClosed(triangles: ArrayLike<number>): boolean {
  const sides = partsOf(triangles, 3, TRIANGLE_SIDES);
  return sides.length > 0 && countUses(sides, 2).every((uses) => uses % 2 === 0);
}

/** Replaces each cell of `width` indices with the corners that `pattern` lists. */
function partsOf(cells: ArrayLike<number>, width: number, pattern: readonly number[]): Uint32Array {
  const parts = new Uint32Array((cells.length / width) * pattern.length);
  let next = 0;
  for (let start = 0; start < cells.length; start += width)
    for (let corner = 0; corner < pattern.length; corner++) parts[next++] = cells[start + pattern[corner]];
  return parts;
}

/** For the first part on each set of vertices, how many parts have that set; zero for the later ones. */
function countUses(parts: Uint32Array, width: number): Uint32Array {
  return tally(firstUses(parts, width), new Uint32Array(parts.length / width));
}

/** For each part, the first that has the same set of vertices. */
function firstUses(parts: Uint32Array, width: number): Uint32Array {
  const count = parts.length / width;
  const firsts = new Uint32Array(count);
  const keys = sortEach(parts, width);
  // An open-addressed table, at most half full, of the first part with each key.
  const mask = 2 ** Math.ceil(Math.log2(2 * count + 1)) - 1;
  const table = new Int32Array(mask + 1).fill(-1);
  for (let part = 0; part < count; part++) {
    let hash = 0;
    for (let corner = 0; corner < width; corner++) hash = Math.imul(hash + keys[width * part + corner], 0x9e3779b1);
    let slot = (hash ^ (hash >>> 15)) & mask;
    while (table[slot] >= 0 && !sameKey(keys, width, table[slot], part)) slot = (slot + 1) & mask;
    if (table[slot] < 0) table[slot] = part;
    firsts[part] = table[slot];
  }
  return firsts;
}

/** A copy in which the indices of each part ascend. */
function sortEach(parts: Uint32Array, width: number): Uint32Array {
  const sorted = new Uint32Array(parts.length);
  for (let start = 0; start < parts.length; start += width)
    for (let next = start; next < start + width; next++) {
      let slot = next;
      for (; slot > start && sorted[slot - 1] > parts[next]; slot--) sorted[slot] = sorted[slot - 1];
      sorted[slot] = parts[next];
    }
  return sorted;
}

function sameKey(keys: Uint32Array, width: number, a: number, b: number): boolean {
  for (let corner = 0; corner < width; corner++)
    if (keys[width * a + corner] !== keys[width * b + corner]) return false;
  return true;
}

export function selectCells(cells: ArrayLike<number>, width: number, keep: (cell: number) => unknown): Uint32Array {
  const kept = new Uint32Array(cells.length);
  let end = 0;
  for (let cell = 0; width * cell < cells.length; cell++)
    if (keep(cell)) for (let at = width * cell; at < width * (cell + 1); at++) kept[end++] = cells[at];
  return kept.slice(0, end);
}

/** A surface in typed arrays. */
export interface Shell {
  positions: Float64Array;
  triangles: Uint32Array;
}

export function joinSurfaces(shells: readonly Shell[]): Shell {
  const lengthOf = (field: keyof Shell): number => shells.reduce((sum, shell) => sum + shell[field].length, 0);
  const joined = {
    positions: new Float64Array(lengthOf('positions')),
    triangles: new Uint32Array(lengthOf('triangles')),
  };
  let [vertices, corners] = [0, 0];
  for (const { positions, triangles } of shells) {
    joined.positions.set(positions, 3 * vertices);
    for (const vertex of triangles) joined.triangles[corners++] = vertices + vertex;
    vertices += positions.length / 3;
  }
  return joined;
}
