// Plans the change of an entity's body to its new description. Planning checks the input and changes nothing.

import { meanByMass } from '../../bodies/body.ts';
import { MOST_BODIES, MOST_DISTANCE } from '../../limits.ts';
import type { Plan } from '../hooks.ts';
import type { ParsedBody } from '../parse/body.ts';
import { BODY_FIELDS, parseControls, parsePose } from '../parse/controls.ts';
import type { Description, Parts } from '../parts.ts';
import { isSame } from '../values.ts';
import type { Restart } from './edit.ts';
import { HostBody } from './host-body.ts';
import type { EntityRecord } from './record.ts';
import type { EntityStore } from './store.ts';

export interface BodyPlan extends Plan {
  /** The record's own, unless the body has to be made again. */
  hostBody: HostBody;
  isPlaced: boolean;
}

export function planBody(
  store: EntityStore,
  record: EntityRecord,
  after: Description,
  restart: Restart,
  step: number,
): BodyPlan | undefined {
  const { description: before, hostBody: old } = record;
  const part = store.parts.bodyPartOf(after);
  if (!part) {
    record.input(after).member('transform').optional(parsePose);
    return undefined;
  }
  const input = record.input(after).member(part);
  const countBodies = (): number => [...store.records.values()].filter(({ hostBody }) => hostBody).length;
  if (!old && store.records.size > MOST_BODIES && countBodies() >= MOST_BODIES)
    input.fail(`is one too many; a world holds ${MOST_BODIES} bodies, so remove some`);
  const has = (field: string): boolean => !isSame(before[part]?.[field], after[part]?.[field]);
  for (const field of ['mesh', 'resolution'])
    if (old?.made.soft && has(field))
      input.member(field).fail('cannot be changed; remove the entity, and spawn it anew');

  const isPlaced = !old || restart.transform || !isSame(before.transform, after.transform) || has('initialPositions');
  let made = old?.made as ParsedBody;
  if (isPlaced || needsRemaking(store.parts, before, after)) {
    const kept = { pins: has('pinned') ? undefined : old?.made.soft?.pins, remake: old?.made.remake };
    const place = isPlaced ? {} : { frame: old.frame, positions: old.inCallersOrder(old.positions) };
    made = store.parts.parseBody(record.input(after), { ...kept, ...place });
  }
  if (isPlaced && made.body.surface.positions.some((coordinate) => Math.abs(coordinate) > MOST_DISTANCE))
    input.fail(`reaches more than ${MOST_DISTANCE} m from the origin; check its units and its scale`);

  const controls = parseControls(input, made.motion === 'driven');
  const hostBody = made === old?.made ? old : new HostBody(record.entity, made, controls, step);
  if (!isPlaced && hostBody !== old) inheritMotion(hostBody, old);
  const velocity = {
    linear: isPlaced || restart.velocity || has('velocity') ? controls.velocity.linear : undefined,
    angular: isPlaced || restart.angularVelocity || has('angularVelocity') ? controls.velocity.angular : undefined,
  };
  const { parameters } = controls;
  const isRefiltered =
    old?.controls.parameters.group !== parameters.group || old.controls.parameters.mask !== parameters.mask;
  // A new body is checked when it is admitted, since its own joint may exempt it.
  const isChecked = old && !after.disabled && (hostBody !== old || isRefiltered || !record.isEnabled);
  return {
    hostBody,
    isPlaced,
    check: () => isChecked && store.overlaps.check(record, hostBody, controls),
    commit() {
      if (hostBody !== old || after.disabled) store.evict(record);
      if (isPlaced) store.discard(record);
      if (after.disabled) hostBody.pause();
      if (old && hostBody !== old) for (const link of record.links) link.bodyRemade?.(record, old, hostBody);
      const haveParametersChanged = !isSame(hostBody.controls.parameters, parameters);
      hostBody.controls = controls;
      record.hostBody = hostBody;
      if (hostBody.isSimulated && haveParametersChanged)
        store.channel.send({ type: 'parameters', id: hostBody.id, parameters });
      if (!hostBody.isSimulated && isChecked) store.admit(record);
      store.setVelocity(record, velocity);
    },
  };
}

function needsRemaking(parts: Parts, before: Description, after: Description): boolean {
  return parts.all.some(({ name, body, changesBody }) =>
    body
      ? !isSame(before[name], after[name], [...Object.keys(BODY_FIELDS), ...(body.controls ?? [])])
      : changesBody && !before[name] !== !after[name],
  );
}

function inheritMotion(next: HostBody, old: HostBody): void {
  const { nodes } = next.body;
  next.hasStepped = old.hasStepped;
  if (nodes && old.body.nodes) next.previous.frame = structuredClone(old.previous.frame);
  for (const field of ['contactForce', 'contactTorque'] as const) next.state[field] = [...old.state[field]];
  if (next.made.principal) next.addVelocity({ linear: old.state.velocity, angular: old.state.angularVelocity });
  else if (nodes) {
    next.previous.positions.set(old.previous.positions);
    next.velocities.set(old.velocities.map((speed, index) => speed * nodes.mobilities[Math.floor(index / 3)]));
    next.state.velocity = meanByMass(nodes.masses, next.velocities);
  }
}
