import { BackendError } from '../errors.ts';
import type { Command, Settings, StepResult } from '../simulation/protocol.ts';
import type { BackendSummary, Opening, Port, Question, Reply, Request, Simulator, StepAnswer } from './messages.ts';
import { Mirror } from './mirror.ts';

/** The world's end of the line to a worker. */
export interface Line extends Port<Request, Reply> {
  /** Hears that the worker could not start, or has died. */
  onLoss(listener: (cause: string) => void): void;
  /** Says whether a reply is awaited. An idle worker must not keep Node from ending. */
  setAwaited?(isAwaited: boolean): void;
}

/** Has the far end make a simulation, and returns what stands for it here. */
export async function connectSimulation(line: Line, opening: Opening): Promise<Simulator> {
  const remote = new Remote(line, opening.settings);
  const dispose = (): void => remote.close();
  const summary = await remote.request<BackendSummary>({ type: 'open', ...opening }).catch((error: unknown) => {
    dispose();
    throw error;
  });
  const known = {
    backend: { ...summary, dispose },
    get settings(): Settings {
      return remote.settings;
    },
    apply: (command: Command) => remote.apply(command),
    step: () => remote.step(),
  };
  // Every other method is a question, so that a new one needs no word here. With a `then` it would pass for a promise.
  return new Proxy(known, {
    get: (target, name) =>
      name in target || name === 'then' || typeof name === 'symbol'
        ? Reflect.get(target, name)
        : (...given: unknown[]) => remote.request({ type: 'ask', question: name as Question, given }),
  }) as Simulator;
}

class Remote {
  readonly #line: Line;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #loss?: string;
  #mirror?: Mirror<Omit<StepResult, 'stats'>>;
  #spare?: Float64Array<ArrayBuffer>;

  constructor(
    line: Line,
    public settings: Settings,
  ) {
    this.#line = line;
    line.listen((reply) => this.#waiting.shift()?.(reply));
    line.onLoss((cause) => this.#lose(cause));
  }

  apply(command: Command): void {
    if (command.type === 'reset') this.settings = command.settings;
    if (!this.#loss) this.#line.send({ type: 'apply', command });
  }

  async step(): Promise<StepResult> {
    const spare = this.#spare;
    this.#spare = undefined;
    const answer = await this.request<StepAnswer>({ type: 'step', spare }, spare && [spare.buffer]);
    if ('whole' in answer) this.#mirror = new Mirror(answer.whole);
    const mirror = this.#mirror as Mirror<Omit<StepResult, 'stats'>>;
    if ('numbers' in answer) {
      mirror.update(answer.numbers);
      this.#spare = answer.numbers;
    }
    return { stats: answer.stats, ...mirror.data };
  }

  async request<Answer>(request: Request, transfer?: ArrayBuffer[]): Promise<Answer> {
    if (this.#loss) throw new BackendError(this.#loss);
    this.#line.send(request, transfer);
    this.#line.setAwaited?.(true);
    const reply = await new Promise<Reply>((resolve) => this.#waiting.push(resolve));
    this.#line.setAwaited?.(this.#waiting.length > 0);
    if ('failure' in reply) throw new BackendError(reply.failure);
    return reply.answer as Answer;
  }

  close(): void {
    this.#line.send({ type: 'close' });
    this.#lose('the back end was disposed');
    this.#line.close();
  }

  #lose(cause: string): void {
    this.#loss ??= cause;
    for (const resolve of this.#waiting.splice(0)) resolve({ failure: this.#loss });
  }
}
