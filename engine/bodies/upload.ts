import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { type Body, isChainSurface, massOf, type Surface } from './body.ts';
import { radiiOf } from './shape.ts';
import type { BodyRows } from './storage.ts';
import { creasesOf, longestEdge } from './surface.ts';

/** As a share of a collider's longest edge: some 25 times the rounding of a distance to it. */
const LEAST_GAP = 3e-6;

/** Writes the tables of `kernels/bodies/bodies.wgsl`. */
export function uploadNodes(bodyRows: BodyRows, body: Body, hasStepped: boolean): void {
  const { nodes } = body;
  bodyRows.mirror('bodies', 'bodies');
  bodyRows.mirror('progress', 'bodies');
  bodyRows.mirror('frames', 'bodies');
  // Friction waits until both bodies of a pair have taken a step, and a static body takes none.
  writeRow(bodyRows.storage.backend, tables.bodies, bodyRows.row, {
    mass: massOf(body),
    age: Number(hasStepped || !nodes),
    isReduced: Number(body.isReduced ?? false),
    hasPins: Number(nodes?.mobilities.includes(0) ?? false),
  });
  if (!nodes) return;
  const { anchors, offsets } = splitPositions(nodes.positions);
  bodyRows.claim(tables.bodies.nodes, nodes.masses.length);
  bodyRows.write(tables.nodes.anchor, anchors);
  bodyRows.write(tables.nodes.offset, offsets);
  bodyRows.write(tables.nodes.start, offsets);
  bodyRows.write(tables.nodes.position, new Float32Array(nodes.positions));
  bodyRows.write(tables.nodes.velocity, nodes.velocities);
  bodyRows.write(tables.nodes.mass, nodes.masses);
  bodyRows.write(tables.nodes.mobility, nodes.mobilities);
}

/** A body's rows of `primitives`: its points, edges and triangles, with three corners each. */
export interface Primitives {
  kinds: Uint32Array;
  corners: Uint32Array;
}

/** Writes the tables of `kernels/bodies/surface.wgsl`, except what terms and collision fill in. */
export function uploadSurface(bodyRows: BodyRows, { nodes, isReduced, surface }: Body): Primitives {
  const keepsShape = isReduced || !nodes;
  const { anchors, offsets } = splitPositions(surface.positions);
  bodyRows.claim(tables.bodies.vertices, surface.positions.length / 3);
  bodyRows.write(tables.vertices.anchor, anchors);
  bodyRows.write(tables.vertices.offset, offsets);
  bodyRows.write(tables.vertices.trial, offsets);
  bodyRows.write(tables.vertices.rest, new Float32Array(surface.rest));
  bodyRows.write(tables.vertices.radius, radiiOf(surface));
  if (surface.blends) {
    bodyRows.write(tables.vertices.nodes, surface.blends.nodes);
    bodyRows.write(tables.vertices.weights, new Float32Array(surface.blends.weights));
  }

  const { kinds, corners } = listPrimitives(
    keepsShape ? { ...surface, edges: creasesOf({ ...surface, positions: surface.rest }) } : surface,
  );
  bodyRows.claim(tables.bodies.primitives, kinds.length);
  bodyRows.write(tables.primitives.kind, kinds);
  bodyRows.write(tables.primitives.vertices, corners);

  bodyRows.mirror('surfaces', 'bodies');
  writeRow(bodyRows.storage.backend, tables.surfaces, bodyRows.row, {
    gap: surface.gap ?? constants.HUGE,
    naturalGap: surface.naturalGap ?? constants.HUGE,
    colliderGap: surface.colliderGap ?? constants.HUGE,
    widestGap: surface.widestGap ?? constants.HUGE,
    leastGap: surface.gap ? 0 : LEAST_GAP * longestEdge(surface.rest, surface.edges),
    thickness: surface.thickness,
    touchesItself: Number(surface.touchesItself),
    isHalfSpace: Number(surface.fill === 'behind'),
    isChain: Number(isChainSurface(surface)),
  });
  return { kinds, corners };
}

function splitPositions(positions: Float64Array): { anchors: Float32Array; offsets: Float32Array } {
  const spacing = constants.ANCHOR_SPACING;
  const [anchors, offsets] = [new Float32Array(positions.length), new Float32Array(positions.length)];
  for (let index = 0; index < positions.length; index++) {
    anchors[index] = spacing * Math.floor(positions[index] / spacing + 0.5);
    offsets[index] = positions[index] - anchors[index];
  }
  return { anchors, offsets };
}

function listPrimitives({ positions, edges, triangles, fill }: Surface): Primitives {
  const points = fill === 'behind' ? 0 : positions.length / 3;
  const lines = points + edges.length / 2;
  const kinds = new Uint32Array(lines + triangles.length / 3)
    .fill(constants.POINT, 0, points)
    .fill(constants.EDGE, points, lines)
    .fill(constants.TRIANGLE, lines);
  const corners = new Uint32Array(3 * kinds.length);
  for (let point = 0; point < points; point++)
    corners[3 * point] = corners[3 * point + 1] = corners[3 * point + 2] = point;
  for (let edge = 0; edge < edges.length / 2; edge++) {
    const at = 3 * (points + edge);
    corners[at] = edges[2 * edge];
    corners[at + 1] = corners[at + 2] = edges[2 * edge + 1];
  }
  corners.set(triangles, 3 * lines);
  return { kinds, corners };
}
