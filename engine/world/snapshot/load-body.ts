// Makes an entity's body from a snapshot.

import type { Input } from '../../check.ts';
import type { ColumnData } from '../../compute/backend.ts';
import { ARRAY_TYPES } from '../../compute/library.ts';
import { parseIndices } from '../../mesh/input.ts';
import { pickRows } from '../../mesh/ordering.ts';
import type { Vector3 } from '../../mesh/types.ts';
import { type CachedRows, type DeviceState, positionsOf } from '../../simulation/caches.ts';
import type { Solver } from '../../solver/parts.ts';
import { cachesOf } from '../../solver/upload.ts';
import type { Cache } from '../../terms/history.ts';
import { HostBody } from '../lifecycle/host-body.ts';
import type { EntityRecord } from '../lifecycle/record.ts';
import type { EntityStore } from '../lifecycle/store.ts';
import { parseControls } from '../parse/controls.ts';
import type { State } from '../states.ts';
import { isSame } from '../values.ts';
import { exactFrame, numbersOf } from './checks.ts';
import { ANCHORS, REDUCED_NODES } from './format.ts';

/** Gives what an owner has cached for the entity. It is not `given` if it is missing, or of another revision. */
export type CacheReader = (cache: Cache) => Input;

/** Returns what the body goes on from, if it moves and is enabled. */
export function loadBody(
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

/** Returns the same nodes as the device had them, if that has been cached. */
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
