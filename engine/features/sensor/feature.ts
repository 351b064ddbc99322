import type { Geometry } from '../../bodies/body.ts';
import { findOverlap } from '../../bodies/overlap.ts';
import { type Frame, placeFrame, placePoints } from '../../bodies/pose.ts';
import { geometryOf } from '../../bodies/shape.ts';
import type { Input } from '../../check.ts';
import { isClosed } from '../../mesh/topology.ts';
import type { Vector3 } from '../../mesh/types.ts';
import type { StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../../world/events.ts';
import type { Feature } from '../../world/feature.ts';
import { readFields } from '../../world/fields.ts';
import type { Change, FeatureHooks, Lookup, Plan } from '../../world/hooks.ts';
import { PairSet } from '../../world/lifecycle/pair-set.ts';
import type { Dependant, EntityRecord, Finder } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { areNear, boxOf } from '../../world/overlap/bounds.ts';
import { parsePose } from '../../world/parse/controls.ts';
import { isSame } from '../../world/values.ts';
import { parseShape } from '../rigid/parse.ts';
import { SENSOR_FIELDS, Sensor } from './description.ts';

export class Sensors implements FeatureHooks {
  /** Each sensor with the bodies in it. */
  readonly sensed = new PairSet();
  readonly #sensors = new WeakMap<EntityRecord, HostSensor | undefined>();

  constructor(readonly store: EntityStore) {}

  has(record: EntityRecord): boolean {
    return this.#sensors.get(record) !== undefined;
  }

  plan({ record, before, after, input, find, next }: Change): Plan | undefined {
    if (after.sensor && next)
      input.member('sensor').fail('cannot share an entity with a body; spawn it apart, with that body as `on`');
    if (isSame(before.sensor, after.sensor) && isSame(before.transform, after.transform)) return undefined;
    const sensor = after.sensor && new HostSensor(record, input, find);
    return { commit: () => this.#set(record, sensor) };
  }

  drop(record: EntityRecord, part: string): void {
    if (part === 'sensor') this.#set(record, undefined);
  }

  afterStep(records: readonly EntityRecord[], { stats: { step } }: StepResult, events: Events): void {
    const { sensed, store } = this;
    for (const record of records)
      for (const body of (record.isEnabled && this.#sensors.get(record)?.sense(store.records.values())) || [])
        if (sensed.add(record, body, step)) events.add('sensorEnter', { sensor: record.entity, body: body.entity });
    for (const pair of sensed.list(step)) {
      sensed.delete(...pair);
      const [sensor, body]: EntityRecord[] = this.#sensors.has(pair[0]) ? pair : pair.reverse();
      events.add('sensorExit', { sensor: sensor.entity, body: body.entity });
    }
  }

  save(record: EntityRecord): unknown {
    const partners = this.#sensors.has(record) ? this.sensed.partnersOf(record) : [];
    const bodies = partners.filter(({ entity }) => this.store.records.has(entity)).map(({ key }) => key);
    return bodies.length > 0 ? { bodies: bodies.sort((a, b) => a - b) } : undefined;
  }

  load(record: EntityRecord, saved: Input, { find, recordAt }: Lookup): void {
    const { description } = record;
    if (saved.given) this.#sensors.set(record, undefined);
    if (description.sensor) this.#set(record, new HostSensor(record, record.input(description), find));
    for (const { value } of saved.optional((given) => given.member('bodies').items()) ?? [])
      this.sensed.add(record, recordAt(value));
  }

  /** A removed sensor stays a key of the map, so that its exit events can tell it from the body. */
  #set(record: EntityRecord, next: HostSensor | undefined): void {
    const old = this.#sensors.get(record);
    old?.on?.carried.delete(old);
    if (old || next) this.#sensors.set(record, next);
    next?.on?.carried.add(next);
  }
}

export const sensorFeature: Feature<Sensors> = {
  key: 'sensor',
  parts: [{ name: 'sensor', component: Sensor, standsAlone: true }],
  query: [Sensor],
  start: (store) => new Sensors(store),
};

/** A sensor is tested on the host, after each step. */
class HostSensor implements Dependant {
  readonly part = 'sensor';
  readonly on?: EntityRecord;
  readonly #geometry: Geometry;
  readonly #frame: Frame;
  readonly #mask: number;

  constructor(
    readonly owner: EntityRecord,
    entity: Input,
    find: Finder,
  ) {
    const { shape, on, collisionMask } = readFields(entity.member('sensor'), SENSOR_FIELDS);
    const pose = parsePose(entity.member('transform').or({}));
    const geometry = geometryOf(parseShape(shape, pose), pose.scale);
    for (const part of geometry.parts) if (part.triangles.length > 0 && isClosed(part.triangles)) part.fill = 'inside';
    this.#geometry = geometry;
    this.#frame = pose;
    this.#mask = collisionMask;
    this.on = on.optional(find);
    if (this.on?.hostBody?.made.soft) on.fail('must be a collider; a soft body has no frame to carry it');
  }

  /** The moving bodies that are in it, wholly or partly. */
  sense(records: Iterable<EntityRecord>): EntityRecord[] {
    const carrier = this.on?.hostBody;
    if (carrier && !carrier.isSimulated) return [];
    const { position, rotation } = carrier ? placeFrame(this.#frame, carrier.frame) : this.#frame;
    const placed = { ...this.#geometry, positions: placePoints(this.#geometry.positions, { position, rotation }) };
    const box = boxOf(placed.positions);
    const margin = placed.fill === 'behind' ? Infinity : placed.thickness;
    const found: EntityRecord[] = [];
    for (const record of records) {
      const { hostBody } = record;
      if (!hostBody?.isSimulated || !hostBody.body.nodes || hostBody === carrier) continue;
      if (!(hostBody.controls.parameters.group & this.#mask) || !areNear(box, hostBody.bounds, margin)) continue;
      const { surface } = hostBody;
      // One vertex settles most cases, and needs none of the full test's memory.
      if (findOverlap(placed, nearestVertex(surface, box.min, box.max)) || findOverlap(placed, surface))
        found.push(record);
    }
    return found;
  }
}

const NONE = new Uint32Array();

/** The vertex that is nearest to the middle of a box, as a sphere of next to no size. */
function nearestVertex({ positions }: Geometry, min: Vector3, max: Vector3): Geometry {
  let [nearest, least] = [0, Infinity];
  for (let at = 0; at < positions.length; at += 3) {
    let square = 0;
    for (let axis = 0; axis < 3; axis++) square += (positions[at + axis] - (min[axis] + max[axis]) / 2) ** 2;
    if (square >= least) continue;
    nearest = at;
    least = square;
  }
  const vertex = positions.slice(nearest, nearest + 3);
  return { positions: vertex, edges: NONE, triangles: NONE, fill: 'none', thickness: 1e-12 };
}
