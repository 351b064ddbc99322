import type { StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../events.ts';
import type { EntityRecord } from './record.ts';
import { showLinks, showStep } from './show.ts';
import type { EntityStore } from './store.ts';

/** Takes a finished step's frame into the records and their components, and queues the events that it brings. */
export function land(store: EntityStore, result: StepResult, events: Events): void {
  const { step } = result.stats;
  for (const record of store.records.values()) {
    const { entity, hostBody } = record;
    const body = hostBody?.isSimulated && result.bodies.get(entity.id);
    if (body) showStep(entity, hostBody.state, hostBody.take(body, step));
    if (record.attachment || record.joint) landLinks(record, result, events);
  }
  store.overlaps.tell(events);
  landContacts(store, result, events);
  store.needles.land(result, events);
  store.blades.land(result);
  landSensors(store, step, events);
  events.add('step', result.stats);
}

function landLinks(record: EntityRecord, result: StepResult, events: Events): void {
  const { entity, attachment, joint } = record;
  const [bonds, held] = [result.attachments.get(entity.id), result.joints.get(entity.id)];
  if (held && joint?.wasStepped) joint.take(held);
  const nodes = bonds && attachment?.wasStepped && attachment.take(bonds);
  if (attachment && nodes)
    events.add('bondBreak', {
      attachment: entity,
      body: attachment.body.entity,
      nodes,
      bonded: attachment.state.bonded,
    });
  for (const link of [attachment, joint]) if (link && !link.isSimulated) link.clearLoad();
  showLinks(record);
}

function landContacts(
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

function landSensors({ records, sensed, sensors }: EntityStore, step: number, events: Events): void {
  for (const record of records.values()) {
    if (!record.sensor || !record.isEnabled) continue;
    sensors.add(record);
    for (const body of record.sensor.sense(records.values()))
      if (sensed.add(record, body, step)) events.add('sensorEnter', { sensor: record.entity, body: body.entity });
  }
  for (const pair of sensed.list(step)) {
    sensed.delete(...pair);
    const [sensor, body]: EntityRecord[] = sensors.has(pair[0]) ? pair : pair.reverse();
    events.add('sensorExit', { sensor: sensor.entity, body: body.entity });
  }
}
