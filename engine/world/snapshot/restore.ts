import { unpackArchive } from '../../archive.ts';
import { Input } from '../../check.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { SnapshotError } from '../../errors.ts';
import type { DeviceState } from '../../simulation/caches.ts';
import { assembleSolver } from '../../solver/register.ts';
import type { Memory } from '../../terms/history.ts';
import { NO_STEP, type Reconciler } from '../lifecycle/reconciler.ts';
import { type BodyRecord, EntityRecord, type Finder } from '../lifecycle/record.ts';
import { EntityStore } from '../lifecycle/store.ts';
import { parseSettings } from '../parse/settings.ts';
import type { Description } from '../parts.ts';
import { isRecord } from '../values.ts';
import { mapValues, resuming, type SavedEntity, SNAPSHOT_VERSION, type Snapshot } from './format.ts';
import { type CacheReader, loadBody } from './load-body.ts';
import { loadMemory } from './memory.ts';
import { migrate } from './migrations.ts';

interface Built {
  store: EntityStore;
  names: string[];
  step: number;
  states: Map<number, DeviceState>;
  memories: Map<number, Memory>;
}

/** Builds the saved world beside the present one, which gives way only once that has succeeded. */
export function restoreWorld(reconciler: Reconciler, bytes: Uint8Array, create: (name: string) => Entity): Entity[] {
  const { version, content } = unpackArchive(bytes, SNAPSHOT_VERSION);
  const { parts } = reconciler;
  const known = new Map([...reconciler.store.records.values()].map((record) => [record.key, record]));
  const created: Entity[] = [];
  const entityFor = ({ key, name, firstName = name, description }: SavedEntity): Entity => {
    const record = known.get(key);
    // In another world the same key may be anything.
    if (record?.firstName === firstName && parts.bodyPartOf(record.description) === parts.bodyPartOf(description))
      return record.entity;
    created.push(create(name));
    return created.at(-1) as Entity;
  };
  let built: Built;
  try {
    built = build(reconciler, migrate(content, version), entityFor);
  } catch (cause) {
    for (const entity of created) entity.remove(true);
    throw new SnapshotError(`the snapshot does not describe a valid world: ${(cause as Error).message}`, { cause });
  }

  const { store, names, step, states, memories } = built;
  const entities = [...store.records.keys()];
  for (const [index, entity] of entities.entries()) entity.name = names[index];
  reconciler.replace(store);
  reconciler.stats = { ...NO_STEP, step };
  reconciler.channel.restart(resuming(store.rebuildCommands(step), states, memories));
  return entities;
}

function build(reconciler: Reconciler, snapshot: Snapshot, entityFor: (saved: SavedEntity) => Entity): Built {
  const { channel, register } = reconciler.store;
  const input = new Input(snapshot.state, 'the world', '');
  const store = new EntityStore(channel, parseSettings(input.member('settings')), register);
  const step = input.member('step').number({ whole: true, least: 0 });
  const versions = loadFeatures(store, input.member('features'));
  const list = input.member('entities');
  const byKey = new Map<unknown, EntityRecord>();
  const entries = list.items().map((entry): [EntityRecord, Input] => {
    const key = entry.member('key').number({ whole: true, least: 0, most: 2 ** 48 });
    if (byKey.has(key)) list.fail(`has the key ${key} twice`);
    const firstName = entry.member('firstName').or(entry.member('name').text()).text();
    const record = store.add(new EntityRecord(entityFor(entry.value as SavedEntity), key, firstName));
    byKey.set(key, record);
    return [record, new Input(entry.value, record.label, '')];
  });
  const recordAt = (key: unknown): EntityRecord => byKey.get(key) ?? list.fail(`has no key ${key}`);
  const withBody = (record?: EntityRecord): BodyRecord =>
    record?.hostBody ? (record as BodyRecord) : list.fail('lacks a body that it names');
  const bodyAt = (key: unknown): BodyRecord => withBody(recordAt(key));
  const find: Finder = ({ value }) => withBody(store.records.get(value as Entity));

  const solver = assembleSolver(store.settings, register.physics);
  const states = new Map<number, DeviceState>();
  const memories = new Map<number, Memory>();
  const shareMesh = meshSharer();
  for (const [record, entry] of entries) {
    record.description = mapValues(entry.member('description').value, (value, name) =>
      isRecord(value) && 'entity' in value ? (byKey.get(value.entity)?.entity ?? null) : shareMesh(value, name),
    ) as Description;
    for (const [name, part] of Object.entries(record.input(record.description).members(...store.parts.names)))
      part.optional((given) => given.members(...store.parts.fieldNames(name)));
    const body = entry.member('body');
    if (body.given === !store.parts.bodyPartOf(record.description))
      list.fail(`has half of the body of ${record.label}`);
    if (!body.given) continue;
    const state = loadBody(store, record, entry, cacheReader(snapshot, record), solver, step);
    if (state) states.set(record.entity.id, state);
    const { id, made } = withBody(record).hostBody;
    body.member('memory').optional((memory) => memories.set(id, loadMemory(solver.terms, made, memory)));
  }
  const lookup = { recordAt, bodyAt, find };
  for (const [record, entry] of entries)
    for (const [{ key }, hooks] of store.features)
      hooks.load?.(record, entry.member('features').member(key), { ...lookup, version: versions.get(key) ?? 1 });

  const { touching, tangled, sunk, entities } = snapshot.state;
  for (const [a, b] of touching) store.touching.add(recordAt(a), recordAt(b));
  for (const [a, b] of tangled) store.exemptions.tangle(bodyAt(a), bodyAt(b));
  for (const [a, b] of sunk) store.exemptions.sink(bodyAt(a), bodyAt(b));
  return { store, names: entities.map(({ name }) => name), step, states, memories };
}

/** Unlike a cache, state that this release cannot read is never passed over. Returns the version of each feature's. */
function loadFeatures(store: EntityStore, saved: Input): Map<string, number> {
  const versions = new Map<string, number>();
  for (const [{ key, version: newest = 1 }, hooks] of store.features) {
    if (!saved.member(key).given) continue;
    const version = saved.member(key).member('version');
    versions.set(key, version.number({ whole: true, least: 1 }));
    if (version.number() > newest)
      version.fail(`is newer than this release, which reads up to ${newest}; update Palpate`);
    hooks.loadShared?.(saved.member(key).member('shared'));
  }
  for (const key of Object.keys(saved.value as object))
    if (!versions.has(key)) saved.member(key).fail('is no feature of this release; update Palpate');
  return versions;
}

function cacheReader({ caches }: Snapshot, { key, label }: EntityRecord): CacheReader {
  return ({ owner, revision }) => {
    const cache = (caches as Snapshot['caches'] | undefined)?.[owner];
    return new Input(cache?.revision === revision ? cache.entities[key] : undefined, label, `caches.${owner}`);
  };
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
