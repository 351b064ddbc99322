import type { Stepper } from '../world/stepper.ts';
import { type Entity, System } from './ecsy.ts';

/**
 * When the engine's systems run in a step; lower is earlier. A system of ecsy's default priority, 0, runs first,
 * so its changes count in that same step. One above `writeBack` sees the step's results.
 */
export const Priority = { lifecycle: 100, targets: 200, simulation: 300, writeBack: 400 } as const;

abstract class EngineSystem extends System<Entity> {
  declare stepper: Stepper;

  override init(attributes?: Record<string, unknown>): void {
    this.stepper = attributes?.stepper as Stepper;
  }
}

/** Makes and changes bodies, links and sensors. A bad component fails the step, before anything has moved. */
class LifecycleSystem extends EngineSystem {
  execute(): void {
    const { reconciler } = this.stepper;
    reconciler.settle();
    reconciler.channel.reportFailure();
  }
}

/** Takes in what systems have changed since, such as the targets of new bodies. */
class TargetSystem extends LifecycleSystem {}

/** Takes in the last changes, and starts the step. Systems of higher priority wait for its frame. */
class SimulationSystem extends LifecycleSystem {
  override execute(): void {
    super.execute();
    this.stepper.start();
  }
}

/** Copies the frame into the state components. */
class WriteBackSystem extends EngineSystem {
  execute(): void {
    this.stepper.finish();
  }
}

export const SYSTEMS = [
  [LifecycleSystem, Priority.lifecycle],
  [TargetSystem, Priority.targets],
  [SimulationSystem, Priority.simulation],
  [WriteBackSystem, Priority.writeBack],
] as const;
