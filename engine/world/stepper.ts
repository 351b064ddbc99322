import { angularVelocityOf } from '../bodies/velocity.ts';
import type { AnyComponent, Entity, Registry } from '../ecs/ecsy.ts';
import { Priority } from '../ecs/priority.ts';
import { type Matches, registerSystems, type StepWork } from '../ecs/systems.ts';
import { BackendError, SimulationError } from '../errors.ts';
import { scaled } from '../mesh/vectors.ts';
import type { StepResult } from '../simulation/protocol.ts';
import { Budget } from './budget.ts';
import { Events } from './events.ts';
import type { Retrying } from './hooks.ts';
import type { Reconciler } from './lifecycle/reconciler.ts';
import type { EntityRecord } from './lifecycle/record.ts';
import { type EntityStore, HasBody, HasLinks } from './lifecycle/store.ts';
import { writeBackBody, writeBackContacts, writeBackLinks } from './lifecycle/write-back.ts';
import { resuming } from './snapshot/format.ts';
import { BodyState } from './states.ts';

/** Runs one step: the systems that start it, the wait for the device, and the systems that take its result. */
export class Stepper implements StepWork {
  readonly events = new Events();
  readonly failover: Failover;
  #budget?: Budget;
  /** The budget that capped the running step, or the last. */
  #enforced?: Budget;
  #running?: Promise<StepResult>;
  #arrived?: StepResult;
  readonly #matches: Matches;
  readonly #lists = new Map<Entity[], EntityRecord[]>();

  constructor(
    readonly reconciler: Reconciler,
    readonly registry: Registry,
  ) {
    this.failover = new Failover(reconciler, this.events);
    const { features, parts } = reconciler.store.register;
    const outputs = features.flatMap(({ output }) => output ?? []);
    for (const type of [...parts.all.map(({ component }) => component), BodyState, ...outputs, HasBody, HasLinks])
      registry.registerComponent(type as AnyComponent);
    const queries = Object.fromEntries(features.flatMap(({ key, query }) => (query ? [[key, query]] : [])));
    this.#matches = registerSystems(registry, this, { ...queries, bodies: [HasBody], links: [HasLinks] });
  }

  get timeBudget(): number | undefined {
    return this.#budget?.milliseconds;
  }

  set timeBudget(milliseconds: number | undefined) {
    if (milliseconds === undefined) this.#budget = undefined;
    else if (this.#budget) this.#budget.milliseconds = milliseconds;
    else this.#budget = new Budget(milliseconds);
  }

  async step(): Promise<void> {
    const { registry, events } = this;
    const { timeStep } = this.reconciler.store.settings;
    const retrying: Retrying = (work) => this.failover.retrying(work);
    const time = this.reconciler.stats.step * timeStep;
    try {
      try {
        registry.executeBetween(-Infinity, Priority.simulation, timeStep, time);
      } finally {
        await this.#wait();
      }
      registry.executeBetween(Priority.simulation, Infinity, timeStep, time + timeStep);
      for (const [{ key }, hooks] of this.reconciler.store.features) {
        // Most steps need no promise.
        const asking = hooks.betweenSteps?.(this.#recordsOf(this.#matches[key]), events, retrying);
        if (asking) await asking;
      }
    } finally {
      // Even if a user's system has thrown, a step that was started must be finished.
      this.writeBack(this.#matches);
      events.emit();
    }
  }

  reconcile(): void {
    this.reconciler.settle();
    this.reconciler.channel.reportFailure();
  }

  start(matches: Matches): void {
    const { channel, store } = this.reconciler;
    store.overlaps.separate();
    for (const [{ key }, hooks] of store.features) hooks.beforeStep?.(this.#recordsOf(matches[key]));
    channel.send(...store.exemptions.review());
    for (const { ownLinks } of this.#recordsOf(matches.links))
      for (const link of ownLinks.values()) link.wasStepped = link.isSimulated;
    for (const record of this.#recordsOf(matches.bodies)) applyTorque(store, record);
    const { maxIterations } = store.settings;
    // In every step, since a snapshot or a restore resets the simulation's cap.
    if (this.#budget || this.#enforced)
      channel.send({ type: 'cap', iterations: this.#budget?.cap(maxIterations) ?? maxIterations });
    this.#enforced = this.#budget;
    this.#running = this.failover.step();
  }

  /** Writes back the result of the running step, if any, and then applies the changes that waited for it. */
  writeBack(matches: Matches): void {
    if (!this.#running) return;
    const { channel, store } = this.reconciler;
    const { events } = this;
    const result = this.#arrived;
    this.#running = this.#arrived = undefined;
    if (result) {
      for (const record of this.#recordsOf(matches.bodies)) writeBackBody(record, result);
      for (const record of this.#recordsOf(matches.links)) writeBackLinks(record, result, events);
      store.overlaps.tell(events);
      writeBackContacts(store, result, events);
      for (const [{ key }, hooks] of store.features) hooks.afterStep?.(this.#recordsOf(matches[key]), result, events);
      events.add('step', result.stats);
    }
    channel.release();
  }

  async #wait(): Promise<void> {
    this.#arrived = await this.#running;
    if (!this.#arrived) return;
    this.reconciler.stats = this.#arrived.stats;
    this.#enforced?.learn(this.#arrived.stats);
  }

  /** The records that a query matches, in order of creation so that replays agree. The list is reused. */
  #recordsOf(match: Matches[string] | undefined): readonly EntityRecord[] {
    if (!match) return [];
    const entities = match.results;
    const records = this.#lists.get(entities) ?? [];
    this.#lists.set(entities, records);
    let count = 0;
    let isSorted = true;
    for (const entity of entities) {
      const record = this.reconciler.store.records.get(entity);
      // Its components have not been reconciled yet.
      if (!record) continue;
      isSorted &&= count === 0 || records[count - 1].key < record.key;
      records[count++] = record;
    }
    records.length = count;
    if (isSorted) return records;
    // The query's own list too, so that the next step finds it in order.
    const keyOf = (entity: Entity): number => this.reconciler.store.records.get(entity)?.key ?? 0;
    entities.sort((a, b) => keyOf(a) - keyOf(b));
    return records.sort((a, b) => a.key - b.key);
  }
}

/** A body's `torque` acts as a change of its spin at the start of each step. */
function applyTorque(store: EntityStore, record: EntityRecord): void {
  const torque = record.hostBody?.isSimulated && record.hostBody.controls.torque;
  if (!torque) return;
  store.push(record, (hostBody) => {
    const angular = angularVelocityOf(hostBody.nodes, scaled(torque, store.settings.timeStep));
    hostBody.addVelocity({ linear: [0, 0, 0], angular });
  });
}

/** Rebuilds the simulation from the last finished step, after a lost device or a step that diverged. */
class Failover {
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
