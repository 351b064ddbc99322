import { vec3d } from 'wgpu-matrix';
import { boxMesh } from '../mesh/generators.ts';
import { capsuleMoments, type Moments, meshMoments, placeMoments, sphereMoments, sumMoments } from '../mesh/moments.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Geometry, Part } from './body.ts';
import { segmentsOf } from './chains.ts';
import { type Frame, placePoints, rotationBetween, scalePoints, WORLD_FRAME } from './pose.ts';
import { cleanSurface, type SurfaceMesh } from './surface.ts';

export type SimpleShape =
  | { type: 'plane' }
  | { type: 'sphere'; radius: number }
  | { type: 'capsule'; radius: number; length: number }
  | { type: 'box'; size: Vector3 }
  | { type: 'mesh'; mesh: SurfaceMesh };

export type Shape = SimpleShape | { type: 'compound'; parts: (Frame & { shape: SimpleShape })[] };

export function isRound(shape: Shape): boolean {
  return shape.type === 'compound' ? shape.parts.some((part) => isRound(part.shape)) : 'radius' in shape;
}

/** A shape's primitives in its own frame. A round part takes its scale from the x axis. */
export function geometryOf(shape: Shape, scale: Vector3): Geometry & { parts: Part[] } {
  const given = shape.type === 'compound' ? shape.parts : [{ ...WORLD_FRAME, shape }];
  const pieces = given.map((part) => {
    const piece = primitivesOf(part.shape);
    const thickness = 'radius' in part.shape ? part.shape.radius * scale[0] : 0;
    return { ...piece, positions: scalePoints(placePoints(piece.positions, part), scale), thickness };
  });
  let next = 0;
  const parts = pieces.map(({ positions, ...piece }): Part => {
    next += positions.length / 3;
    return { ...piece, first: next - positions.length / 3, count: positions.length / 3 };
  });
  const positions = new Float64Array(3 * next);
  for (const [index, { first }] of parts.entries()) positions.set(pieces[index].positions, 3 * first);
  const join = (cells: 'edges' | 'triangles'): Uint32Array => {
    const joined = new Uint32Array(parts.reduce((sum, part) => sum + part[cells].length, 0));
    let at = 0;
    for (const part of parts) for (const vertex of part[cells]) joined[at++] = part.first + vertex;
    return joined;
  };
  return {
    positions,
    edges: join('edges'),
    triangles: join('triangles'),
    fill: parts.length === 1 ? parts[0].fill : 'none',
    thickness: parts.reduce((most, part) => Math.max(most, part.thickness), 0),
    parts,
  };
}

/** Each part as a surface of its own. */
export function splitGeometry(geometry: Geometry): Geometry[] {
  const { parts, positions } = geometry;
  return (
    parts?.map(({ first, count, ...part }) => ({
      ...part,
      positions: positions.subarray(3 * first, 3 * (first + count)),
    })) ?? [geometry]
  );
}

/** The thickness around each vertex. */
export function radiiOf({ positions, thickness, parts }: Geometry): Float32Array {
  const radii = new Float32Array(positions.length / 3).fill(thickness);
  for (const part of parts ?? []) radii.fill(part.thickness, part.first, part.first + part.count);
  return radii;
}

/** The two ends of each sphere or capsule, or of each segment of a chain. */
export function rodsOf(geometry: Geometry): number[] {
  const { parts, triangles } = geometry;
  if (!parts) return triangles.length > 0 ? [] : [...segmentsOf(geometry)];
  return parts.flatMap(({ first, count, thickness }) => (thickness > 0 ? [first, first + count - 1] : []));
}

/** At unit density. Where parts overlap, both count. */
export function momentsOf(geometry: Geometry): Moments {
  return sumMoments(
    splitGeometry(geometry).map((part) => {
      if (part.triangles.length > 0) return meshMoments(part);
      const [from, to] = [pointAt(part.positions, 0), pointAt(part.positions, part.positions.length / 3 - 1)];
      const length = vec3d.distance(from, to);
      if (length === 0) return placeMoments(sphereMoments(part.thickness), from, WORLD_FRAME.rotation);
      const rotation = rotationBetween([0, 1, 0], vec3d.subtract(to, from, [0, 0, 0] as Vector3));
      return placeMoments(capsuleMoments(part.thickness, length), vec3d.lerp(from, to, 0.5, from), rotation);
    }),
  );
}

function primitivesOf(shape: SimpleShape): SurfaceMesh & Pick<Geometry, 'fill'> {
  const none = new Uint32Array();
  if (shape.type === 'plane') {
    const positions = Float64Array.of(0, 0, 0, 0, 0, 1, 1, 0, 0);
    return { positions, edges: none, triangles: Uint32Array.of(0, 1, 2), fill: 'behind' };
  }
  if (shape.type === 'box') return { ...cleanSurface(boxMesh({ size: shape.size, cells: 1 })), fill: 'inside' };
  // Even a closed mesh may be a room or a bottle.
  if (shape.type === 'mesh') return { ...shape.mesh, fill: 'none' };
  if (shape.type === 'sphere' || shape.length === 0)
    return { positions: new Float64Array(3), edges: Uint32Array.of(0, 0), triangles: none, fill: 'none' };
  const positions = Float64Array.of(0, -shape.length / 2, 0, 0, shape.length / 2, 0);
  return { positions, edges: Uint32Array.of(0, 1, 0, 0, 1, 1), triangles: none, fill: 'none' };
}
