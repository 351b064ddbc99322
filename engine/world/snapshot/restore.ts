import { unpackArchive } from '../../archive.ts';
import { Input } from '../../check.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { SnapshotError } from '../../errors.ts';
import { reviveBlade } from '../../features/cutting/saving.ts';
import { reviveNeedle } from '../../features/needle/saving.ts';
import { HostSensor } from '../../features/sensor/host-sensor.ts';
import type { Memory } from '../../features/solid/tissue/memory.ts';
import type { History } from '../../simulation/caches.ts';
import { NO_STEP, type Reconciler } from '../lifecycle/reconciler.ts';
import { EntityRecord, type Finder, isLive } from '../lifecycle/record.ts';
import { EntityStore } from '../lifecycle/store.ts';
import { parseAir } from '../parse/controls.ts';
import { parseSettings } from '../parse/settings.ts';
import { bodyPartOf, type Description, PART_NAMES, PARTS } from '../parts.ts';
import { isRecord } from '../values.ts';
import { mapValues, type SavedEntity, type SavedWorld, SNAPSHOT_VERSION, withHistories } from './format.ts';
import { reviveMemory } from './memory.ts';
import { reviveAttachment, reviveBody, reviveJoint } from './revive.ts';

/** Builds the saved world beside the present one, which gives way only once that has succeeded. */
export function restoreWorld(reconciler: Reconciler, bytes: Uint8Array, create: (name: string) => Entity): Entity[] {
  const saved = unpackArchive(bytes, SNAPSHOT_VERSION).content as SavedWorld;
  const known = new Map([...reconciler.store.records.values()].map((record) => [record.key, record]));
  const created: Entity[] = [];
  const entityFor = ({ key, name, firstName = name, description }: SavedEntity): Entity => {
    const record = known.get(key);
    // In another world the same key may be anything.
    if (record?.firstName === firstName && bodyPartOf(record.description) === bodyPartOf(description))
      return record.entity;
    created.push(create(name));
    return created.at(-1) as Entity;
  };
  let built: ReturnType<typeof build>;
  try {
    built = build(reconciler, saved, entityFor);
  } catch (cause) {
    for (const entity of created) entity.remove(true);
    throw new SnapshotError(`the snapshot does not describe a valid world: ${(cause as Error).message}`, { cause });
  }

  const { store, histories, memories } = built;
  const entities = [...store.records.keys()];
  for (const [index, entity] of entities.entries()) entity.name = saved.entities[index].name;
  reconciler.replace(store);
  reconciler.stats = { ...NO_STEP, step: saved.step };
  reconciler.channel.restart(withHistories(store.reloading(saved.step), histories, memories));
  return entities;
}

function build(
  { channel }: Reconciler,
  saved: SavedWorld,
  entityFor: (saved: SavedEntity) => Entity,
): { store: EntityStore; histories: Map<number, History>; memories: Map<number, Memory> } {
  const input = new Input(saved, 'the world', '');
  const store = new EntityStore(channel, parseSettings(input.member('settings')));
  store.air = input.member('air').optional(parseAir);
  const step = input.member('step').number({ whole: true, least: 0 });
  const byKey = new Map<unknown, EntityRecord>();
  for (const entry of input.member('entities').items()) {
    const key = entry.member('key').number({ whole: true, least: 0, most: 2 ** 48 });
    if (byKey.has(key)) input.member('entities').fail(`has the key ${key} twice`);
    const firstName = entry.member('firstName').or(entry.member('name').text()).text();
    const record = store.add(new EntityRecord(entityFor(entry.value as SavedEntity), key, firstName));
    record.family = entry
      .member('family')
      .optional((family) => family.number({ whole: true, least: 1, most: 2 ** 31 }));
    byKey.set(key, record);
  }
  const recordAt = (key: unknown): EntityRecord => byKey.get(key) ?? input.member('entities').fail(`has no key ${key}`);
  const withBody = (record?: EntityRecord): ReturnType<Finder> =>
    record?.hostBody ? (record as ReturnType<Finder>) : input.member('entities').fail('lacks a body that it names');
  const bodyAt = (key: unknown): ReturnType<Finder> => withBody(recordAt(key));
  const find: Finder = ({ value }) => withBody(store.records.get(value as Entity));

  const histories = new Map<number, History>();
  const memories = new Map<number, Memory>();
  const revived = meshSharer();
  for (const { key, description, body } of saved.entities) {
    const record = recordAt(key);
    record.description = mapValues(description, (value, name) =>
      isRecord(value) && 'entity' in value ? (byKey.get(value.entity)?.entity ?? null) : revived(value, name),
    ) as Description;
    const parts = record.input(record.description).members(...PART_NAMES);
    for (const name of PART_NAMES)
      parts[name].optional((part) => part.members(...Object.keys(PARTS[name].schema ?? {})));
    if (!body !== !bodyPartOf(description)) input.member('entities').fail(`has half of the body of ${record.label}`);
    const history = body && reviveBody(record, body, store.settings, step);
    if (history) histories.set(record.entity.id, history);
    if (body?.memory && record.hostBody)
      memories.set(
        record.entity.id,
        reviveMemory(record.hostBody.made, new Input(body.memory, record.label, 'body.memory')),
      );
  }
  for (const { key, attachment, joint, needle, incisions } of saved.entities) {
    const record = recordAt(key);
    const { description } = record;
    if (!attachment !== !description.attachment || !joint !== !description.joint)
      input.member('entities').fail(`has half of a link of ${record.label}`);
    if (attachment) record.attachment = reviveAttachment(record, attachment, bodyAt);
    if (joint) record.joint = reviveJoint(record, joint, bodyAt);
    if (description.blade) reviveBlade(store, record, incisions, recordAt);
    if (description.needle) reviveNeedle(store, record, needle, recordAt);
    if (description.sensor) store.setSensor(record, new HostSensor(record.input(description), find));
    for (const link of [record.attachment ?? [], record.joint ?? []].flat()) {
      for (const end of [link.body, link.to]) end?.links.add(link);
      link.isSimulated = isLive(link);
    }
  }
  for (const [a, b] of saved.touching) store.touching.add(recordAt(a), recordAt(b));
  for (const [a, b] of saved.tangled) store.exemptions.tangle(bodyAt(a), bodyAt(b));
  for (const [a, b] of saved.sunk) store.exemptions.sink(bodyAt(a), bodyAt(b));
  for (const [sensor, body] of saved.sensed) {
    store.sensors.add(recordAt(sensor));
    store.sensed.add(recordAt(sensor), recordAt(body));
  }
  return { store, histories, memories };
}

/** Bodies that shared a mesh have its arrays in common, and get one object again, so that they share a rest shape. */
function meshSharer(): (value: object, name: string) => object | undefined {
  const meshes = new Map<unknown, object>();
  return (value, name) => {
    if (name !== 'mesh' || !isRecord(value)) return undefined;
    const cells = value.tetrahedra ?? value.triangles;
    const known = meshes.get(value.positions) as typeof value | undefined;
    if (known && (known.tetrahedra ?? known.triangles) === cells && known.triangles === value.triangles) return known;
    meshes.set(value.positions, value);
    return value;
  };
}
