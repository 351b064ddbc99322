import type { Primitives } from '../bodies/upload.ts';
import { constants } from '../compute/generated/layout.ts';

const { POINT, TRIANGLE } = constants;

/** More than a triangle's own would overfill a leaf. */
const MOST_CARRIED_EDGES = 3;

/**
 * For each primitive, the one that takes it into a leaf: a triangle or a loose edge that it is part of, or else
 * itself. A leaf's points and edges then add nothing to its hull.
 */
export function carriersOf({ kinds, corners }: Primitives, vertexCount: number): Uint32Array {
  const carriers = new Uint32Array(kinds.length);
  for (let primitive = 0; primitive < kinds.length; primitive++) carriers[primitive] = primitive;
  const firstTriangle = kinds.includes(TRIANGLE) ? kinds.indexOf(TRIANGLE) : kinds.length;
  // The triangles' corners at each vertex, as linked lists.
  const heads = new Int32Array(vertexCount).fill(-1);
  const links = new Int32Array(corners.length);
  const valences = new Uint32Array(vertexCount);
  for (let corner = corners.length - 1; corner >= 3 * firstTriangle; corner--) {
    links[corner] = heads[corners[corner]];
    heads[corners[corner]] = corner;
    valences[corners[corner]]++;
  }
  const loads = new Uint8Array(kinds.length);
  const looseEdges = new Int32Array(vertexCount).fill(-1);
  for (let primitive = firstTriangle - 1; primitive >= 0; primitive--) {
    const a = corners[3 * primitive];
    const b = corners[3 * primitive + 1];
    if (kinds[primitive] === POINT) {
      if (heads[a] >= 0) carriers[primitive] = Math.floor(heads[a] / 3);
      else if (looseEdges[a] >= 0) carriers[primitive] = looseEdges[a];
      continue;
    }
    // Looking around the hub of a fan for each of its edges would take quadratic time.
    const far = valences[a] < valences[b] ? b : a;
    for (let corner = heads[a + b - far]; corner >= 0; corner = links[corner]) {
      const first = corner - (corner % 3);
      const hasEdge = corners[first] === far || corners[first + 1] === far || corners[first + 2] === far;
      if (!hasEdge || loads[first / 3] === MOST_CARRIED_EDGES) continue;
      carriers[primitive] = first / 3;
      loads[first / 3]++;
      break;
    }
    // An end that no triangle has makes the edge loose.
    looseEdges[a] = looseEdges[b] = primitive;
  }
  return carriers;
}
