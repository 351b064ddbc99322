import { Entity, labelOf, type Observer, observers } from '../../ecs/ecsy.ts';
import { StaleError } from '../../errors.ts';
import type { Stats } from '../../simulation/protocol.ts';
import type { Simulator } from '../../worker/messages.ts';
import type { Register } from '../feature.ts';
import type { Plan } from '../hooks.ts';
import type { Description, Parts } from '../parts.ts';
import { copyValue, isSame } from '../values.ts';
import { type BodyPlan, planBody } from './body-plan.ts';
import { Channel } from './channel.ts';
import { Edit, type Restart } from './edit.ts';
import type { HostBody } from './host-body.ts';
import { type BodyRecord, EntityRecord, type Finder } from './record.ts';
import { EntityStore } from './store.ts';

export const NO_STEP: Readonly<Stats> = {
  step: 0,
  iterations: 0,
  converged: true,
  contacts: 0,
  candidates: 0,
  sweeps: 0,
  rebuilds: 0,
  submissions: 0,
  milliseconds: 0,
};

/** Thrown to postpone planning a link to a body that is about to be rebuilt. */
const TOO_EARLY = Symbol('too early');

interface Plans {
  body?: BodyPlan;
  features: Plan[];
}

/** Keeps the records in line with the entities' components. */
export class Reconciler implements Observer {
  readonly channel: Channel;
  readonly parts: Parts;
  store: EntityStore;
  stats = NO_STEP;
  #nextKey = 0;
  /** The components that have been touched since they were last read. */
  readonly #changes = new Map<Entity, Set<string>>();
  /** Set while the engine itself edits components, so that it ignores its own changes. */
  #isWriting = false;
  /** During `settle`, the new bodies. */
  #arrivals?: EntityRecord[];

  constructor(simulation: Simulator, register: Register) {
    this.parts = register.parts;
    this.channel = new Channel(simulation);
    this.store = new EntityStore(this.channel, simulation.settings, register);
  }

  changed(entity: Entity, type: object): void {
    const name = !this.#isWriting && entity.alive && this.parts.nameOf(type);
    if (name) this.#touch(entity, [name]);
  }

  removing(entity: Entity, type?: object): void {
    if (this.#isWriting) return;
    const record = this.store.records.get(entity);
    if (type) {
      this.changed(entity, type);
      const name = this.parts.nameOf(type);
      if (!record || !name) return;
      const { body, goesWith = '' } = this.parts.get(name);
      // A solid that loses its capsule keeps its body.
      if (!(body && record.description[goesWith])) this.#drop(record, name);
      return;
    }
    if (record) for (const name of this.parts.names) this.#drop(record, name);
    if (record) this.store.delete(record);
    this.#changes.delete(entity);
  }

  check(entity: Entity): void {
    if (observers.get(entity) !== this) throw new StaleError(`${labelOf(entity)} belongs to another world`);
    if (!entity.alive) throw new StaleError(`${labelOf(entity)} has been removed`);
  }

  /** If the entity has no body yet, what has been added to it is made first. */
  recordOf(entity: Entity): EntityRecord | undefined {
    this.check(entity);
    if (!this.store.records.get(entity)?.hostBody) this.catchUp(entity);
    return this.store.records.get(entity);
  }

  catchUp(entity: Entity): void {
    if (this.#changes.has(entity)) this.#update(entity);
  }

  readonly find: Finder = (input) => {
    if (!(input.value instanceof Entity)) return input.expected('an entity from spawn or createEntity');
    const record = this.recordOf(input.value);
    if (!record?.hostBody) input.fail(`is ${labelOf(input.value)}, which has no body`);
    return record as BodyRecord;
  };

  /** The entities that have, or are about to have, any of the engine's parts. */
  described(): Entity[] {
    return [...new Set([...this.store.records.keys(), ...this.#changes.keys()])];
  }

  /** Gives components these fields, and acts on them. If that fails, they are as they were. */
  set(entity: Entity, parts: Description, restart: Restart = {}): void {
    const names = Object.keys(parts);
    const backups = Object.fromEntries(names.map((name) => [name, this.parts.read(entity, name)]));
    try {
      this.#write(entity, parts);
      this.#touch(entity, names);
      this.#update(entity, restart);
    } catch (error) {
      this.#write(entity, backups);
      this.#touch(entity, names);
      throw error;
    }
  }

  /** Acts on all changes to components. New bodies are admitted last, so that their joints are known by then. */
  settle(): void {
    if (this.#changes.size === 0) return;
    const arrivals: EntityRecord[] = [];
    this.#arrivals = arrivals;
    for (const entity of this.#changes.keys()) this.channel.attempt(() => this.#updateOrRevert(entity));
    this.#arrivals = undefined;
    for (const record of arrivals) this.channel.attempt(() => this.#admit(record));
  }

  /** Before a snapshot or a query: acts on all changes, and separates the bodies that overlap. */
  conclude(): void {
    this.settle();
    this.store.overlaps.separate();
  }

  /** Gives an entity's components a description whose parts the caller has made, or is about to. */
  describe(entity: Entity, description: Description): EntityRecord {
    const record = this.store.records.get(entity) ?? this.store.add(new EntityRecord(entity, this.#nextKey++));
    record.description = description;
    this.#revert(entity);
    return record;
  }

  /** Switches to a restored store, and updates the entities to match. */
  replace(store: EntityStore): void {
    this.#quietly(() => {
      for (const entity of this.described()) if (!store.records.has(entity)) entity.remove();
    });
    this.store = store;
    this.#changes.clear();
    for (const record of store.records.values()) {
      this.#revert(record.entity);
      this.store.show(record);
      this.#nextKey = Math.max(this.#nextKey, record.key + 1);
    }
  }

  #touch(entity: Entity, names: readonly string[]): void {
    this.#changes.set(entity, new Set([...(this.#changes.get(entity) ?? []), ...names]));
  }

  #updateOrRevert(entity: Entity): void {
    try {
      this.#update(entity);
    } catch (error) {
      this.#changes.delete(entity);
      this.#revert(entity);
      throw error;
    }
  }

  /** Applies the entity's changed components. If they are refused, they stay marked as changed. */
  #update(entity: Entity, restart: Restart = {}): void {
    const { store, channel } = this;
    const names = [...(this.#changes.get(entity) ?? [])];
    this.#changes.delete(entity);
    const known = store.records.get(entity);
    const record = known ?? store.add(new EntityRecord(entity, this.#nextKey++));
    const edit = new Edit(this.parts, record, names, restart);
    try {
      const after = edit.appliedTo(record.expected);
      // What a body or a link keeps is known only when the step has finished.
      const mustWait = channel.isBusy && (record.hostBody || record.ownLinks.size > 0 || record.waiting);
      const plans = this.#plan(record, after, edit.restart);
      if (plans && !mustWait) this.#commit(record, after, plans);
      else this.#postpone(record, edit, after, plans?.body?.hostBody);
      Object.assign(record.held, edit.held);
    } catch (error) {
      if (!known) store.delete(record);
      this.#touch(entity, names);
      throw error;
    }
  }

  /** Checks a description. It returns no plans for a link to a body that is about to be rebuilt. */
  #plan(record: EntityRecord, after: Description, restart: Restart): Plans | undefined {
    const find: Finder = (input) => {
      const found = this.find(input);
      if (this.channel.isBusy && found !== record && found.upcoming !== found.hostBody) throw TOO_EARLY;
      return found;
    };
    const { hostBody } = record;
    try {
      const body = planBody(this.store, record, after, restart, this.stats.step);
      // The entity's own links have to see the body as it will be.
      record.hostBody = body?.hostBody;
      const bodies = { old: hostBody, next: body?.hostBody, isPlaced: body?.isPlaced ?? false };
      const change = { record, before: record.description, after, input: record.input(after), find, ...bodies };
      return { body, features: this.store.collect((hooks) => hooks.plan?.(change)) };
    } catch (error) {
      if (!hostBody) this.#dropDependants(record);
      if (error !== TOO_EARLY) throw error;
      return undefined;
    } finally {
      record.hostBody = hostBody;
    }
  }

  #commit(record: EntityRecord, after: Description, { body, features }: Plans): void {
    const plans = body ? [body, ...features] : features;
    for (const plan of plans) plan.check?.();
    record.description = after;
    for (const plan of plans) plan.commit();
    this.store.show(record);
    if (!record.hostBody || record.hostBody.isSimulated) return;
    if (this.#arrivals) this.#arrivals.push(record);
    else this.channel.whenIdle(() => this.#admit(record));
  }

  #postpone(record: EntityRecord, edit: Edit, description: Description, planned?: HostBody): void {
    const { entity } = record;
    const hostBody = planned && planned !== record.hostBody ? planned : record.upcoming;
    const waiting = { description, hostBody };
    record.waiting = waiting;
    this.channel.whenIdle(() => {
      if (!entity.alive) return;
      try {
        const after = edit.appliedTo(record.description);
        this.#commit(record, after, this.#plan(record, after, edit.restart) as Plans);
      } finally {
        if (record.waiting === waiting) {
          record.waiting = undefined;
          // They differ if this edit or an earlier one has been refused.
          const stale = this.parts.names.filter((name) => !isSame(waiting.description[name], record.description[name]));
          this.#revert(entity, stale);
        }
      }
    });
  }

  /** A new body that cannot be admitted is taken off. */
  #admit(record: EntityRecord): void {
    const { hostBody, entity } = record;
    if (!hostBody || hostBody.isSimulated || !record.isEnabled) return;
    try {
      this.store.overlaps.check(record, hostBody);
      this.store.admit(record);
    } catch (error) {
      for (const name of this.parts.bodyNames) this.parts.write(entity, name, undefined);
      throw error;
    }
  }

  /** Gives components their last accepted values. */
  #revert(entity: Entity, names = this.parts.names): void {
    const record = this.store.records.get(entity);
    for (const name of names) {
      const fields = copyValue(record?.description[name]);
      this.#write(entity, { [name]: fields });
      if (record) record.held[name] = fields;
    }
  }

  #write(entity: Entity, parts: Description, names = Object.keys(parts)): void {
    this.#quietly(() => {
      for (const name of names) this.parts.write(entity, name, parts[name]);
    });
  }

  #quietly(edit: () => void): void {
    const wasWriting = this.#isWriting;
    this.#isWriting = true;
    try {
      edit();
    } finally {
      this.#isWriting = wasWriting;
    }
  }

  /** Removes at once the body, link or sensor that a component stood for. */
  #drop(record: EntityRecord, name: string): void {
    const { store, parts } = this;
    const { body, standsAlone } = parts.get(name);
    if (!body && !standsAlone) return;
    if (body && record.hostBody) {
      this.#dropDependants(record);
      store.evict(record);
      store.discard(record);
      record.hostBody = record.family = undefined;
      store.exemptions.noteBody(record);
    }
    const companions = parts.names.filter((other) => parts.get(other).goesWith === name && record.description[other]);
    for (const part of [name, ...companions]) {
      store.setLink(record, part, undefined);
      for (const hooks of store.features.values()) hooks.drop?.(record, part);
      record.forget(part);
    }
    this.#write(record.entity, {}, companions);
    store.show(record);
  }

  /** Removes the parts that depend on a body, and the entities that had nothing else. */
  #dropDependants(record: EntityRecord): void {
    for (const { owner, part } of [...record.links, ...record.carried]) {
      this.parts.write(owner.entity, part, undefined);
      if (owner !== record && !this.parts.isWhole(owner.description)) owner.entity.remove();
    }
  }
}
