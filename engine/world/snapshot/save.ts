import { packArchive } from '../../archive.ts';
import { isList } from '../../check.ts';
import type { ColumnData } from '../../compute/backend.ts';
import { Entity } from '../../ecs/ecsy.ts';
import { pickRows } from '../../mesh/ordering.ts';
import { type DeviceState, positionsOf } from '../../simulation/caches.ts';
import type { Solver } from '../../solver/parts.ts';
import { assembleSolver } from '../../solver/register.ts';
import { cachesOf } from '../../solver/upload.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import type { PairSet } from '../lifecycle/pair-set.ts';
import type { Reconciler } from '../lifecycle/reconciler.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import type { Description } from '../parts.ts';
import { copyState } from '../states.ts';
import {
  ANCHORS,
  mapValues,
  putCache,
  REDUCED_NODES,
  resuming,
  type SavedBody,
  type SavedEntity,
  type SavedNodes,
  type SavedWorld,
  SNAPSHOT_VERSION,
  type Snapshot,
} from './format.ts';
import { saveMemory } from './memory.ts';

/**
 * The simulation's contact pairs and row layout affect the last bits of a step, and are not saved. So this world is
 * also rebuilt from the saved state, and continues exactly as a restored one would.
 */
export function saveWorld(reconciler: Reconciler): Promise<Uint8Array> {
  const { channel, store, stats } = reconciler;
  reconciler.conclude();
  // The user may change the world while the device is read, so all that the host knows is taken first.
  const snapshot = describeWorld(store, stats.step);
  const commands = store.rebuildCommands(stats.step);
  const hostBodies = [...store.records.values()].map(({ hostBody }) => hostBody);
  const solver = assembleSolver(store.settings, store.register.physics);
  return channel.ask(async (simulation) => {
    const states = await simulation.deviceStates();
    const memories = await simulation.memories();
    for (const [index, hostBody] of hostBodies.entries()) {
      if (!hostBody) continue;
      const saved = snapshot.state.entities[index];
      const [state, memory] = [states.get(hostBody.id), memories.get(hostBody.id)];
      if (memory) (saved.body as SavedBody).memory = saveMemory(solver.terms, hostBody.made, memory);
      if (state) saveDeviceState(snapshot, saved, hostBody, solver, state);
    }
    channel.restartLater(resuming(commands, states, memories));
    return packArchive(SNAPSHOT_VERSION, snapshot);
  });
}

function describeWorld(store: EntityStore, step: number): Snapshot {
  const keysOf = (pairs: PairSet): number[][] =>
    pairs
      .list()
      .filter((pair) => pair.every(({ entity }) => store.records.has(entity)))
      .map((pair) => pair.map(({ key }) => key));
  const { touching, exemptions, settings } = store;
  const pairs = { touching: keysOf(touching), tangled: keysOf(exemptions.tangled), sunk: keysOf(exemptions.sunk) };
  const state: SavedWorld = { settings, step, features: {}, entities: [], ...pairs };
  const snapshot = { state, caches: {} };
  const keep = valueKeeper(store);
  for (const record of store.records.values()) {
    const { key, entity, firstName, hostBody, family } = record;
    const saved: SavedEntity = {
      key,
      name: entity.name,
      firstName: firstName === entity.name ? undefined : firstName,
      description: mapValues(record.description, keep) as Description,
      features: {},
    };
    state.entities.push(saved);
    for (const [{ key: owner, version = 1, cacheRevision: revision = 1 }, hooks] of store.features) {
      const [own, cache] = [hooks.save?.(record), hooks.saveCache?.(record)];
      if (cache !== undefined) putCache(snapshot, { owner, revision }, key, cache);
      if (own === undefined) continue;
      saved.features[owner] = own;
      state.features[owner] = { version };
    }
    if (!hostBody) continue;
    const { hasStepped, contactEnergy, made } = hostBody;
    saved.body = { state: copyState(hostBody.state), hasStepped, contactEnergy, family, pins: made.soft?.pins };
    if (made.body.nodes && !hostBody.isSimulated) saveNodes(snapshot, saved, hostBody);
  }
  for (const [{ key, version = 1 }, hooks] of store.features) {
    const shared = hooks.saveShared?.();
    if (shared !== undefined) state.features[key] = { version, shared };
  }
  return snapshot;
}

/** For `mapValues`: gives entities their keys, and long lists of numbers a type that the archive packs. */
function valueKeeper({ records }: EntityStore): (value: object) => unknown {
  const arrays = new Map<object, Float64Array>();
  return (value) => {
    // An entity that a selection was made near may have gone since.
    if (value instanceof Entity) return { entity: records.get(value)?.key };
    if (!isList(value) || [Float32Array, Float64Array, Uint32Array].some((kind) => value instanceof kind))
      return undefined;
    // Vectors and lists of objects stay in the JSON.
    if (Array.isArray(value) && (value.length <= 4 || typeof value[0] !== 'number')) return undefined;
    if (!arrays.has(value)) arrays.set(value, Float64Array.from(value as ArrayLike<number>));
    return arrays.get(value);
  };
}

function saveDeviceState(
  snapshot: Snapshot,
  saved: SavedEntity,
  hostBody: HostBody,
  solver: Solver,
  { nodes, caches }: Required<DeviceState>,
): void {
  const reorderAll = (columns: Record<string, ColumnData>): Record<string, ColumnData> =>
    Object.fromEntries(Object.entries(columns).map(([name, data]) => [name, reorder(hostBody, data)]));
  const positions = positionsOf(nodes);
  // As a step would have reported them, and as a restored world will have them.
  hostBody.moveTo(Float32Array.from(positions));
  saveNodes(snapshot, saved, hostBody, { positions, velocities: nodes.velocity });
  putCache(snapshot, ANCHORS, saved.key, reorderAll({ anchor: nodes.anchor, offset: nodes.offset }));
  for (const cache of cachesOf(solver)) {
    const rows = caches[cache.owner];
    putCache(snapshot, cache, saved.key, { nodes: reorderAll(rows.nodes), body: rows.body });
  }
}

function saveNodes(snapshot: Snapshot, saved: SavedEntity, hostBody: HostBody, given: SavedNodes = hostBody): void {
  const nodes = { positions: reorder(hostBody, given.positions), velocities: reorder(hostBody, given.velocities) };
  if (hostBody.made.soft) (saved.body as SavedBody).nodes = nodes;
  else putCache(snapshot, REDUCED_NODES, saved.key, nodes);
}

/** Copies per-node rows into the caller's order. */
function reorder<Data extends ColumnData | Float64Array>({ made, nodeIndices, positions }: HostBody, data: Data): Data {
  if (!made.soft) return data.slice() as Data;
  const kind = data.constructor as new (length: number) => Data;
  const width = (3 * data.length) / positions.length;
  return pickRows(data, nodeIndices, width, new kind(width * nodeIndices.length));
}
