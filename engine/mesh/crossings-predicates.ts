// Every decision here is the sign of a determinant, and never wrong. Only the places reported are rounded.
import { orient2d, orient3d } from 'robust-predicates';
import { pointAt } from './topology.ts';
import type { TriangleMesh, Vector3 } from './types.ts';

export type Triangle = [Vector3, Vector3, Vector3];

export function triangleAt({ positions, triangles }: TriangleMesh, index: number): Triangle {
  return [
    pointAt(positions, triangles[3 * index]),
    pointAt(positions, triangles[3 * index + 1]),
    pointAt(positions, triangles[3 * index + 2]),
  ];
}

export function between(p: Readonly<Vector3>, q: Readonly<Vector3>, t: number): Vector3 {
  return [p[0] + t * (q[0] - p[0]), p[1] + t * (q[1] - p[1]), p[2] + t * (q[2] - p[2])];
}

/**
 * Where the segment `pq` passes through a triangle, border included, from strictly one side to strictly the other.
 * With `touching`, any common point counts.
 */
export function segmentMeetsTriangle(
  p: Vector3,
  q: Vector3,
  triangle: Triangle,
  touching: boolean,
): Vector3 | undefined {
  const [a, b, c] = triangle;
  const heightOfP = orientation(a, b, c, p);
  // Exact zeros are the slow case, and a flat face is full of them.
  if (heightOfP === 0 && !touching) return undefined;
  const heightOfQ = orientation(a, b, c, q);
  const sides = Math.sign(heightOfP) * Math.sign(heightOfQ);
  if (sides > 0 || (sides === 0 && !touching)) return undefined;
  const turns = [orientation(p, q, a, b), orientation(p, q, b, c), orientation(p, q, c, a)];
  if (Math.min(...turns) < 0 && Math.max(...turns) > 0) return undefined;
  if (heightOfP !== heightOfQ) return between(p, q, heightOfP / (heightOfP - heightOfQ));
  // All five points share a plane. At least one of the three axis projections keeps that plane whole.
  return [0, 1, 2].every((axis) => shadowsMeet(p, q, triangle, axis)) ? placeInPlane(p, q, triangle) : undefined;
}

/** As a share of the size of a determinant's terms: far more than rounding can make of them. */
const PLAIN = 1e-9;

/**
 * Whether plain arithmetic can tell that an edge misses a triangle: that it lies well to one side of its plane, or
 * well beyond one of its sides. The latter spares the exact tests a flat face, on which they are slowest.
 */
export function isPlainlyClear(
  ends: ArrayLike<number>,
  from: number,
  to: number,
  corners: ArrayLike<number>,
  i: number,
  j: number,
  k: number,
): boolean {
  const x = corners[3 * i];
  const y = corners[3 * i + 1];
  const z = corners[3 * i + 2];
  const ux = corners[3 * j] - x;
  const uy = corners[3 * j + 1] - y;
  const uz = corners[3 * j + 2] - z;
  const vx = corners[3 * k] - x;
  const vy = corners[3 * k + 1] - y;
  const vz = corners[3 * k + 2] - z;
  const px = ends[3 * from] - x;
  const py = ends[3 * from + 1] - y;
  const pz = ends[3 * from + 2] - z;
  const qx = ends[3 * to] - x;
  const qy = ends[3 * to + 1] - y;
  const qz = ends[3 * to + 2] - z;
  const uu = ux * ux + uy * uy + uz * uz;
  const uv = ux * vx + uy * vy + uz * vz;
  const vv = vx * vx + vy * vy + vz * vz;
  const size = uu + vv + px * px + py * py + pz * pz + qx * qx + qy * qy + qz * qz;
  const nx = uy * vz - uz * vy;
  const ny = uz * vx - ux * vz;
  const nz = ux * vy - uy * vx;
  const heightOfP = nx * px + ny * py + nz * pz;
  const heightOfQ = nx * qx + ny * qy + nz * qz;
  const least = PLAIN * size * Math.sqrt(size);
  if (Math.min(heightOfP, heightOfQ) > least || Math.max(heightOfP, heightOfQ) < -least) return true;
  // Each end's weights for the second and third corners, times the determinant.
  const pu = px * ux + py * uy + pz * uz;
  const pv = px * vx + py * vy + pz * vz;
  const qu = qx * ux + qy * uy + qz * uz;
  const qv = qx * vx + qy * vy + qz * vz;
  const pj = vv * pu - uv * pv;
  const pk = uu * pv - uv * pu;
  const qj = vv * qu - uv * qv;
  const qk = uu * qv - uv * qu;
  const margin = PLAIN * size * size;
  return (
    Math.max(pj, qj) < -margin || Math.max(pk, qk) < -margin || Math.min(pj + pk, qj + qk) > uu * vv - uv * uv + margin
  );
}

/** Whether `point` is inside a closed surface, however that is wound. A point on the surface may go either way. */
export function containsPoint(closed: TriangleMesh, point: Readonly<Vector3>): boolean {
  // The parity of a ray along z. Moving it by (e, e^2), for a vanishing e, keeps it off every edge and vertex.
  const side = (u: Vector3, v: Vector3): number => turn(u, v, point, 2) || Math.sign(u[1] - v[1] || v[0] - u[0]);
  let inside = false;
  for (let index = 0; index < closed.triangles.length / 3; index++) {
    if (liesBeside(closed, index, point, 0) || liesBeside(closed, index, point, 1)) continue;
    const [a, b, c] = triangleAt(closed, index);
    const facing = side(a, b);
    if (facing === side(b, c) && facing === side(c, a) && facing * orientation(a, b, c, point) < 0) inside = !inside;
  }
  return inside;
}

/** Whether all of a triangle's corners are on one side of the point, along an axis. */
function liesBeside(
  { positions, triangles }: TriangleMesh,
  index: number,
  point: Readonly<Vector3>,
  axis: number,
): boolean {
  const a = positions[3 * triangles[3 * index] + axis];
  const b = positions[3 * triangles[3 * index + 1] + axis];
  const c = positions[3 * triangles[3 * index + 2] + axis];
  return point[axis] < Math.min(a, b, c) || point[axis] > Math.max(a, b, c);
}

/** Six times the signed volume of `abcd`, with the exact sign. */
function orientation(a: Vector3, b: Vector3, c: Vector3, d: Readonly<Vector3>): number {
  return -orient3d(a[0], a[1], a[2], b[0], b[1], b[2], c[0], c[1], c[2], d[0], d[1], d[2]);
}

/** The sign of the component of `(b - a) x (c - a)` along `axis`. */
function turn(a: Vector3, b: Vector3, c: Readonly<Vector3>, axis: number): number {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  return -Math.sign(orient2d(a[u], a[v], b[u], b[v], c[u], c[v]));
}

/** Whether no line parts a segment from a triangle, seen along `axis`. Either may be degenerate. */
function shadowsMeet(p: Vector3, q: Vector3, triangle: Triangle, axis: number): boolean {
  for (const along of [(axis + 1) % 3, (axis + 2) % 3]) {
    const values = triangle.map((corner) => corner[along]);
    if (Math.max(p[along], q[along]) < Math.min(...values)) return false;
    if (Math.min(p[along], q[along]) > Math.max(...values)) return false;
  }
  if (Math.abs(triangle.reduce((sum, corner) => sum + turn(p, q, corner, axis), 0)) === 3) return false;
  const inward = turn(...triangle, axis);
  return triangle.every((from, corner) => {
    const to = triangle[(corner + 1) % 3];
    const side = turn(from, to, p, axis);
    return side === 0 || side === inward || side !== turn(from, to, q, axis);
  });
}

/** A point near the overlap of a segment and a triangle in one plane: the middle of what their boxes share. */
function placeInPlane(p: Vector3, q: Vector3, triangle: Triangle): Vector3 {
  const middle = (axis: number): number => {
    const values = triangle.map((corner) => corner[axis]);
    const low = Math.max(Math.min(p[axis], q[axis]), Math.min(...values));
    const high = Math.min(Math.max(p[axis], q[axis]), Math.max(...values));
    return (low + high) / 2;
  };
  return [middle(0), middle(1), middle(2)];
}
