import type { Body, Elements, Solid, Surface } from '../../bodies/body.ts';
import type { RestShape } from '../../bodies/rest-shape.ts';
import { automaticGap, type SurfaceMesh } from '../../bodies/surface.ts';
import { runsToSum } from '../../bodies/topology-patch.ts';
import { type Blends, blendPoints, singleNodes } from '../../mesh/embedding.ts';
import { isClosed } from '../../mesh/topology.ts';
import { createMembrane, type MembraneSettings } from '../membrane/membrane.ts';
import { densityAt, type Run } from './tissue/tissue.ts';

/** A surface whose vertices ride in a solid's tetrahedra. The blends are in the engine's numbering. */
export interface EmbeddedSurface extends Omit<SurfaceMesh, 'positions'> {
  blends: Blends;
  /** Of a body that has been cut, whose small facets must not narrow its gap. Its solid's surface is closed. */
  naturalGap?: number;
}

export interface DeformableSettings {
  shape: RestShape;
  /** One or both. With both, the membrane is a capsule on the solid's boundary. */
  solid?: Pick<Solid, 'material' | 'damping' | 'room'>;
  /** What the solid gives each node, in the engine's order, if that is known. */
  solidMasses?: Float64Array;
  membrane?: MembraneSettings;
  /** Where the nodes start, in world space and in the engine's order. */
  positions: Float64Array;
  /** In the caller's. */
  pinned: Iterable<number>;
  selfContact: boolean;
  contactGap?: number;
  /** It takes the place of a solid's boundary. */
  contactMesh?: EmbeddedSurface;
  /** The point from which the surface's rest shape is given, which the pieces of one body share. Default: its first. */
  restOrigin?: ArrayLike<number>;
}

/** At rest. */
export function createDeformable(settings: DeformableSettings): Body {
  const { shape, positions } = settings;
  const { order, indices } = shape.ordering;
  const mobilities = new Float32Array(order.length).fill(1);
  // An unused node only borrows another's index, so pinning it holds nothing.
  for (const node of settings.pinned) if (order[indices[node]] === node) mobilities[indices[node]] = 0;

  const lumped = settings.solidMasses?.slice() ?? new Float64Array(order.length);
  const solid = settings.solid && shape.elements && { ...shape.elements, ...settings.solid };
  if (solid && !settings.solidMasses)
    for (const run of runsToSum(solid)) lumpMass(solid, run, densityAt(solid.material, run.first), lumped);
  const membrane = settings.membrane && createMembrane(shape.sheet, settings.membrane, lumped);
  const masses = massesOf(lumped);
  const velocities = new Float32Array(positions.length);
  return {
    nodes: { positions, velocities, masses, mass: sumOf(masses), mobilities },
    solid,
    membrane,
    surface: contactSurface(settings, positions),
  };
}

function lumpMass(
  { corners, volumes, massShares }: Elements,
  { first, end }: Run,
  density: number,
  lumped: Float64Array,
): void {
  for (let at = 4 * first; at < 4 * end; at++)
    lumped[corners[at]] += density * volumes[at >> 2] * (massShares ? massShares[at] : 1 / 4);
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

function contactSurface(settings: DeformableSettings, positions: Float64Array): Surface {
  const { shape, contactMesh } = settings;
  const blends = contactMesh?.blends ?? singleNodes(shape.boundary.nodes);
  const { edges, triangles } = contactMesh ?? shape.boundary;
  const coordinates = (3 * blends.nodes.length) / 4;
  const rest = blendPoints(blends, shape.positions, new Float64Array(coordinates));
  const naturalGap = contactMesh?.naturalGap ?? automaticGap({ positions: rest, edges, triangles });
  return {
    positions: blendPoints(blends, positions, new Float64Array(coordinates)),
    rest: armsFrom(settings.restOrigin ?? rest, rest),
    blends,
    edges,
    triangles,
    fill: settings.solid && (!contactMesh || contactMesh.naturalGap || isClosed(triangles)) ? 'inside' : 'none',
    thickness: (settings.membrane?.thickness ?? 0) / 2,
    gap: settings.contactGap ?? naturalGap,
    naturalGap,
    touchesItself: settings.selfContact,
  };
}
