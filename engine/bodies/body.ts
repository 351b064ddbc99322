import type { Membrane } from '../features/membrane/membrane.ts';
import type { Tissue } from '../features/solid/tissue/tissue.ts';
import type { Strand } from '../features/strand/strand.ts';
import type { PlainMaterial } from '../materials/models.ts';
import type { Blends } from '../mesh/embedding.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { Frame } from './pose.ts';

/** Everything that the simulation needs to know of a body. It is plain data, so it can be sent to a worker. */
export interface Body {
  /** Absent from a static body. */
  nodes?: Nodes;
  solid?: Solid;
  membrane?: Membrane;
  strand?: Strand;
  rigid?: Rigid;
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
  /** From 0 to 1, for each of a solid's muscles. */
  activations?: number[];
}

/** The limits of a driven body's springs, and the miss in metres at which the force reaches its own. */
export interface Drive {
  maxForce: number;
  maxTorque: number;
  reach: number;
}

export interface Rigid {
  /** The centre of mass and the principal axes, in the collider's own frame. */
  frame: Frame;
  /** The root mean square distance of the mass from each principal plane. */
  radii: Vector3;
  /** From the centre to the farthest point of the surface. */
  reach: number;
  /** And to the farthest vertex, which for a sphere is no way at all. */
  span: number;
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

export interface Elements {
  corners: Uint32Array;
  /** The inverse rest edge matrix of each tetrahedron, column by column. */
  restInverses: Float32Array;
  /** Of the material in each, which in a lattice is less than the whole. */
  volumes: Float32Array;
  /** Each corner's share of its tetrahedron's mass. Default: a quarter. */
  massShares?: Float32Array;
}

export interface Solid extends Elements {
  material: PlainMaterial | Tissue;
  damping: number;
  /** Of one that expects amendments: the tetrahedra for which its tables keep rows. */
  room?: number;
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
  /** Where they lie at rest, in a frame near the body: a rigid body's own. */
  rest: Float64Array;
  /** Absent from a static body. */
  blends?: Blends;
  /** Absent from a collider, which takes a deformable body's. */
  gap?: number;
  /** What the gap would be had the user not set it. */
  naturalGap?: number;
  /** What a moving collider keeps from other colliders. */
  colliderGap?: number;
  touchesItself: boolean;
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
