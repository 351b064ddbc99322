/** Runs steps and queries in order, and turns a game loop's frames into fixed steps. */
export class Clock {
  /** How far to blend from the step before the last finished one to that one. */
  interpolation = 1;
  #tail: Promise<unknown> = Promise.resolve();
  #tasks = 0;
  #steps = 0;
  /** Time that `advance` has been given and has not yet spent, in steps. */
  #owed = 0;
  /** From a step that `advance` started, and that nobody awaits. */
  #unreported?: { error: unknown };

  constructor(
    readonly runStep: () => Promise<void>,
    readonly maxCatchUp?: number,
  ) {}

  get isIdle(): boolean {
    return this.#tasks === 0;
  }

  enqueue<Result>(task: () => Result | Promise<Result>): Promise<Result> {
    this.#tasks++;
    const result = this.#tail.then(task).finally(() => this.#tasks--);
    this.#tail = result.catch(() => {});
    return result;
  }

  /** Afterwards `interpolation` is `share`. */
  step(share = 1): Promise<void> {
    this.#steps++;
    return this.enqueue(() =>
      this.runStep().finally(() => {
        this.#steps--;
        this.interpolation = share;
      }),
    );
  }

  advance(seconds: number, timeStep: number): number {
    const unreported = this.#unreported;
    this.#unreported = undefined;
    if (unreported) throw unreported.error;
    this.#owed += seconds / timeStep;
    // Frames of exactly one time step must not fall short by rounding.
    const due = Math.floor(this.#owed + 1e-6);
    this.#owed -= due;
    const most = this.maxCatchUp ?? Math.max(2, Math.ceil(1 / 30 / timeStep - 1e-6));
    const started = Math.max(0, Math.min(due, most - this.#steps));
    // The blend belongs to these steps, so it waits for them. What is drawn then trails by the same in every frame.
    const share = Math.max(this.#owed, 0);
    for (let index = 1; index <= started; index++)
      this.step(index < started ? 1 : share).catch((error: unknown) => {
        this.#unreported ??= { error };
      });
    // After time has been dropped the share may be less than before, but nothing is drawn going backwards.
    if (started === 0) void this.enqueue(() => (this.interpolation = Math.max(this.interpolation, share)));
    return started;
  }
}
