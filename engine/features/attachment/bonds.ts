import type { Blends } from '../../mesh/embedding.ts';
import type { Vector3 } from '../../mesh/types.ts';

export interface Bonds {
  /** Points of the soft body. */
  from: Blends;
  /** Points of another soft body or the same, or places in a collider's frame or the world's. */
  to: Blends | Float64Array;
  /** At rest, in metres. */
  lengths: Float64Array;
  /** 1, or 0 once broken or released. */
  intact: Uint8Array;
}

export interface AttachmentData {
  bonds: Bonds;
  /** Of each bond, in N/m. By default it follows the stiffness of the body there. */
  stiffness?: number;
  breakForce: number;
}

/** One point, by four nodes. The first has some weight. */
export interface Blend {
  nodes: number[];
  weights: number[];
}

/** A bond that slides along an axis. See `kernels/features/attachment/slides.wgsl`. */
export interface Slide {
  from: Blend;
  /** Or a place in a collider's frame. */
  to: Blend | Vector3;
  axis: Vector3;
  /** Across the axis, in N/m. */
  stiffness: number;
  /** Along it: the force, in newtons, that it reaches once it is strained by `reach` metres. */
  limit: number;
  reach: number;
  /** Its strain when the two ends are level. */
  offset: number;
  /** Whether it only resists `from` going along the axis. */
  isOneWay: boolean;
}

export interface AttachmentResult {
  /** For each bond; 0 once it has broken. */
  stiffnesses: Float32Array;
  /** On the body, from all bonds. */
  force: Vector3;
  energy: number;
}

export function renumberBonds(bonds: Bonds, own?: Uint32Array, others?: Uint32Array): Bonds {
  const { from, to } = bonds;
  return {
    ...bonds,
    from: own ? { ...from, nodes: from.nodes.map((node) => own[node]) } : from,
    to: others && 'nodes' in to ? { ...to, nodes: to.nodes.map((node) => others[node]) } : to,
  };
}
