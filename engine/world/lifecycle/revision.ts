// Makes the body that a description asks for, keeping what it can of the one that there is. Nothing is changed here.

import { meanByMass } from '../../bodies/body.ts';
import type { Frame } from '../../bodies/pose.ts';
import type { Velocity } from '../../bodies/velocity.ts';
import { numberingOf } from '../../features/cutting/layout.ts';
import { MOST_DISTANCE } from '../../limits.ts';
import { BODY_FIELDS } from '../components.ts';
import { type Inherited, type ParsedBody, parseBody } from '../parse/body.ts';
import { type Controls, type Pulls, parseControls, parseFrame, parseTargets } from '../parse/controls.ts';
import { BODY_PARTS, bodyPartOf, type Description, type PartName } from '../parts.ts';
import { isSame } from '../values.ts';
import type { Restart } from './edit.ts';
import { HostBody } from './host-body.ts';
import type { EntityRecord } from './record.ts';

const STEERING_FIELDS = [...BODY_FIELDS, 'maxForce', 'maxTorque', 'stiffness', 'activation', 'tearing'];

export interface Revision {
  /** The member's own, unless the body had to be made again. */
  hostBody: HostBody;
  /** Whether it starts anew. */
  isPlaced: boolean;
  controls: Controls;
  target: Frame;
  /** Only if they have changed. */
  pulls?: Pulls;
  velocity: Partial<Velocity>;
}

export function revise(record: EntityRecord, after: Description, restart: Restart, step: number): Revision {
  const { description: before, hostBody: old } = record;
  const input = record.input(after);
  const part = bodyPartOf(after) as PartName;
  const has = (field: string): boolean => !isSame(before[part]?.[field], after[part]?.[field]);
  for (const field of ['mesh', 'resolution'])
    if (old?.made.soft && has(field))
      input.member(part).member(field).fail('cannot be changed; remove the entity, and spawn it anew');

  const isPlaced = !old || restart.transform || !isSame(before.transform, after.transform) || has('initialPositions');
  // A needle's shaft has other defaults.
  const isRemade =
    has('motion') ||
    !before.needle !== !after.needle ||
    BODY_PARTS.some((name) => !isSame(before[name], after[name], STEERING_FIELDS));
  const pins = has('pinned') ? undefined : old?.made.soft?.pins;
  const cuts = old?.made.soft?.cuts;
  const cutMesh: Inherited['cutMesh'] = cuts && (() => ({ mesh: cuts.mesh, numbering: numberingOf(cuts.shape) }));
  let made = old?.made as ParsedBody;
  if (isPlaced) made = parseBody(input, { pins, cutMesh });
  else if (isRemade)
    made = parseBody(input, { pins, cutMesh, frame: old.frame, positions: old.inCallersOrder(old.positions) });
  if (isPlaced && made.body.surface.positions.some((coordinate) => Math.abs(coordinate) > MOST_DISTANCE))
    input.member(part).fail(`reaches more than ${MOST_DISTANCE} m from the origin; check its units and its scale`);
  if (!made.body.rigid && [...record.links].some((link) => link.part === 'joint' && link.body === record))
    input.member(part).member('motion').fail("must stay dynamic or driven while the collider is a joint's body");

  const controls = parseControls(input.member(part), made, input.member('hapticProbe'));
  const hostBody = made === old?.made ? old : new HostBody(record.entity, made, controls, step);
  if (!isPlaced && hostBody !== old) inherit(hostBody, old);
  const { linear, angular } = controls.velocity;
  if (after.target && !controls.drive && !(old && isSame(before.target, after.target)))
    input.member('target').fail("needs a collider whose motion is 'driven'");
  const isRepulled = before.targets !== after.targets || (hostBody !== old && after.targets);
  return {
    hostBody,
    isPlaced,
    controls,
    target: parseFrame(input.member('target').or({}), hostBody.target),
    pulls: isRepulled ? parseTargets(input.member('targets'), made) : undefined,
    velocity: {
      linear: isPlaced || restart.velocity || has('velocity') ? linear : undefined,
      angular: isPlaced || restart.angularVelocity || has('angularVelocity') ? angular : undefined,
    },
  };
}

function inherit(hostBody: HostBody, old: HostBody): void {
  const { nodes, rigid } = hostBody.body;
  hostBody.hasStepped = old.hasStepped;
  if (nodes && old.body.nodes) hostBody.previous.frame = structuredClone(old.previous.frame);
  if (nodes && !rigid) hostBody.previous.positions.set(old.previous.positions);
  if (old.controls.drive) hostBody.target = old.target;
  for (const field of ['contactForce', 'contactTorque'] as const) hostBody.state[field] = [...old.state[field]];
  if (rigid) hostBody.addVelocity({ linear: old.state.velocity, angular: old.state.angularVelocity });
  else if (nodes) {
    hostBody.velocities.set(old.velocities.map((speed, index) => speed * nodes.mobilities[Math.floor(index / 3)]));
    hostBody.state.velocity = meanByMass(nodes.masses, hostBody.velocities);
  }
}
