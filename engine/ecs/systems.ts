import { type AnyComponent, type Entity, type Registry, System } from './ecsy.ts';
import { Priority } from './priority.ts';

/** The entities that each named query matches, kept up to date by ecsy. */
export type Matches = Record<string, { results: Entity[] }>;

export interface StepWork {
  /** Acts on the components that have changed. A bad one fails the step, before anything has moved. */
  reconcile(): void;
  start(matches: Matches): void;
  writeBack(matches: Matches): void;
}

/**
 * Registers the engine's systems, with a query for each of these sets of components. Returns what those match, for the
 * work that cannot be a system since it must wait for the device.
 */
export function registerSystems(registry: Registry, work: StepWork, wanted: Record<string, AnyComponent[]>): Matches {
  const queries = Object.fromEntries(Object.entries(wanted).map(([name, components]) => [name, { components }]));

  class LifecycleSystem extends System<Entity> {
    execute(): void {
      work.reconcile();
    }
  }

  /** Runs again to pick up what users' systems have changed since, such as the targets of new bodies. */
  class TargetSystem extends LifecycleSystem {}

  /** Systems of higher priority wait for the result of the step that this one starts. */
  class SimulationSystem extends System<Entity> {
    static override queries = queries;

    execute(): void {
      work.reconcile();
      work.start(this.queries);
    }
  }

  class WriteBackSystem extends System<Entity> {
    static override queries = queries;

    execute(): void {
      work.writeBack(this.queries);
    }
  }

  registry.registerSystem(LifecycleSystem, { priority: Priority.lifecycle });
  registry.registerSystem(TargetSystem, { priority: Priority.targets });
  registry.registerSystem(SimulationSystem, { priority: Priority.simulation });
  registry.registerSystem(WriteBackSystem, { priority: Priority.writeBack });
  return registry.getSystem(WriteBackSystem).queries;
}
