import type { Blends } from '../mesh/embedding.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Frame } from './pose.ts';

/** Everything that the simulation needs to know of a body. It is plain data, so it can be sent to a worker. */
export interface Body {
  /** Absent from a static body. */
  nodes?: Nodes;
  /** What each feature's terms need of it, by the feature's key. See `partOf`. */
  parts: Record<string, unknown>;
  /** Whether its nodes follow from fewer unknowns, as `kernels/bodies/reduced.wgsl` describes. */
  isReduced?: boolean;
  /** How long its forces may go on changing after it has stopped moving, in seconds. It does not sleep before. */
  settlingTime?: number;
  /** Whether it may be changed in place by a `TopologyPatch`, and so keeps spare rows. */
  expectsPatches?: boolean;
  /** Where a static body stands. */
  placement?: Frame;
  surface: Surface;
}

/** What may change at any time, and at no cost that grows with the body. */
export interface BodyParameters {
  force: Vector3;
  gravityScale: number;
  friction: number;
  group: number;
  mask: number;
}

/** In the engine's order, and in world space. */
export interface Nodes {
  positions: Float64Array;
  velocities: Float32Array;
  masses: Float32Array;
  /** Their sum. */
  mass: number;
  /** 1, or 0 if pinned. */
  mobilities: Float32Array;
}

/** Every vertex is a point for contact, except a half-space's. */
export interface Geometry {
  positions: Float64Array;
  edges: Uint32Array;
  triangles: Uint32Array;
  /** What the primitives stand for: themselves, the volume they enclose, or all that is behind one triangle. */
  fill: 'none' | 'inside' | 'behind';
  /** The largest radius around any primitive. */
  thickness: number;
  /** The simple shapes of which a collider is made. */
  parts?: Part[];
}

/** A run of vertices, with edges and triangles that count from its first. */
export interface Part extends Omit<Geometry, 'positions' | 'parts'> {
  first: number;
  count: number;
}

/** Its positions are where the vertices start, in world space. */
export interface Surface extends Geometry {
  /** Where they lie at rest, in a frame near the body: a moving collider's own. */
  rest: Float64Array;
  /** Absent from a static body. */
  blends?: Blends;
  /** Absent from a collider, which takes a deformable body's. */
  gap?: number;
  /** What the gap would be had the user not set it. */
  naturalGap?: number;
  /** What a moving collider keeps from other colliders. */
  colliderGap?: number;
  /** The most that a collider keeps from a deformable body whose gap is automatic. */
  widestGap?: number;
  touchesItself: boolean;
}

/** The function that gives a feature its part of a body, if the body has one. */
export function partOf<Data>(key: string): (body: Body) => Data | undefined {
  return (body) => body.parts[key] as Data | undefined;
}

/** Whether it is a chain of capsules, one around each edge. */
export function isChainSurface({ triangles, parts }: Surface): boolean {
  return triangles.length === 0 && !parts;
}

export function massOf({ nodes }: Body): number {
  return nodes?.mass ?? 0;
}

/** The mass-weighted mean of a vector given for each node. */
export function meanByMass(masses: Float32Array, vectors: ArrayLike<number>): [number, number, number] {
  let [x, y, z, total] = [0, 0, 0, 0];
  for (let node = 0; node < masses.length; node++) {
    x += masses[node] * vectors[3 * node];
    y += masses[node] * vectors[3 * node + 1];
    z += masses[node] * vectors[3 * node + 2];
    total += masses[node];
  }
  return [x / total, y / total, z / total];
}
