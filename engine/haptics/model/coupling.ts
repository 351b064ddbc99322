import { Input } from '../../check.ts';
import { type Entity, labelOf, observers, System } from '../../ecs/ecsy.ts';
import { Priority } from '../../ecs/priority.ts';
import type { World } from '../../facade/world.ts';
import { HapticProbe } from '../../features/rigid/description.ts';
import type { Reconciler } from '../../world/lifecycle/reconciler.ts';
import type { EntityRecord } from '../../world/lifecycle/record.ts';
import type { LocalModel } from './local-model.ts';
import { type Hand, Modeller } from './modeller.ts';

export interface Devices {
  /** Nothing, unless it is open and has given a pose. */
  handOf(name: string): Hand | undefined;
  /** Without a model, the device has lost its probe. */
  publish(name: string, model?: LocalModel): void;
}

interface Tie {
  entity: Entity;
  pulled: Hand;
  modeller: Modeller;
}

/** Before each step, pulls the probes to their devices, and after it, publishes their models. Returns how to stop. */
export function couple(world: World, devices: Devices): () => void {
  let ties = new Map<string, Tie>();
  const reconcilerOf = (entity: Entity): Reconciler => observers.get(entity) as Reconciler;
  const liveRecordOf = (entity: Entity): EntityRecord | undefined => {
    const record = entity.alive ? reconcilerOf(entity).store.records.get(entity) : undefined;
    return record?.hostBody?.isSimulated && record.description.hapticProbe ? record : undefined;
  };

  class PullSystem extends System<Entity> {
    static override queries = { probes: { components: [HapticProbe] } };

    execute(): void {
      const next = new Map<string, Tie>();
      for (const entity of this.queries.probes.results) {
        const name = liveRecordOf(entity)?.description.hapticProbe?.device as string | undefined;
        const pulled = name === undefined ? undefined : devices.handOf(name);
        if (name === undefined || !pulled) continue;
        const [rival, old] = [next.get(name), ties.get(name)];
        if (rival)
          new Input(name, labelOf(entity), 'hapticProbe.device').fail(
            `is '${name}', which moves ${labelOf(rival.entity)} already; give each probe a device of its own`,
          );
        next.set(name, { entity, pulled, modeller: old?.entity === entity ? old.modeller : new Modeller() });
        world.setTarget(entity, { position: pulled.position, rotation: pulled.rotation });
      }
      for (const name of ties.keys()) if (!next.has(name)) devices.publish(name);
      ties = next;
    }
  }

  class ModelSystem extends System<Entity> {
    execute(): void {
      for (const [name, { entity, pulled, modeller }] of ties) {
        const [record, latest] = [liveRecordOf(entity), devices.handOf(name)];
        if (record && latest) devices.publish(name, modeller.build(reconcilerOf(entity).store, record, pulled, latest));
      }
    }
  }

  world.registerSystem(PullSystem, { priority: Priority.targets + 1 });
  world.registerSystem(ModelSystem, { priority: Priority.writeBack + 1 });
  return () => void world.unregisterSystem(PullSystem).unregisterSystem(ModelSystem);
}
