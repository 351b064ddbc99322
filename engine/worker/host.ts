import { chooseBackend } from '../compute/choose.ts';
import { messageOf } from '../errors.ts';
import type { Command, StepResult } from '../simulation/protocol.ts';
import { Simulation } from '../simulation/simulation.ts';
import type { Physics } from '../solver/parts.ts';
import type { BackendSummary, Opening, Port, Reply, Request, StepAnswer } from './messages.ts';
import { Original } from './mirror.ts';

/** The worker's side: runs a simulation for whoever is at the other end of the port. */
export function hostSimulation(port: Port<Reply, Request>, features: readonly Physics[]): void {
  let host: Host;
  const reply = (work: () => Promise<unknown>): Promise<void> =>
    work()
      .then((answer) => port.send({ answer }, transferablesOf(answer)))
      .catch((error: unknown) => port.send({ failure: messageOf(error) }));

  // A world sends nothing but `close` while it waits for a reply.
  port.listen((request) => {
    switch (request.type) {
      case 'open':
        return reply(async (): Promise<BackendSummary> => {
          host = await Host.open(request, features);
          const { kind, description } = host.simulation.backend;
          return { kind, description };
        });
      case 'apply':
        return host.apply(request.command);
      case 'step':
        return reply(() => host.step(request.spare));
      case 'ask':
        return reply(async () => Reflect.apply(host.simulation[request.question], host.simulation, request.given));
      case 'close':
        host?.simulation.backend.dispose();
        return port.close();
    }
  });
}

function transferablesOf(answer: unknown): ArrayBuffer[] {
  const numbers = (answer as { numbers?: Float64Array<ArrayBuffer> } | undefined)?.numbers;
  return numbers ? [numbers.buffer] : [];
}

/** One id may stand for a body and for a link of each term. */
function subjectOf(command: Command): string {
  if (command.type === 'link' || command.type === 'unlink') return `${command.term} ${command.id}`;
  return 'id' in command && command.id !== undefined ? `body ${command.id}` : 'world';
}

class Host {
  readonly #results = new Original<Omit<StepResult, 'stats'>>();
  /** Nobody waits for a command, so the next step reports its failure. */
  readonly #failures: unknown[] = [];
  /** Bodies and links for which there was no room. The world still speaks of them. */
  readonly #refused = new Set<string>();

  static async open({ settings, backend, threads, library }: Opening, features: readonly Physics[]): Promise<Host> {
    // The thread that owns the world goes on drawing meanwhile.
    const chosen = await chooseBackend({ backend, threads, spareCores: 1 }, async () => library);
    return new Host(new Simulation(chosen, settings, features));
  }

  constructor(readonly simulation: Simulation) {}

  apply(command: Command): void {
    const refused = this.#refused;
    if (command.type === 'reset') {
      this.#failures.length = 0;
      refused.clear();
    }
    const isNew = command.type === 'add' || (command.type === 'link' && !command.change);
    if (isNew) refused.delete(subjectOf(command));
    if (refused.size > 0 && refused.has(subjectOf(command))) return;
    const isPresent = (pair: number[]): boolean => !pair.some((id) => refused.has(`body ${id}`));
    try {
      this.simulation.apply(
        command.type === 'exempt'
          ? { ...command, pairs: command.pairs.filter(isPresent), sunk: command.sunk.filter(isPresent) }
          : command,
      );
    } catch (error) {
      this.#failures.push(error);
      if (isNew) refused.add(subjectOf(command));
    }
  }

  async step(spare?: Float64Array<ArrayBuffer>): Promise<StepAnswer> {
    // The first is the cause of any others.
    if (this.#failures.length > 0) throw this.#failures.splice(0)[0];
    const { stats, ...result } = await this.simulation.step();
    const numbers = this.#results.flatten(result, spare);
    return numbers ? { stats, numbers } : { stats, whole: this.#results.copy(result) };
  }
}
