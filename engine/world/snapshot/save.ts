import { packArchive } from '../../archive.ts';
import { isList } from '../../check.ts';
import type { ColumnData } from '../../compute/backend.ts';
import { Entity } from '../../ecs/ecsy.ts';
import { renumberBonds } from '../../features/attachment/host-attachment.ts';
import { numberingOf } from '../../features/cutting/layout.ts';
import { saveIncisions } from '../../features/cutting/saving.ts';
import { saveNeedle } from '../../features/needle/saving.ts';
import { storeCuts } from '../../mesh/cutting/storage.ts';
import { pickRows } from '../../mesh/ordering.ts';
import { positionsOf } from '../../simulation/caches.ts';
import type { HostBody } from '../lifecycle/host-body.ts';
import type { PairSet } from '../lifecycle/pair-set.ts';
import type { Reconciler } from '../lifecycle/reconciler.ts';
import type { EntityRecord, Link } from '../lifecycle/record.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import type { Description } from '../parts.ts';
import { copyState } from '../states.ts';
import {
  mapValues,
  type SavedBody,
  type SavedEntity,
  type SavedLink,
  type SavedWorld,
  SNAPSHOT_VERSION,
  withHistories,
} from './format.ts';
import { saveMemory } from './memory.ts';

/**
 * The simulation's lists of pairs and the places of its rows sway the last bits of a step, and are not saved. So the
 * world goes on from what was saved, just as a restored one will.
 */
export function saveWorld(reconciler: Reconciler): Promise<Uint8Array> {
  const { channel, store, stats } = reconciler;
  reconciler.conclude();
  // The user may change the world while the device is read, so all that the host knows is taken first.
  const saved = describeWorld(store, stats.step);
  const reloading = store.reloading(stats.step);
  const hostBodies = [...store.records.values()].map(({ hostBody }) => hostBody);
  return channel.ask(async (simulation) => {
    const histories = await simulation.histories();
    const memories = await simulation.memories();
    for (const [index, hostBody] of hostBodies.entries()) {
      const memory = hostBody && memories.get(hostBody.id);
      if (memory) (saved.entities[index].body as SavedBody).memory = saveMemory(hostBody.made, memory);
      const history = hostBody && histories.get(hostBody.id);
      if (!history) continue;
      hostBody.moveTo(positionsOf(history));
      const nodes = Object.entries(history.nodes).map(([name, data]) => [name, reorder(hostBody, data)]);
      (saved.entities[index].body as SavedBody).history = { ...history, nodes: Object.fromEntries(nodes) };
    }
    channel.restartLater(withHistories(reloading, histories, memories));
    return packArchive(SNAPSHOT_VERSION, saved);
  });
}

function describeWorld(store: EntityStore, step: number): SavedWorld {
  const arrays = new Map<object, Float64Array>();
  const keep = (value: object): unknown => {
    // An entity that a selection was made near may have gone since.
    if (value instanceof Entity) return { entity: store.records.get(value)?.key };
    if (!isList(value) || [Float32Array, Float64Array, Uint32Array].some((kind) => value instanceof kind))
      return undefined;
    // Vectors and lists of objects stay in the JSON.
    if (Array.isArray(value) && (value.length <= 4 || typeof value[0] !== 'number')) return undefined;
    if (!arrays.has(value)) arrays.set(value, Float64Array.from(value as ArrayLike<number>));
    return arrays.get(value);
  };
  const keysOf = (pairs: PairSet): number[][] =>
    pairs
      .list()
      .filter((pair) => pair.every(({ entity }) => store.records.has(entity)))
      .map((pair) =>
        (pairs === store.sensed && store.sensors.has(pair[1]) ? pair.reverse() : pair).map(({ key }) => key),
      );
  return {
    settings: store.settings,
    air: store.air,
    step,
    entities: [...store.records.values()].map((record) => ({
      key: record.key,
      name: record.entity.name,
      firstName: record.firstName === record.entity.name ? undefined : record.firstName,
      description: mapValues(record.description, keep) as Description,
      body: record.hostBody && describeBody(record.hostBody),
      family: record.family,
      needle: saveNeedle(store, record),
      incisions: saveIncisions(store, record),
      ...structuredClone(describeLinks(record)),
    })),
    touching: keysOf(store.touching),
    sensed: keysOf(store.sensed),
    tangled: keysOf(store.exemptions.tangled),
    sunk: keysOf(store.exemptions.sunk),
  };
}

function describeBody(hostBody: HostBody): SavedBody {
  const { state, target, contactEnergy, made, positions, velocities } = hostBody;
  const { mesh, shape } = made.soft?.cuts ?? {};
  const [cuts, numbering] = [mesh && storeCuts(mesh), shape && numberingOf(shape)];
  const saved = { state: copyState(state), target, contactEnergy, pins: made.soft?.pins, cuts, numbering };
  if (!hostBody.body.nodes || hostBody.isSimulated) return saved;
  return { ...saved, positions: reorder(hostBody, positions), velocities: reorder(hostBody, velocities) };
}

/** A copy of rows for each node, in the caller's order. */
function reorder<Data extends ColumnData | Float64Array>({ made, nodeIndices, positions }: HostBody, data: Data): Data {
  if (!made.soft) return data.slice() as Data;
  const kind = data.constructor as new (length: number) => Data;
  const width = (3 * data.length) / positions.length;
  return pickRows(data, nodeIndices, width, new kind(width * nodeIndices.length));
}

function describeLinks({ attachment, joint }: EntityRecord): Pick<SavedEntity, 'attachment' | 'joint'> {
  const endsOf = ({ body, to }: Link): SavedLink => ({ body: body.key, to: to?.key });
  const orderOf = (record?: EntityRecord): Uint32Array | undefined => record?.hostBody?.made.soft?.shape.ordering.order;
  return {
    attachment: attachment && {
      ...endsOf(attachment),
      bonds: renumberBonds(attachment.bonds, orderOf(attachment.body), orderOf(attachment.to)),
      force: attachment.state.force,
      energy: attachment.energy,
    },
    joint: joint && {
      ...endsOf(joint),
      frames: joint.frames,
      history: joint.history,
      force: joint.state.force,
      torque: joint.state.torque,
    },
  };
}
