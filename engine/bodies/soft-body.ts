// The nodes and the contact surface of a soft body, whatever it is made of.

import { type Blends, blendPoints, singleNodes } from '../mesh/embedding.ts';
import { isClosed } from '../mesh/topology.ts';
import type { Nodes, Surface } from './body.ts';
import { automaticGap } from './gap.ts';
import type { RestShape } from './rest-shape.ts';
import type { SurfaceMesh } from './surface.ts';

/** A surface whose vertices ride in a body's tetrahedra. The blends are in the engine's numbering. */
export interface EmbeddedSurface extends Omit<SurfaceMesh, 'positions'> {
  blends: Blends;
  /** Of a body that has been cut, whose small facets must not narrow its gap. If it has tetrahedra, its surface is closed. */
  naturalGap?: number;
}

/** Where a soft body starts, and how it meets others. */
export interface SoftLayout {
  shape: RestShape;
  /** Where the nodes start, in world space and in the engine's order. */
  positions: Float64Array;
  /** In the caller's. */
  pinned: Iterable<number>;
  selfContact: boolean;
  contactGap?: number;
  /** It takes the place of the shape's boundary. */
  contactMesh?: EmbeddedSurface;
  /** The point from which the surface's rest shape is given, which the pieces of one body share. Default: its first. */
  restOrigin?: ArrayLike<number>;
}

/** At rest, with the kilograms that its material gives each node. */
export function createNodes({ shape, positions, pinned }: SoftLayout, lumped: Float64Array): Nodes {
  const { order, indices } = shape.ordering;
  const mobilities = new Float32Array(order.length).fill(1);
  // An unused node only borrows another's index, so pinning it holds nothing.
  for (const node of pinned) if (order[indices[node]] === node) mobilities[indices[node]] = 0;
  const masses = massesOf(lumped);
  return { positions, velocities: new Float32Array(positions.length), masses, mass: sumOf(masses), mobilities };
}

/** `thickness` is on either side of the triangles. */
export function createSurface(layout: SoftLayout, thickness = 0): Surface {
  const { shape, positions, contactMesh } = layout;
  const blends = contactMesh?.blends ?? singleNodes(shape.boundary.nodes);
  const { edges, triangles } = contactMesh ?? shape.boundary;
  const coordinates = (3 * blends.nodes.length) / 4;
  const rest = blendPoints(blends, shape.positions, new Float64Array(coordinates));
  const naturalGap = contactMesh?.naturalGap ?? automaticGap({ positions: rest, edges, triangles });
  return {
    positions: blendPoints(blends, positions, new Float64Array(coordinates)),
    rest: armsFrom(layout.restOrigin ?? rest, rest),
    blends,
    edges,
    triangles,
    fill: shape.elements && (!contactMesh || contactMesh.naturalGap || isClosed(triangles)) ? 'inside' : 'none',
    thickness,
    gap: layout.contactGap ?? naturalGap,
    naturalGap,
    touchesItself: layout.selfContact,
  };
}

/** A node of flat tetrahedra alone still needs some mass. */
function massesOf(lumped: Float64Array): Float32Array {
  const least = (1e-6 * sumOf(lumped)) / lumped.length;
  const masses = new Float32Array(lumped.length);
  for (let node = 0; node < masses.length; node++) masses[node] = Math.max(lumped[node], least);
  return masses;
}

function sumOf(values: Float32Array | Float64Array): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

function armsFrom(origin: ArrayLike<number>, points: Float64Array): Float64Array {
  const arms = new Float64Array(points.length);
  for (let at = 0; at < points.length; at++) arms[at] = points[at] - origin[at % 3];
  return arms;
}
