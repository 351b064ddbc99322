import { BackendError, SimulationError } from '../errors.ts';
import type { StepResult } from '../simulation/protocol.ts';
import type { Events } from './events.ts';
import type { Reconciler } from './lifecycle/reconciler.ts';
import { resuming } from './snapshot/format.ts';

/** Builds the simulation again from the last finished step, after a lost device or a step that was not finite. */
export class Failover {
  constructor(
    readonly reconciler: Reconciler,
    readonly events: Events,
  ) {}

  /** The channel stays busy, as after its own `step`. */
  async step(): Promise<StepResult> {
    const { channel } = this.reconciler;
    const result = await this.retrying(() => channel.step());
    if (result.diverged.length === 0) return result;
    const { byId } = this.reconciler.store;
    const labels = result.diverged.flatMap((id) => byId.get(id)?.label ?? []);
    await this.#reload();
    throw new SimulationError(labels, result.stats.step);
  }

  /** Runs work that uses the channel, and again on a new back end if the device is lost. */
  async retrying<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    for (;;) {
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof BackendError && (await this.#replaceBackend(error)))) throw error;
      }
    }
  }

  async #replaceBackend(cause: BackendError): Promise<boolean> {
    const { channel } = this.reconciler;
    const replace = async (): Promise<'lost' | 'full' | undefined> => {
      const replacement = await channel.simulation.replaceBackend().catch(() => undefined);
      if (!replacement) return undefined;
      channel.backend = replacement.backend;
      await this.#reload();
      this.events.add('deviceLost', { message: cause.message, backend: replacement.backend.kind });
      return replacement.loss;
    };
    // A device that is out of memory is an error all the same, though the world goes on.
    return (await (channel.isBusy ? replace() : channel.ask(replace))) === 'lost';
  }

  async #reload(): Promise<void> {
    const { channel, stats } = this.reconciler;
    const memories = await channel.simulation.checkpoint();
    const { store } = this.reconciler;
    for (const { hostBody } of store.records.values()) if (hostBody) hostBody.hasPairs = false;
    channel.reload(resuming(store.rebuildCommands(stats.step, true), new Map(), memories));
  }
}
