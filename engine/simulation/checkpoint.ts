import type { Read } from '../compute/backend.ts';
import type { Memory } from '../terms/history.ts';
import type { Term } from '../terms/term.ts';
import { inherited, type MemorySources, partsAfter, planMemory } from './memories.ts';
import type { Command } from './protocol.ts';
import type { Scene } from './scene.ts';

/** A memory is several times the size of a step's result, so it is read only once in so many steps. */
const PERIOD = 16;

/** A recent copy of what the materials remember. The ECS knows all else that a lost simulation can be built from. */
export class Checkpoint {
  /** Each is made when it is asked for, so that a cut does not pay for moving its rows. */
  readonly #memories = new Map<number, () => Memory>();
  #reads?: Read[];

  get memories(): Map<number, Memory> {
    return new Map([...this.#memories].map(([id, make]) => [id, make()]));
  }

  note(command: Command, terms: readonly Term[]): void {
    if (command.type === 'reset') this.#memories.clear();
    if (command.type === 'remember') {
      const memory = structuredClone(command.memory);
      if (memory) this.#memories.set(command.id, () => memory);
      else this.#memories.delete(command.id);
    }
    if (command.type === 'inherit') this.#pass(command.from, command.id, command.parts);
    if (command.type === 'add' && command.patch && this.#memories.has(command.id))
      this.#pass(command.id, command.id, partsAfter(terms, command.body, command.patch));
    if (['reset', 'remember', 'add', 'remove'].includes(command.type)) this.#reads = undefined;
  }

  /** After a sound step. */
  async refresh(scene: Scene, step: number): Promise<void> {
    if (step % PERIOD !== 0) return;
    const fresh = new Map<number, Memory>();
    const reads = this.#reads ?? planReads(scene, fresh);
    if (reads.length > 0) await scene.backend.submit([], reads);
    // Only now, since a lost device would have left them empty.
    for (const [id, memory] of fresh) this.#memories.set(id, () => memory);
    this.#reads = reads;
  }

  #pass(from: number, to: number, parts: MemorySources): void {
    const earlier = this.#memories.get(from);
    if (earlier) this.#memories.set(to, () => inherited(earlier(), parts));
  }
}

function planReads({ deviceBodies, solver }: Scene, memories: Map<number, Memory>): Read[] {
  return [...deviceBodies].flatMap(([id, deviceBody]) => {
    const { memory, reads } = planMemory(solver.terms, deviceBody);
    if (reads.length > 0) memories.set(id, memory);
    return reads;
  });
}
