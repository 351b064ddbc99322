import { unpackArchive } from '../../archive.ts';
import { Input } from '../../check.ts';
import type { ColumnData } from '../../compute/backend.ts';
import { ARRAY_TYPES } from '../../compute/library.ts';
import type { Entity } from '../../ecs/ecsy.ts';
import { SnapshotError } from '../../errors.ts';
import { parseIndices } from '../../mesh/input.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { type CachedRows, type DeviceState, positionsOf } from '../../simulation/caches.ts';
import type { Command } from '../../simulation/protocol.ts';
import type { Solver } from '../../solver/parts.ts';
import { assembleSolver } from '../../solver/register.ts';
import { cachesOf } from '../../solver/upload.ts';
import type { Cache, Memory } from '../../terms/history.ts';
import { HostBody } from '../lifecycle/host-body.ts';
import { NO_STEP, type Reconciler } from '../lifecycle/reconciler.ts';
import { type BodyRecord, EntityRecord, type Finder } from '../lifecycle/record.ts';
import { EntityStore } from '../lifecycle/store.ts';
import { parseControls } from '../parse/controls.ts';
import { parseSettings } from '../parse/settings.ts';
import type { Description } from '../parts.ts';
import type { State } from '../states.ts';
import { isRecord, isSame } from '../values.ts';
import { exactFrame, numbersOf } from './checks.ts';
import {
  ANCHORS,
  mapValues,
  REDUCED_NODES,
  resuming,
  type SavedEntity,
  SNAPSHOT_VERSION,
  type Snapshot,
} from './format.ts';
import { loadMemory } from './memory.ts';
import { migrate } from './migrations.ts';

interface Built {
  store: EntityStore;
  names: string[];
  step: number;
  commands: Command[];
}

/** Builds the saved world beside the present one, which is replaced only once that has succeeded. */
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

  const { store, names, step, commands } = built;
  const entities = [...store.records.keys()];
  for (const [index, entity] of entities.entries()) entity.name = names[index];
  reconciler.replace(store);
  reconciler.stats = { ...NO_STEP, step };
  reconciler.channel.restart(commands);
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
  const commands = resuming(store.rebuildCommands(step), states, memories);
  return { store, names: entities.map(({ name }) => name), step, commands };
}

/** Returns each feature's saved version. Unlike a cache, state that this release cannot read is an error. */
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

type CacheReader = (cache: Cache) => Input;

/** A cache that is missing, or of another revision, reads as not given. */
function cacheReader({ caches }: Snapshot, { key, label }: EntityRecord): CacheReader {
  return ({ owner, revision }) => {
    const cache = (caches as Snapshot['caches'] | undefined)?.[owner];
    return new Input(cache?.revision === revision ? cache.entities[key] : undefined, label, `caches.${owner}`);
  };
}

/** Gives bodies that shared a mesh one mesh object again, so that they share a rest shape. */
function meshSharer(): (value: object, name: string) => object | undefined {
  const meshes = new Map<unknown, object>();
  return (value, name) => {
    if (name !== 'mesh' || !isRecord(value)) return undefined;
    const cells = value.tetrahedra ?? value.triangles;
    const known = meshes.get(value.positions) as typeof value | undefined;
    const isAlike = known && known.triangles === value.triangles && known.hasFlaps === value.hasFlaps;
    if (isAlike && (known.tetrahedra ?? known.triangles) === cells) return known;
    meshes.set(value.positions, value);
    return value;
  };
}

/** Makes an entity's body, and returns its device state if it moves and is enabled. */
function loadBody(
  store: EntityStore,
  record: EntityRecord,
  entry: Input,
  cached: CacheReader,
  solver: Solver,
  step: number,
): DeviceState | undefined {
  const saved = entry.member('body');
  const state = parseState(saved.member('state'));
  const pins = saved.member('pins').optional((given) => parseIndices(given, 2 ** 32));
  const [remake] = [...store.features].flatMap(
    ([{ key: owner, cacheRevision: revision = 1 }, hooks]) =>
      hooks.loadBody?.(entry.member('features').member(owner), cached({ owner, revision })) ?? [],
  );
  const input = record.input(record.description);
  const frame = { position: state.position, rotation: state.rotation };
  const made = store.parts.parseBody(input, { frame, pins, remake });
  const part = store.parts.bodyPartOf(record.description) as string;
  const controls = parseControls(input.member(part), made.motion === 'driven');
  const hostBody = new HostBody(record.entity, made, controls, step);
  record.hostBody = hostBody;
  record.family = saved.member('family').optional((family) => family.number({ whole: true, least: 1, most: 2 ** 31 }));
  hostBody.contactEnergy = saved.member('contactEnergy').number();
  hostBody.hasStepped = saved.member('hasStepped').boolean();
  hostBody.isSimulated = record.isEnabled;

  const nodes = made.soft ? saved.member('nodes') : cached(REDUCED_NODES);
  const isFromPose = made.principal !== undefined && !nodes.given;
  if (isFromPose) {
    hostBody.addVelocity({ linear: state.velocity, angular: state.angularVelocity });
    // Its nodes were a little strained, so a surface that was pressed hard may now cross another by as much.
    store.overlaps.recheck(record);
  }
  Object.assign(hostBody.state, state);
  if (!made.body.nodes) return undefined;
  const split = isFromPose ? undefined : loadNodes(hostBody, nodes, cached(ANCHORS));
  return record.isEnabled ? { nodes: split, caches: loadCaches(hostBody, solver, cached) } : undefined;
}

/** Returns the nodes' anchors and offsets as the device had them, if those were cached. */
function loadNodes(hostBody: HostBody, saved: Input, anchors: Input): DeviceState['nodes'] {
  const positions = nodeRows(hostBody, saved.member('positions'), 3);
  const velocity = Float32Array.from(nodeRows(hostBody, saved.member('velocities'), 3));
  const cached = anchors.optional((given) => ({
    anchor: Float32Array.from(nodeRows(hostBody, given.member('anchor'), 3)),
    offset: Float32Array.from(nodeRows(hostBody, given.member('offset'), 3)),
    velocity,
  }));
  // A cache never overrules the state.
  const split = cached && isSame(positionsOf(cached), positions) ? cached : undefined;
  hostBody.moveTo(split ? Float32Array.from(positions) : positions);
  hostBody.previous.positions.set(hostBody.positions);
  hostBody.velocities.set(velocity);
  return split;
}

function loadCaches(hostBody: HostBody, solver: Solver, cached: CacheReader): DeviceState['caches'] {
  const known = cachesOf(solver).filter((cache) => cached(cache).given);
  const entries = known.map((cache): [string, CachedRows] => {
    const load = (part: keyof CachedRows): Record<string, ColumnData> => {
      const columns = Object.entries(cache[part] ?? {}).map(([name, { scalar, components }]) => {
        const given = cached(cache).member(part).member(name);
        const values = part === 'nodes' ? nodeRows(hostBody, given, components) : numbersOf(given, components);
        return [name, new ARRAY_TYPES[scalar](values)];
      });
      return Object.fromEntries(columns);
    };
    return [cache.owner, { nodes: load('nodes'), body: load('body') }];
  });
  return Object.fromEntries(entries);
}

/** From the caller's order to the engine's. */
function nodeRows({ made, positions }: HostBody, given: Input, width: number): Float64Array {
  if (!made.soft) return numbersOf(given, (width * positions.length) / 3);
  const { order } = made.soft.shape.ordering;
  const rows = numbersOf(given, width * made.nodeIndices.length);
  return pickRows(rows, order, width, new Float64Array(width * order.length));
}

function parseState(input: Input): State {
  const vector = (field: keyof State): Vector3 => input.member(field).vector();
  // A plane's bounds are infinite.
  const isInfinite = ({ value }: Input): boolean => Math.abs(value as number) === Infinity;
  const bound = (side: string): Vector3 => {
    const given = input.member('bounds').member(side);
    const values = given.items().map((item) => (isInfinite(item) ? item.value : item.number()));
    return values.length === 3 ? (values as Vector3) : given.expected('[x, y, z]');
  };
  return {
    step: input.member('step').number({ whole: true, least: 0 }),
    asleep: input.member('asleep').or(false).boolean(),
    ...exactFrame(input),
    centerOfMass: vector('centerOfMass'),
    velocity: vector('velocity'),
    angularVelocity: vector('angularVelocity'),
    bounds: { min: bound('min'), max: bound('max') },
    contactForce: vector('contactForce'),
    contactTorque: vector('contactTorque'),
  };
}
