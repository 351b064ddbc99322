import { type Body, partOf, type Surface } from '../../bodies/body.ts';
import type { RestShape } from '../../bodies/rest-shape.ts';
import type { SoftLayout } from '../../bodies/soft-body.ts';
import { singleNodes } from '../../mesh/embedding.ts';
import { distanceBetween } from '../../mesh/ordering.ts';

export interface StrandMaterial {
  /** In pascals. */
  youngsModulus: number;
  /** In kg/m^3. */
  density: number;
}

export interface StrandData {
  material: StrandMaterial;
  radius: number;
  /** A multiple of a solid rod's rigidity. */
  bending: number;
  damping: number;
  /** From each node to the next. */
  restLengths: Float64Array;
}

export const strandOf = partOf<StrandData>('strand');

/** The nodes keep their order, which is what makes the Hessian a band. */
export function strandShape(positions: Float64Array): RestShape {
  const order = new Uint32Array(positions.length / 3).map((_, node) => node);
  const none = new Uint32Array();
  // Each node is also an edge of no length, since points meet only triangles, and parallel edges have no barrier.
  const edges = new Uint32Array(4 * order.length - 2).map((_, at) => (at + 1) >> 2);
  return {
    ordering: { order, indices: order },
    positions,
    elementIndices: none,
    sheet: { positions, triangles: none, borderEdges: 0, hasTwoSides: true },
    boundary: { nodes: order, edges, triangles: none },
  };
}

export function createStrand(layout: SoftLayout, settings: Omit<StrandData, 'restLengths'>): Body {
  const { shape, positions } = layout;
  const { material, radius } = settings;
  const count = positions.length / 3;
  const restLengths = new Float64Array(count - 1).map((_, node) => distanceBetween(shape.positions, node, node + 1));
  const perLength = material.density * Math.PI * radius ** 2;
  const masses = new Float32Array(count).map(
    (_, node) => (perLength * ((restLengths[node - 1] ?? 0) + (restLengths[node] ?? 0))) / 2,
  );
  const mobilities = new Float32Array(count).fill(1);
  for (const node of layout.pinned) mobilities[node] = 0;
  const velocities = new Float32Array(3 * count);
  return {
    nodes: { positions, velocities, masses, mass: masses.reduce((sum, mass) => sum + mass), mobilities },
    parts: { strand: { ...settings, restLengths } },
    surface: contactSurface(layout, radius, restLengths),
  };
}

/** At rest it lies along x, whatever path it was given, so a knot that it starts in is no part of its shape. */
function contactSurface(layout: SoftLayout, radius: number, restLengths: Float64Array): Surface {
  const { nodes, edges, triangles } = layout.shape.boundary;
  const rest = new Float64Array(layout.positions.length);
  for (const [node, length] of restLengths.entries()) rest[3 * node + 3] = rest[3 * node] + length;
  const mean = rest[rest.length - 3] / restLengths.length;
  // A wider gap would show as a thicker strand, and keep a knot open.
  const naturalGap = Math.min(0.12 * mean, Math.max(radius / 2, 0.01 * mean));
  return {
    positions: layout.positions.slice(),
    rest,
    blends: singleNodes(nodes),
    edges,
    triangles,
    fill: 'none',
    thickness: radius,
    gap: layout.contactGap ?? naturalGap,
    naturalGap,
    touchesItself: layout.selfContact,
  };
}
