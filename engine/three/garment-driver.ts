import { type Entity, System, type SystemConstructor } from '../ecs/ecsy.ts';
import { findBody } from '../facade/inspect.ts';
import type { World } from '../facade/world.ts';
import type { Garment } from './garment.ts';

/** Aims a stage's garments before each step. One frame's motion is spread over its steps, since a jump would whip them. */
export class GarmentDriver {
  readonly garments = new Map<Entity, Garment>();
  /** The steps that `advance` has asked for, and that have yet to start. */
  owed = 0;
  readonly #system: SystemConstructor<System>;
  readonly #stopListening: () => void;

  constructor(readonly world: World) {
    const aim = (): void => {
      for (const garment of this.garments.values()) {
        if (!findBody(world, garment.entity)) continue;
        garment.pose();
        garment.aim(1 / Math.max(this.owed, 1));
      }
      this.owed = Math.max(this.owed - 1, 0);
    };
    this.#system = class GarmentSystem extends System {
      execute = aim;
    };
    world.registerSystem(this.#system);
    this.#stopListening = world.on('step', () => {
      for (const garment of this.garments.values()) garment.land();
    });
  }

  remove(entity: Entity): void {
    this.garments.get(entity)?.dispose();
    this.garments.delete(entity);
  }

  dispose(): void {
    this.world.unregisterSystem(this.#system);
    this.#stopListening();
  }
}
