import { massOf } from '../../bodies/body.ts';
import type { Input } from '../../check.ts';
import { Component } from '../../ecs/ecsy.ts';
import { parseIndices } from '../../mesh/input.ts';
import { deferred, readFields, schemaFor } from '../../world/fields.ts';
import type { ParsedBody } from '../../world/parse/body.ts';
import { FORCES, PLACES } from '../../world/parse/controls.ts';
import type { Pulls } from './terms.ts';

/** Pulls nodes by springs that reach their limit 2 mm from the target. */
export interface NodeTargetsDescription {
  /** Indices into the body's `positions`. */
  nodes: ArrayLike<number>;
  /** Three numbers for each of those nodes, in world space. */
  positions: ArrayLike<number>;
  /** On each node, in newtons. Default: enough for them together to give the body 100 m/s^2. */
  maxForce?: number;
}

const TARGET_FIELDS = { nodes: deferred, positions: deferred, maxForce: deferred };

/** Where some of a soft body's nodes are pulled. */
export class NodeTargets extends Component<NodeTargetsDescription> {
  static override schema = schemaFor<NodeTargetsDescription>(TARGET_FIELDS);
  declare nodes: NodeTargetsDescription['nodes'];
  declare positions: NodeTargetsDescription['positions'];
  declare maxForce: NodeTargetsDescription['maxForce'];
}

/** With no input, all nodes are let go. */
export function parseTargets(input: Input, { body, nodeIndices, soft }: ParsedBody): Pulls {
  if (!body.nodes || !soft) return input.fail('cannot move a collider; give them to a deformable body or a membrane');
  const limits = new Float32Array(body.nodes.masses.length);
  const goals = new Float32Array(3 * limits.length);
  if (!input.given) return { goals, limits };
  const fields = readFields(input, TARGET_FIELDS);
  const nodes = parseIndices(fields.nodes, nodeIndices.length);
  const positions = fields.positions.numbers(PLACES);
  if (positions.length !== 3 * nodes.length)
    fields.positions.expected(`${3 * nodes.length} numbers, three for each node`);
  const maxForce = fields.maxForce.or((100 * massOf(body)) / Math.max(nodes.length, 1)).number(FORCES);
  for (const [index, node] of nodes.entries()) {
    // Its material has been removed, or has become another entity.
    if (soft.hasMaterial?.(node) === false) continue;
    goals.set(positions.subarray(3 * index, 3 * index + 3), 3 * nodeIndices[node]);
    limits[nodeIndices[node]] = maxForce;
  }
  return { goals, limits };
}
