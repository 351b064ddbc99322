// Repairs a user's triangles without moving any.

import { containsPoint, findCrossings } from '../crossings.ts';
import { DisjointSets } from '../disjoint-sets.ts';
import { compact, pickPoints } from '../ordering.ts';
import { piecesOf } from '../pieces.ts';
import { type Bounds, boundsOf, firstSides, following, joinSurfaces, pointAt, type Shell } from '../topology.ts';
import type { TriangleMesh, Vector3 } from '../types.ts';
import { areaNormal, plusScaled } from '../vectors.ts';
import { measure } from './grid.ts';

/** As a share of its area. A piece with no more hole than this shows by its own volume which way it faces. */
const NEARLY_CLOSED = 1 / 8;

export interface Tidied extends Shell {
  isClosed: boolean;
  /** Of flat lids over all its holes. */
  holeArea: number;
  /** Closed pieces within others that are wound the same way, and so bound nothing. */
  inner: Shell;
}

interface Part extends Shell {
  volume: number;
  isClosed: boolean;
  holeArea: number;
  isNearlyClosed: boolean;
  bounds: Bounds;
}

/** Welds the seams and turns each piece outwards. A piece within another and wound against it stays a cavity. */
export function tidy(mesh: TriangleMesh): Tidied {
  const parts = partsOf(mesh).sort((a, b) => Math.abs(b.volume) - Math.abs(a.volume));
  // The fragments of a cracked surface give its orientation only as a whole.
  const scraps = measure(joinSurfaces(parts.filter((part) => !part.isNearlyClosed)));
  const holders = parts.filter((part) => part.isNearlyClosed);
  const [kept, inner]: Shell[][] = [[], []];
  for (const part of parts) {
    const around = part.isNearlyClosed ? holders.filter((other) => encloses(other, part)) : [];
    const outermost = part.isNearlyClosed ? (around[0] ?? part) : scraps;
    const sign = outermost.volume < 0 ? -1 : 1;
    const depth = around.reduce((sum, other) => sum + sign * Math.sign(other.volume), 0);
    const isIdle = depth > 0 && sign * part.volume > 0 && part.isClosed;
    (isIdle ? inner : kept).push(sign < 0 ? { ...part, triangles: part.triangles.toReversed() } : part);
  }
  const holeArea = parts.reduce((sum, part) => sum + part.holeArea, 0);
  return {
    ...joinSurfaces(kept),
    isClosed: parts.every((part) => part.isClosed),
    holeArea,
    inner: joinSurfaces(inner),
  };
}

/** Whether a surface bounds a solid as it is: two triangles meet at each edge, one fan at each vertex, and none touch. */
export function isSound(shell: Tidied): boolean {
  const { positions, triangles } = shell;
  if (!shell.isClosed) return false;
  const firsts = firstSides(triangles);
  const isPaired = new Uint8Array(triangles.length);
  const fans = new DisjointSets(triangles.length);
  for (let side = 0; side < triangles.length; side++) {
    const other = firsts[side];
    if (other === side) continue;
    if (isPaired[other]++ || triangles[side] === triangles[other]) return false;
    fans.join(side, following(other));
    fans.join(other, following(side));
  }
  const fanCount = firsts.reduce((count, _, corner) => count + Number(fans.rootOf(corner) === corner), 0);
  return (
    fanCount === positions.length / 3 && findCrossings(shell, undefined, { touching: true, limit: 1 }).length === 0
  );
}

/** Drops unused vertices. */
export function shellOf(positions: ArrayLike<number>, triangles: ArrayLike<number>): Shell {
  const { kept, indices } = compact(triangles, positions.length / 3);
  return { positions: pickPoints(positions, kept), triangles: indices };
}

function partsOf(mesh: TriangleMesh): Part[] {
  const point = (vertex: number): Vector3 => pointAt(mesh.positions, vertex);
  // Numbered piece by piece, since a soup may have as many pieces as triangles.
  const numbers = new Int32Array(mesh.positions.length / 3).fill(-1);
  return piecesOf(mesh).map(({ triangles, holes }) => {
    const used: number[] = [];
    const own = new Uint32Array(triangles.length);
    for (let at = 0; at < own.length; at++) {
      if (numbers[triangles[at]] < 0) numbers[triangles[at]] = used.push(triangles[at]) - 1;
      own[at] = numbers[triangles[at]];
    }
    for (const vertex of used) numbers[vertex] = -1;
    const positions = pickPoints(mesh.positions, used);
    const shell = { positions, triangles: own };
    const { area, volume } = measure(shell);
    let holeArea = 0;
    for (const hole of holes) {
      const normals = hole.map(([from, to]) => areaNormal(point(hole[0][0]), point(from), point(to)));
      holeArea += Math.hypot(...normals.reduce((sum, normal) => plusScaled(sum, normal, 1))) / 2;
    }
    const isClosed = holes.length === 0;
    const isNearlyClosed = holeArea <= NEARLY_CLOSED * area;
    return { ...shell, volume, isClosed, holeArea, isNearlyClosed, bounds: boundsOf(positions) };
  });
}

/** Whether all of `inner` is within `outer`, and not just the vertex that is tried. */
function encloses(outer: Part, inner: Part): boolean {
  const [a, b] = [outer.bounds, inner.bounds];
  for (let axis = 0; axis < 3; axis++) if (a.low[axis] >= b.low[axis] || a.high[axis] <= b.high[axis]) return false;
  return containsPoint(outer, pointAt(inner.positions, 0)) && findCrossings(outer, inner, { limit: 1 }).length === 0;
}
