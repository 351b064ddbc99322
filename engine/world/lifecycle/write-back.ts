// Copies a finished step's result into the records and their components, and queues its events.

import { pointAt } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { scaled } from '../../mesh/vectors.ts';
import type { StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../events.ts';
import { BodyState, type State } from '../states.ts';
import type { EntityRecord } from './record.ts';
import { type EntityStore, show } from './store.ts';

/** Reactive queries are notified only of a body that has changed. */
export function writeBackBody({ entity, hostBody }: EntityRecord, { bodies, stats }: StepResult): void {
  const own = hostBody?.isSimulated && bodies.get(entity.id);
  if (!own) return;
  const hasChanged = hostBody.take(own, stats.step);
  const shown = hasChanged ? entity.getMutableComponent(BodyState) : entity.getComponentQuietly(BodyState);
  if (shown) shown.step = stats.step;
  if (!shown) entity.addComponent(BodyState, hostBody.state);
  else if (hasChanged) copyState(hostBody.state, shown);
}

/** Several times faster than `Object.assign`, which counts with a thousand bodies. */
function copyState(from: State, to: State): void {
  to.asleep = from.asleep;
  to.position = from.position;
  to.rotation = from.rotation;
  to.centerOfMass = from.centerOfMass;
  to.velocity = from.velocity;
  to.angularVelocity = from.angularVelocity;
  to.bounds = from.bounds;
  to.contactForce = from.contactForce;
  to.contactTorque = from.contactTorque;
}

export function writeBackLinks({ entity, ownLinks }: EntityRecord, { links }: StepResult, events: Events): void {
  for (const link of ownLinks.values()) {
    const own = link.wasStepped && links[link.term].get(entity.id);
    if (own) link.take(own, events);
    if (!link.isSimulated) link.clearLoad();
    show(entity, link.output, link.state);
  }
}

export function writeBackContacts(
  { touching, byId }: EntityStore,
  { touching: { ids, length }, stats }: StepResult,
  events: Events,
): void {
  for (let at = 0; at < length; at += 2) {
    const one = byId.get(ids[at]);
    const other = byId.get(ids[at + 1]);
    if (!one || !other || !touching.add(one, other, stats.step)) continue;
    const [a, b] = one.key < other.key ? [one, other] : [other, one];
    events.add('contactBegin', { a: a.entity, b: b.entity });
  }
  for (const [a, b] of touching.list(stats.step)) {
    touching.delete(a, b);
    events.add('contactEnd', { a: a.entity, b: b.entity });
  }
}

/** The forces on a body from those that it touches, by their ids. */
export function contactsOf(id: number, { touching: { ids, forces, length } }: StepResult): Map<number, Vector3> {
  const contacts = new Map<number, Vector3>();
  for (let at = 0; at < length; at++)
    if (ids[at] === id) contacts.set(ids[at ^ 1], scaled(pointAt(forces, at >> 1), at % 2 === 0 ? 1 : -1));
  return contacts;
}
