import { angularVelocityOf } from '../bodies/velocity.ts';
import { scaled } from '../mesh/vectors.ts';
import type { StepResult } from '../simulation/protocol.ts';
import { Budget } from './budget.ts';
import { Events } from './events.ts';
import { Failover } from './failover.ts';
import type { Reconciler } from './lifecycle/reconciler.ts';
import { land } from './lifecycle/write-back.ts';

/** Sees one step through: starts it, waits for its frame, and takes that in. */
export class Stepper {
  readonly events = new Events();
  readonly failover: Failover;
  #budget?: Budget;
  /** The one that capped the running step, or the last. */
  #enforced?: Budget;
  #running?: Promise<StepResult>;
  #arrived?: StepResult;

  constructor(readonly reconciler: Reconciler) {
    this.failover = new Failover(reconciler, this.events);
  }

  /** In milliseconds. */
  get timeBudget(): number | undefined {
    return this.#budget?.milliseconds;
  }

  set timeBudget(milliseconds: number | undefined) {
    if (milliseconds === undefined) this.#budget = undefined;
    else if (this.#budget) this.#budget.milliseconds = milliseconds;
    else this.#budget = new Budget(milliseconds);
  }

  start(): void {
    const { channel, store } = this.reconciler;
    store.overlaps.separate();
    channel.send(...store.needles.review(), ...store.overlaps.review());
    store.blades.send();
    for (const record of store.records.values()) {
      const { hostBody, attachment, joint } = record;
      if (attachment) attachment.wasStepped = attachment.isSimulated;
      if (joint) joint.wasStepped = joint.isSimulated;
      const torque = hostBody?.isSimulated && hostBody.controls.torque;
      if (!torque) continue;
      store.push(record, () => {
        const angular = angularVelocityOf(hostBody.nodes, scaled(torque, store.settings.timeStep));
        hostBody.addVelocity({ linear: [0, 0, 0], angular });
      });
    }
    const { maxIterations } = store.settings;
    // In every step, since a snapshot or a restore resets the simulation's cap.
    if (this.#budget || this.#enforced)
      channel.send({ type: 'cap', iterations: this.#budget?.cap(maxIterations) ?? maxIterations });
    this.#enforced = this.#budget;
    this.#running = this.failover.step();
  }

  async wait(): Promise<void> {
    this.#arrived = await this.#running;
    if (!this.#arrived) return;
    this.reconciler.stats = this.#arrived.stats;
    this.#enforced?.learn(this.#arrived.stats);
  }

  /** Takes in the frame of the step that was started, if there is one, and then the changes that waited for it. */
  finish(): void {
    if (!this.#running) return;
    const result = this.#arrived;
    this.#running = this.#arrived = undefined;
    if (result) land(this.reconciler.store, result, this.events);
    this.reconciler.channel.release();
  }
}
