import { vec3d } from 'wgpu-matrix';
import { pointAt } from './topology.ts';
import type { Vector3 } from './types.ts';
import { minus } from './vectors.ts';

export function bondBetween(positions: ArrayLike<number>, from: number, to: number): Vector3 {
  return minus(pointAt(positions, to), pointAt(positions, from));
}

/** The triangle's normal, twice as long as its area. */
export function doubledArea(positions: ArrayLike<number>, [a, b, c]: Iterable<number>): Vector3 {
  return vec3d.cross<Vector3>(bondBetween(positions, a, b), bondBetween(positions, a, c), [0, 0, 0]);
}

export function cornersOf(triangles: ArrayLike<number>, index: number): number[] {
  return pointAt(triangles, index);
}

/** Whether a triangle is a line or a point, as far as f32 can tell. */
export function hasNoArea(positions: ArrayLike<number>, corners: number[]): boolean {
  const longest = Math.max(...[1, 2].map((k) => vec3d.lengthSq(bondBetween(positions, corners[0], corners[k]))));
  return vec3d.length(doubledArea(positions, corners)) <= 1e-7 * longest;
}

/** Positive if a closed surface faces outwards. */
export function enclosedVolume(positions: ArrayLike<number>, triangles: ArrayLike<number>): number {
  let volume = 0;
  for (let index = 0; index < triangles.length / 3; index++) {
    const corners = cornersOf(triangles, index);
    volume += vec3d.dot(bondBetween(positions, triangles[0], corners[0]), doubledArea(positions, corners)) / 6;
  }
  return volume;
}

export interface MendedSheet {
  triangles: Uint32Array;
  /** The caller's index of each. */
  kept: Uint32Array;
  borderEdges: number;
  /** False for a Moebius strip and its kin. */
  hasTwoSides: boolean;
}

interface Face {
  /** In the caller's list. */
  index: number;
  corners: number[];
  isWound: boolean;
}

/**
 * Drops triangles that repeat a node or another triangle, and winds each piece one way: outwards if it is closed,
 * and otherwise like its first triangle. What cannot be mended goes to `refuse`, by the caller's indices.
 */
export function mendSheet(
  positions: ArrayLike<number>,
  triangles: Uint32Array,
  refuse: (problem: string) => never,
): MendedSheet {
  const nodeCount = positions.length / 3;
  const facesAt = new Map<number, Face[]>();
  const sharing = (a: number, b: number): Face[] => {
    const key = Math.min(a, b) * nodeCount + Math.max(a, b);
    return facesAt.get(key) ?? (facesAt.set(key, []).get(key) as Face[]);
  };

  const faces: Face[] = [];
  for (let index = 0; index < triangles.length / 3; index++) {
    const corners = cornersOf(triangles, index);
    const [a, b, c] = corners;
    if (a === b || b === c || c === a || sharing(a, b).some((face) => face.corners.includes(c))) continue;
    if (hasNoArea(positions, corners))
      refuse(`has no area in triangle ${index} (nodes ${corners.join(', ')}); merge or move one of its nodes`);
    const face = { index, corners, isWound: false };
    faces.push(face);
    for (const [from, to] of sidesOf(face))
      if (sharing(from, to).push(face) > 2) {
        const indices = sharing(from, to).map((other) => other.index);
        refuse(
          `joins triangles ${indices.join(', ')} at the edge from node ${from} to ${to}; leave at most two at an edge`,
        );
      }
  }
  if (faces.length === 0) refuse('has no triangle with any area; give at least one');

  let borderEdges = 0;
  let hasTwoSides = true;
  for (const first of faces) {
    if (first.isWound) continue;
    first.isWound = true;
    const piece = [first];
    const bordersBefore = borderEdges;
    for (const face of piece)
      for (const [from, to] of sidesOf(face)) {
        const other = sharing(from, to).find((candidate) => candidate !== face);
        if (!other) borderEdges++;
        const clashes = other && sidesOf(other).some(([a, b]) => a === from && b === to);
        if (other?.isWound) hasTwoSides &&= !clashes;
        else if (other) {
          if (clashes) other.corners.reverse();
          other.isWound = true;
          piece.push(other);
        }
      }
    if (borderEdges > bordersBefore) continue;
    const closed = piece.flatMap(({ corners }) => corners);
    if (enclosedVolume(positions, closed) < 0) for (const { corners } of piece) corners.reverse();
  }
  return {
    triangles: Uint32Array.from(faces.flatMap(({ corners }) => corners)),
    kept: Uint32Array.from(faces, ({ index }) => index),
    borderEdges,
    hasTwoSides,
  };
}

function sidesOf({ corners: [a, b, c] }: Face): [number, number][] {
  return [
    [a, b],
    [b, c],
    [c, a],
  ];
}
