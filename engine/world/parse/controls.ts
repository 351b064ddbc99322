// What users change while a world runs.

import { type Body, type BodyParameters, type Drive, massOf } from '../../bodies/body.ts';
import { type Frame, WORLD_FRAME } from '../../bodies/pose.ts';
import type { Velocity } from '../../bodies/velocity.ts';
import { Input } from '../../check.ts';
import type { TearingDescription } from '../../features/cutting/description.ts';
import { parseTearing } from '../../features/cutting/parse.ts';
import { parseActivation } from '../../features/solid/activation.ts';
import { MOST_DISTANCE, MOST_SPEED } from '../../limits.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { Air } from '../../terms/term.ts';
import type { ParsedBody } from './body.ts';
import { parseIndices } from './mesh.ts';

export const PLACES = { least: -MOST_DISTANCE, most: MOST_DISTANCE };
export const SPEEDS = { least: -MOST_SPEED, most: MOST_SPEED };
/** Far beyond any use, and still safe to square in f32. */
export const LOADS = { least: -1e12, most: 1e12 };
export const FORCES = { above: 0, most: 1e12 };

/** The miss at which a drive reaches its limit, in metres. */
const FULL_PULL = 0.002;

/** What a desktop force device can render, in N/m and newtons. */
const COUPLING = { stiffness: 500, maxForce: 10 };

/** What of a body's description is cheap to change. */
export interface Controls {
  parameters: BodyParameters;
  torque?: Vector3;
  velocity: Velocity;
  drive?: Drive;
  tearing?: TearingDescription;
}

export function parseControls(input: Input, { body, motion }: ParsedBody, probe: Input): Controls {
  const own = parseDrive(input, body);
  if (probe.given && motion !== 'driven') probe.fail("needs a collider whose motion is 'driven'");
  const drive = probe.given ? parseCoupling(probe, input, body) : own;
  return {
    parameters: {
      force: input.member('force').or([0, 0, 0]).vector(LOADS),
      gravityScale: input
        .member('gravityScale')
        .or(motion === 'driven' ? 0 : 1)
        .number({ least: -1e6, most: 1e6 }),
      friction: input.member('friction').or(0.5).number({ least: 0 }),
      group: parseBits(input.member('collisionGroup').or(1)),
      mask: parseBits(input.member('collisionMask')),
      activations: parseActivation(input.member('activation'), body),
    },
    torque: input.member('torque').optional((torque) => torque.vector(LOADS)),
    velocity: {
      linear: input.member('velocity').or([0, 0, 0]).vector(SPEEDS),
      angular: input.member('angularVelocity').or([0, 0, 0]).vector(SPEEDS),
    },
    drive: motion === 'driven' ? drive : undefined,
    tearing: input.member('tearing').optional(parseTearing),
  };
}

/** Negative numbers are what JavaScript's `~` gives. */
export function parseBits(input: Input): number {
  return input.or(-1).number({ whole: true, least: -(2 ** 31), below: 2 ** 32 }) >>> 0;
}

/** Its fields are checked whether or not the collider is driven yet. */
function parseDrive(input: Input, body: Body): Drive {
  const maxForce = input
    .member('maxForce')
    .or(Math.min(Math.max(200 * (body.rigid ? massOf(body) : 0), 100), FORCES.most))
    .number(FORCES);
  return {
    maxForce,
    maxTorque: input
      .member('maxTorque')
      .or(Math.min(maxForce * (body.rigid?.reach ?? 1), FORCES.most))
      .number({ least: 0, most: FORCES.most }),
    reach:
      maxForce /
      input
        .member('stiffness')
        .or(maxForce / FULL_PULL)
        .number({ above: 0, most: 1e6 * maxForce }),
  };
}

/** The drive of a haptic probe. */
function parseCoupling(probe: Input, collider: Input, body: Body): Drive {
  probe.member('device').optional((device) => device.text());
  const given = (field: string): unknown => probe.member(field).or(collider.member(field).value).value;
  const [stiffness = COUPLING.stiffness, maxForce = COUPLING.maxForce, maxTorque] = [
    'stiffness',
    'maxForce',
    'maxTorque',
  ].map(given);
  return parseDrive(new Input({ stiffness, maxForce, maxTorque }, probe.entity, probe.field), body);
}

/** A field that is left out keeps its value. */
export function parseFrame(input: Input, current: Frame = WORLD_FRAME): Frame {
  return {
    position: input.member('position').optional((position) => position.vector(PLACES)) ?? [...current.position],
    rotation: input.member('rotation').optional((rotation) => rotation.quaternion()) ?? [...current.rotation],
  };
}

export function parseAir(input: Input, current: Air = { density: 1.2, wind: [0, 0, 0] }): Air {
  const { density, wind } = input.members('density', 'wind');
  return { density: density.or(current.density).number({ least: 0 }), wind: wind.or(current.wind).vector() };
}

/** A goal and a force limit for each of a body's nodes. */
export type Pulls = Record<'goals' | 'limits', Float32Array>;

/** With no input, all nodes are let go. */
export function parseTargets(input: Input, { body, nodeIndices, soft }: ParsedBody): Pulls {
  if (!body.nodes || body.rigid)
    return input.fail('cannot move a collider; give them to a deformable body or a membrane');
  const limits = new Float32Array(body.nodes.masses.length);
  const goals = new Float32Array(3 * limits.length);
  if (!input.given) return { goals, limits };
  const nodes = parseIndices(input.member('nodes'), nodeIndices.length);
  const positions = input.member('positions').numbers(PLACES);
  if (positions.length !== 3 * nodes.length)
    input.member('positions').expected(`${3 * nodes.length} numbers, three for each node`);
  const maxForce = input
    .member('maxForce')
    .or((100 * massOf(body)) / Math.max(nodes.length, 1))
    .number(FORCES);
  for (const [index, node] of nodes.entries()) {
    // Its material has been removed, or has become another entity.
    if (soft?.cuts?.mesh.nodes[node].elements.length === 0) continue;
    goals.set(positions.subarray(3 * index, 3 * index + 3), 3 * nodeIndices[node]);
    limits[nodeIndices[node]] = maxForce;
  }
  return { goals, limits };
}
