import { vec3d } from 'wgpu-matrix';
import { type Input, isList, suggest } from '../../check.ts';
import { type Blends, blendPoints } from '../../mesh/embedding.ts';
import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { type Group, parseIndices } from './mesh.ts';

/** What regions choose from, in the caller's numbering. */
export interface NodeSpaces {
  mesh: Float64Array;
  world: Float64Array;
  groups: readonly Group[];
  /** A contact surface that rides in the nodes. */
  surface?: Blends;
}

export function parseNodeSelection(input: Input, spaces: NodeSpaces): Uint32Array {
  if (isList(input.value)) return parseIndices(input, spaces.mesh.length / 3);
  const { box, sphere, group, space } = input.members('box', 'sphere', 'group', 'space');
  if ([box, sphere, group].filter(({ given }) => given).length !== 1)
    input.fail('must be node indices, or a region with one of a box, a sphere and a group');
  const chosenSpace = space.or('mesh').oneOf('mesh', 'world');
  if (group.given) {
    const { nodes } = parseGroup(group, spaces.groups);
    return nodes.length > 0 ? nodes : group.fail('holds no node');
  }
  const nodes = nodesWhere(box.given ? parseBox(box) : parseSphere(sphere), spaces[chosenSpace], spaces.surface);
  if (nodes.length === 0) input.fail(`holds no node; check its size, and that it is meant in ${chosenSpace} space`);
  return nodes;
}

export function parseGroup(input: Input, groups: readonly Group[]): Group {
  const name = input.text();
  const names = groups.map((group) => group.name);
  const mend = names.length > 0 ? suggest(name, names) : 'it has none';
  const group = groups[names.indexOf(name)];
  return group ?? input.fail(`is ${JSON.stringify(name)}, which is no group of the mesh; ${mend}`);
}

/**
 * The nodes in a region. One that falls between a lattice's nodes, but holds some of the embedded surface, takes the
 * node that bears most of each vertex there.
 */
export function nodesWhere(holds: (point: Vector3) => boolean, positions: Float64Array, surface?: Blends): Uint32Array {
  const within = (points: Float64Array): Uint32Array =>
    new Uint32Array(points.length / 3).map((_, index) => index).filter((index) => holds(pointAt(points, index)));
  const nodes = within(positions);
  if (nodes.length > 0 || !surface) return nodes;
  const vertices = within(blendPoints(surface, positions, new Float64Array((3 * surface.nodes.length) / 4)));
  return Uint32Array.from(new Set(vertices.map((vertex) => surface.nodes[4 * vertex])));
}

/** Nodes on a region's border belong to it, though rounding may have put them just outside. */
const SLACK = 1e-6;

export function parseBox(input: Input): (point: Vector3) => boolean {
  const fields = input.members('min', 'max');
  const [min, max] = [fields.min.vector(), fields.max.vector()];
  return (point) =>
    point.every(
      (value, axis) => value + SLACK * Math.abs(value) >= min[axis] && value - SLACK * Math.abs(value) <= max[axis],
    );
}

export function parseSphere(input: Input): (point: Vector3) => boolean {
  const fields = input.members('center', 'radius');
  const [center, radius] = [fields.center.vector(), fields.radius.number({ above: 0 })];
  return (point) => vec3d.distance(point, center) <= (1 + SLACK) * radius;
}
