import { COLLISION_LISTS, type List } from '../collision/lists.ts';
import type { Backend, Program, Read } from '../compute/backend.ts';
import { chooseSuccessor } from '../compute/choose.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { fillColumn, readColumn, writeRow } from '../compute/rows.ts';
import { BackendError } from '../errors.ts';
import { MOST_PAIRS } from '../limits.ts';
import type { Physics, Solver, StepStages } from '../solver/parts.ts';
import { stepStages } from '../solver/program.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Memory } from '../terms/history.ts';
import { type DeviceState, planState } from './caches.ts';
import { Checkpoint } from './checkpoint.ts';
import { type PairForce, readPairForces } from './pair-forces.ts';
import type { Command, Settings, StepResult } from './protocol.ts';
import { Readback } from './readback.ts';
import { type MeasuredElements, measureElements, measureEnergies } from './reports.ts';
import { Scene } from './scene.ts';

const { control, counts, gates } = tables;

/** The program's length follows the hardest of this many steps, up to a bound on the size of one submission. */
const REMEMBERED_STEPS = 8;
const MOST_ROUNDS = 64;
/** A new device that is lost within this many steps is not replaced by another. */
const PROBATION_STEPS = 600;

/** Steps a scene on a back end. Between steps it takes commands and answers questions. */
export class Simulation {
  #scene: Scene;
  #lists: List[] = [];
  readonly #recentRounds: number[] = new Array(REMEMBERED_STEPS).fill(4);
  #programs?: { solver: Solver; stages: StepStages; byRounds: Program[] };
  #readback?: Readback;
  #steps = 0;
  readonly #checkpoint = new Checkpoint();
  #replacedAt = -Infinity;

  /** `listCapacity` is the room that the lists of pairs start with. It affects no result. */
  constructor(
    public backend: Backend,
    settings: Settings,
    readonly features: readonly Physics[],
    readonly listCapacity = 256,
  ) {
    this.#scene = this.#openScene(settings);
  }

  get settings(): Settings {
    return this.#scene.settings;
  }

  /** The row of a body's first node, for those who draw straight from the device. */
  firstNodeOf(id: number): number | undefined {
    return this.#scene.deviceBodies.get(id)?.bodyRows.range('nodes').start;
  }

  apply(command: Command): void {
    this.#checkpoint.note(command, this.#scene.solver.terms);
    // The next step or question fails, and everything is then sent again.
    if (this.backend.loss) return;
    if (command.type === 'reset') {
      this.#scene = this.#openScene(command.settings);
      this.#steps = command.steps;
    } else this.#scene.apply(command);
  }

  async step(): Promise<StepResult> {
    const began = performance.now();
    const scene = this.#scene;
    const { sleep } = scene;
    if (this.#readback?.scene !== scene)
      this.#readback = new Readback(scene, [
        gates.open,
        ...Object.values(control),
        ...this.#lists.map(({ count }) => count),
      ]);
    const readback = this.#readback;
    await scene.prepare();
    let rounds = Math.min(Math.ceil(1.25 * Math.max(...this.#recentRounds)), MOST_ROUNDS);
    for (let submissions = 1; ; submissions++) {
      if (scene.hasMoved) readback.arrange();
      scene.hasMoved = false;
      await this.backend.submit(this.#program(rounds), readback.reads.concat(sleep.plan()));
      const stage = readback.value(gates.open);
      if (stage === constants.START) {
        const result = this.#finish(readback, submissions, performance.now() - began);
        if (result.diverged.length > 0) return result;
        await this.#checkpoint.refresh(scene, this.#steps);
        sleep.fill(result);
        const resting = this.settings.sleep ? sleep.findResting(result.bodies) : [];
        if (resting.length > 0) await sleep.putToSleep(resting, result.bodies);
        return result;
      }
      if (stage !== 0) rounds = Math.min(2 * rounds, MOST_ROUNDS);
      else if (sleep.answerAlarms()) await this.#abandonStep().then(() => scene.prepare());
      else await this.#growLists(readback);
    }
  }

  /** If the device has gone, takes another back end. It is empty, and a reset must follow. */
  async replaceBackend(): Promise<
    { backend: Pick<Backend, 'kind' | 'description'>; loss: Backend['loss'] } | undefined
  > {
    const { loss } = this.backend;
    if (!loss) return undefined;
    const wantsGpu = loss === 'lost' && Math.abs(this.#steps - this.#replacedAt) > PROBATION_STEPS;
    this.backend.dispose();
    this.backend = await chooseSuccessor(this.backend, wantsGpu);
    this.#replacedAt = this.#steps;
    return { backend: { kind: this.backend.kind, description: this.backend.description }, loss };
  }

  /** What the materials remembered a few steps ago. It asks nothing of the device. */
  async checkpoint(): Promise<Map<number, Memory>> {
    return this.#checkpoint.memories;
  }

  /** Of every moving body. */
  async deviceStates(): Promise<Map<number, Required<DeviceState>>> {
    const { deviceBodies, solver } = this.#scene;
    const reads: Read[] = [];
    const moving = [...deviceBodies].filter(([, { body }]) => body.nodes);
    const states = new Map(moving.map(([id, deviceBody]) => [id, planState(deviceBody, solver, reads)]));
    await this.backend.submit([], reads);
    return states;
  }

  /** What the materials remember, of disabled bodies too. */
  memories(): Promise<Map<number, Memory>> {
    return this.#scene.memories.all(this.#scene.deviceBodies);
  }

  /** What the last step left between two bodies that both took part in it. */
  async pairForces(one: number, other: number): Promise<PairForce[]> {
    const { deviceBodies, sleep } = this.#scene;
    return (
      sleep.pairForces(one, other) ??
      readPairForces(deviceBodies.get(one) as DeviceBody, deviceBodies.get(other) as DeviceBody)
    );
  }

  /** In joules, by id. */
  async elasticEnergies(): Promise<Map<number, number>> {
    const { storage, active, deviceBodies } = this.#scene;
    const energies = await this.#whileShown(() => measureEnergies(storage, active.terms));
    return new Map([...deviceBodies].map(([id, { bodyRows }]) => [id, energies[bodyRows.row]]));
  }

  elementStates(id: number, elementIndices: Uint32Array): Promise<MeasuredElements> {
    const { deviceBodies, solver } = this.#scene;
    return this.#whileShown(() => measureElements(solver.terms, deviceBodies.get(id) as DeviceBody, elementIndices));
  }

  #openScene(settings: Settings): Scene {
    const scene = new Scene(this.backend, settings, this.features);
    this.#lists = [...COLLISION_LISTS, ...scene.solver.terms.flatMap((term) => term.lists ?? [])];
    for (const list of this.#lists) this.#growList(list, this.listCapacity);
    return scene;
  }

  /** Its length never changes a result. */
  #program(rounds: number): Program {
    const solver = this.#scene.active;
    if (this.#programs?.solver !== solver) this.#programs = { solver, stages: stepStages(solver), byRounds: [] };
    const { stages, byRounds } = this.#programs;
    byRounds[rounds] ??= solver.integrator.program(stages, rounds);
    return byRounds[rounds];
  }

  /** Kernels see the sleepers for as long as a report takes. */
  async #whileShown<Report>(report: () => Promise<Report>): Promise<Report> {
    const { sleep, deviceBodies, memories } = this.#scene;
    await memories.settle();
    const hidden = [...sleep.sleepers.keys()].map((id) => (deviceBodies.get(id) as DeviceBody).bodyRows);
    for (const bodyRows of hidden) bodyRows.setHidden(false);
    try {
      return await report();
    } finally {
      for (const bodyRows of hidden) bodyRows.setHidden(true);
    }
  }

  async #growLists(readback: Readback): Promise<void> {
    this.#scene.hasMoved = true;
    try {
      for (const list of this.#lists) {
        const count = readback.value(list.count);
        if (count > MOST_PAIRS)
          throw new BackendError(
            `the step has ${count} pairs that may touch, and the limit is ${MOST_PAIRS}; ` +
              'use coarser meshes, narrower contact gaps or a shorter time step',
          );
        if (count > this.backend.capacity(list.table)) this.#growList(list, Math.ceil(1.5 * count));
      }
    } catch (error) {
      await this.#abandonStep();
      throw error;
    }
    writeRow(this.backend, gates, 0, { open: readback.value(control.stalled) });
  }

  /** Puts the nodes back where the step began, and forgets the lists, so that a lighter scene can go on. */
  async #abandonStep(): Promise<void> {
    const { backend } = this;
    const { storage } = this.#scene;
    const starts = await readColumn(backend, tables.nodes.start, 0, storage.allocator('nodes').end);
    backend.write(tables.nodes.offset, 0, starts);
    for (const { count } of this.#lists) fillColumn(backend, count, 0, 1, 0);
    fillColumn(backend, tables.escapes, 0, storage.allocator('bodies').end, constants.NEW);
    writeRow(backend, control, 0, { flags: constants.ESCAPED });
    writeRow(backend, gates, 0, { open: constants.START });
  }

  #growList({ table, followers = {} }: List, rows: number): void {
    const others = Object.entries(followers).map(([other, every]) => [other, Math.ceil(rows / every)]);
    this.backend.reserve({ [table]: rows, ...Object.fromEntries(others) });
  }

  #finish(readback: Readback, submissions: number, milliseconds: number): StepResult {
    this.#recentRounds[this.#steps++ % REMEMBERED_STEPS] = readback.value(control.rounds);
    const stats = {
      step: this.#steps,
      // The last two passes only close the last round, and judge it.
      iterations: readback.value(control.iterations),
      converged: (readback.value(control.flags) & constants.CAPPED) === 0,
      contacts: readback.value(counts.contacts),
      candidates: readback.value(counts.candidates),
      sweeps: readback.value(control.sweeps),
      rebuilds: readback.value(control.rebuilds),
      submissions,
      milliseconds,
    };
    return { stats, ...readback.unpack() };
  }
}
