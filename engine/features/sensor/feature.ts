import type { Input } from '../../check.ts';
import type { StepResult } from '../../simulation/protocol.ts';
import type { Events } from '../../world/events.ts';
import type { Feature } from '../../world/feature.ts';
import type { Change, FeatureHooks, Lookup, Plan } from '../../world/hooks.ts';
import { PairSet } from '../../world/lifecycle/pair-set.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { EntityStore } from '../../world/lifecycle/store.ts';
import { isSame } from '../../world/values.ts';
import { Sensor } from './description.ts';
import { HostSensor } from './host-sensor.ts';

/** Finds the bodies in a world's sensors after each step. */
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

  /** One that has gone stays a key of the map, so that the last events of its pairs can tell which end it was. */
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
