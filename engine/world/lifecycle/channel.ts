import type { Command, StepResult } from '../../simulation/protocol.ts';
import type { BackendSummary, Simulator } from '../../worker/messages.ts';

/** The connection to the simulation, which takes no commands while it steps or answers a query. */
export class Channel {
  #isBusy = false;
  readonly #waiting: Command[] = [];
  readonly #deferred: (() => void)[] = [];
  readonly #failures: unknown[] = [];
  /** What the next step rebuilds the simulation from: a saved state, and every command since. */
  #replay?: Command[];

  backend: BackendSummary;

  constructor(readonly simulation: Simulator) {
    this.backend = simulation.backend;
  }

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Commands and changes wait until `release`. */
  step(): Promise<StepResult> {
    if (this.#replay) this.#rebuild(this.#replay);
    this.#isBusy = true;
    return this.simulation.step();
  }

  async ask<Answer>(question: (simulation: Simulator) => Promise<Answer>): Promise<Answer> {
    this.#isBusy = true;
    try {
      return await question(this.simulation);
    } finally {
      this.release();
    }
  }

  release(): void {
    this.#isBusy = false;
    for (const command of this.#waiting.splice(0)) this.attempt(() => this.send(command));
    for (const change of this.#deferred.splice(0)) this.attempt(change);
  }

  send(...commands: Command[]): void {
    for (const command of commands) {
      if (this.#isBusy) this.#waiting.push(command);
      else {
        this.simulation.apply(command);
        this.#replay?.push(command);
      }
    }
  }

  /** Rebuilds the simulation from commands that begin with a reset, and drops the old world's failures. */
  restart(commands: Command[]): void {
    this.#failures.length = 0;
    this.#rebuild(commands);
  }

  /** Rebuilds it while busy. The commands already include the effects of those that were waiting. */
  reload(commands: Command[]): void {
    this.#waiting.length = 0;
    this.#rebuild(commands);
  }

  /** Rebuilds it at the next step, so that queries about the last one can still be answered. */
  restartLater(commands: Command[]): void {
    this.#replay = commands;
  }

  /** For a change that depends on where the bodies are. If it has to wait and then fails, the next step reports it. */
  whenIdle(change: () => void): void {
    if (this.#isBusy) this.#deferred.push(change);
    else change();
  }

  attempt(change: () => void): void {
    try {
      change();
    } catch (error) {
      this.#failures.push(error);
    }
  }

  reportFailure(): void {
    if (this.#failures.length > 0) throw this.#failures.shift();
  }

  #rebuild(commands: Command[]): void {
    this.#replay = undefined;
    for (const command of commands) this.simulation.apply(command);
  }
}
