// The only module that imports ecsy. Its root module carries a hook that fetches and evaluates remote code when a
// page's address asks for it, so the parts are imported one by one.

import type { Component as ComponentBase, ComponentConstructor } from 'ecsy/src/Component.js';
import { Entity as EntityBase } from 'ecsy/src/Entity.js';
import type { System } from 'ecsy/src/System.js';
import { Types } from 'ecsy/src/Types.js';
import { World } from 'ecsy/src/World.js';
import { Input } from '../check.ts';

export { Component, type ComponentConstructor } from 'ecsy/src/Component.js';
export { Not, System, type SystemConstructor } from 'ecsy/src/System.js';
export { TagComponent } from 'ecsy/src/TagComponent.js';
export { Types } from 'ecsy/src/Types.js';

/** A field that is left out stays undefined, and takes its default when the component is read. */
export function schemaOf(...fields: string[]): ComponentConstructor<ComponentBase<unknown>>['schema'] {
  return Object.fromEntries(fields.map((field) => [field, { type: Types.Ref }]));
}

/** Is told of each change to an entity as it is made, so that no step has to look for changes. */
export interface Observer {
  changed(entity: Entity, type: object): void;
  /** Called before the component is removed or, without a type, the entity. */
  removing(entity: Entity, type?: object): void;
}

export const observers = new WeakMap<Entity, Observer>();

/** An ecsy entity that refuses a component with a misspelt field, where ecsy would only warn. */
export class Entity extends EntityBase {
  declare name: string;
  declare private _ComponentTypesToRemove: object[];
  declare private _components: Record<number, unknown>;

  /** @internal For a change that notifies neither the engine nor reactive queries. */
  getComponentQuietly<C extends ComponentBase<unknown>>(type: ComponentConstructor<C>): C | undefined {
    return this._components[componentNumbers.get(type) as number] as C | undefined;
  }

  override addComponent<C extends ComponentBase<unknown>>(
    type: ComponentConstructor<C>,
    values?: Partial<Omit<C, keyof ComponentBase<unknown>>>,
  ): this {
    if (values !== undefined) new Input(values, labelOf(this), type.name).members(...Object.keys(type.schema));
    // ecsy fails on a component that is queued twice for removal, so one that is added again leaves the queue.
    this._ComponentTypesToRemove = this._ComponentTypesToRemove.filter((removed) => removed !== type);
    super.addComponent(type, values);
    observers.get(this)?.changed(this, type);
    return this;
  }

  override getMutableComponent<C extends ComponentBase<unknown>>(type: ComponentConstructor<C>): C | undefined {
    observers.get(this)?.changed(this, type);
    return super.getMutableComponent(type);
  }

  override removeComponent<C extends ComponentBase<unknown>>(type: ComponentConstructor<C>, atOnce?: boolean): this {
    if (this.hasComponent(type)) observers.get(this)?.removing(this, type);
    return super.removeComponent(type, atOnce);
  }

  override removeAllComponents(atOnce?: boolean): void {
    for (const type of [...this.getComponentTypes()]) observers.get(this)?.removing(this, type);
    super.removeAllComponents(atOnce);
  }

  override remove(atOnce?: boolean): void {
    // A second removal would make ecsy forget some other entity.
    if (!this.alive) return;
    observers.get(this)?.removing(this);
    super.remove(atOnce);
  }
}

export function labelOf({ name, id }: Entity): string {
  return name ? `entity '${name}'` : `entity ${id}`;
}

/** What this file needs of ecsy 0.4.3 beyond its typings. */
interface Internals {
  componentsManager: { nextComponentId: number };
  systemManager: { _executeSystems: System[]; executeSystem(system: System, delta: number, time: number): void };
  entityManager: { _entityPool: { acquire(): Entity; release(): void }; processDeferredRemoval(): void };
}

/** ecsy keeps a component's number on its class, so the number must be the same in every world. */
const componentNumbers = new WeakMap<object, number>();
let componentCount = 0;

/** An ecsy world whose removed entities stay dead, and whose systems can run in two halves around an await. */
export class Registry extends World<Entity> {
  constructor() {
    super({ entityClass: Entity });
    const { entityManager } = this as unknown as Internals;
    const create = (): Entity => Reflect.construct(Entity, [entityManager]);
    // ecsy's own pool revives dead entities, and keeps a stock in proportion to all that it ever made.
    const pool = { acquire: (): Entity => Object.assign(create(), { _pool: pool }), release(): void {} };
    entityManager._entityPool = pool;
  }

  /** Without a pool, whose recycled components would keep old values alive. */
  override registerComponent<C extends ComponentBase<unknown>>(type: ComponentConstructor<C>): this {
    if (!componentNumbers.has(type)) componentNumbers.set(type, componentCount++);
    (this as unknown as Internals).componentsManager.nextComponentId = componentNumbers.get(type) as number;
    return super.registerComponent(type, false);
  }

  /** Runs the systems whose priority is above `after` and at most `upTo`. */
  executeBetween(after: number, upTo: number, delta: number, time: number): void {
    const { systemManager, entityManager } = this as unknown as Internals;
    for (const system of [...systemManager._executeSystems])
      if (system.enabled && system.priority > after && system.priority <= upTo)
        systemManager.executeSystem(system, delta, time);
    if (upTo === Infinity) entityManager.processDeferredRemoval();
  }
}

export type AnyComponent = ComponentConstructor<ComponentBase<unknown>>;
