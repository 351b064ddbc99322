// How stiff a body is for its time step, and what follows from that for contact.

import { constants } from '../compute/generated/layout.ts';
import type { Body, Nodes } from './body.ts';
import type { Piece } from './pieces.ts';

/**
 * How far a body's elasticity outweighs its inertia within a step, whatever its resolution: about h^2 E L / M for a solid of size L. It is 3 for a
 * 0.1 m cube of 50 kPa at 60 Hz, and a million for one of titanium.
 */
export function stiffnessRatio({ mass, masses }: Nodes, effectiveStiffnesses: Float64Array): number {
  return (effectiveStiffnesses.reduce((sum, own) => sum + own, 0) / mass - 1) / (2 * masses.length ** (2 / 3));
}

/** Where the nodes' h^2 k is this many times their mass, f32 rounds it by a tenth of that mass. */
const OVERSTIFF = 1e6;

/** Whether rounding would drown the rigid motions of a piece, which only its inertia resists. */
export function isOverstiff({ nodes, mass, pins }: Piece, effectiveStiffnesses: Float64Array): boolean {
  return pins.length === 0 && nodes.reduce((sum, node) => sum + effectiveStiffnesses[node], 0) > OVERSTIFF * mass;
}

/** The multiple of a stiff body's mass that resists contact over one face of it. */
const FACE_SHARE = 1.4;

/**
 * The most kappa that a stiff body's vertex has. With its true stiffness, contact would be a hard
 * corner, on which the iterations chatter. This one still bears the body's weight within about half of the gap.
 */
export function mostContactStiffness({ nodes, surface }: Body, timeStep: number): number {
  const { mass, masses } = nodes as Nodes;
  const fall = (timeStep ** 2 * constants.STANDARD_GRAVITY) / (surface.naturalGap as number);
  return (FACE_SHARE * mass * Math.max(fall, 1)) / masses.length ** (2 / 3);
}
