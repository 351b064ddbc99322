import { type BodyParameters, massOf } from '../bodies/body.ts';
import { BodyRows, Storage } from '../bodies/storage.ts';
import { uploadNodes, uploadSurface } from '../bodies/upload.ts';
import { Regions } from '../collision/regions.ts';
import type { Backend } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import type { Physics, Solver } from '../solver/parts.ts';
import { assembleSolver } from '../solver/register.ts';
import { uploadSettings, uploadSolverRows } from '../solver/upload.ts';
import type { TermCommand } from '../terms/commands.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Term, TermScene, TermState } from '../terms/term.ts';
import { writeState } from './caches.ts';
import { Disturbances } from './disturbances.ts';
import { Memories } from './memories.ts';
import type { Command, Settings } from './protocol.ts';
import { Sleep } from './sleep.ts';
import { uploadTerms } from './upload.ts';

/** What is on the device: the bodies, their links and the terms that they need. Commands change it between steps. */
export class Scene implements TermScene {
  readonly storage: Storage;
  readonly deviceBodies = new Map<number, DeviceBody>();
  readonly states = new Map<Term, TermState>();
  readonly regions: Regions;
  readonly memories: Memories;
  readonly sleep = new Sleep(this);
  readonly disturbances = new Disturbances(this.sleep, this.deviceBodies);
  /** With every term and preconditioner, and with those that have been needed so far. The second is a new object after each change. */
  readonly solver: Solver;
  active: Solver;
  /** Whether rows have been taken or given back since the last step, and whether other bodies may now meet. */
  hasMoved = true;
  #isRegrouped = true;
  readonly #filters = new WeakMap<DeviceBody, string>();
  #exempt: [number, number][] = [];
  #sunk: [number, number][] = [];

  constructor(
    readonly backend: Backend,
    readonly settings: Settings,
    features: readonly Physics[],
  ) {
    this.storage = new Storage(backend);
    this.regions = new Regions(this.storage);
    const solver = assembleSolver(settings, features);
    this.solver = solver;
    this.active = {
      ...solver,
      terms: solver.terms.filter((term) => !term.isNeededBy),
      preconditioners: solver.preconditioners.filter(({ claims, assists }) => !claims && !assists),
    };
    this.memories = new Memories(solver.terms);
    for (const table of ['counts', 'control'] as const) this.storage.clear(table, { start: 0, count: 1 });
    for (const table of ['vertexSums', 'aggregates']) this.storage.fit(table, 1);
    uploadSettings(backend, solver, settings);
    for (const term of solver.terms) if (term.open) this.states.set(term, term.open(this));
  }

  get timeStep(): number {
    return this.settings.timeStep;
  }

  stateOf<State extends TermState>(term: { open(scene: TermScene): State }): State {
    return this.states.get(term as unknown as Term) as State;
  }

  apply(command: Exclude<Command, { type: 'reset' }>): void {
    this.disturbances.note(command);
    switch (command.type) {
      case 'add':
        this.#add(command);
        break;
      case 'remove':
        this.memories.noteRemoved(command.id, this.#deviceBody(command.id));
        this.#remove(command.id);
        break;
      case 'remember':
        this.memories.set(command.id, command.memory);
        break;
      case 'inherit':
        this.memories.inherit(command, this.deviceBodies.get(command.id));
        break;
      case 'parameters':
        this.#setParameters(command.id, command.parameters);
        break;
      case 'cap':
        writeRow(this.backend, tables.settings, 0, { maxIterations: command.iterations });
        break;
      case 'push':
        this.#deviceBody(command.id).bodyRows.write(tables.nodes.velocity, command.velocities);
        break;
      case 'exempt':
        this.#changeExemptions(command.pairs);
        this.#sunk = command.sunk;
        break;
      case 'mark':
        this.#mark(command);
        break;
      default:
        this.#passOn(command);
    }
  }

  /** Brings what depends on several commands up to date. */
  async prepare(): Promise<void> {
    for (const state of this.states.values()) state.update?.();
    if (!this.#isRegrouped) return;
    this.#isRegrouped = false;
    await this.memories.settle();
    this.#writePairs('exemptions', this.#exempt);
    this.#writePairs('sunkPairs', this.#sunk);
    writeRow(this.backend, tables.control, 0, { flags: constants.ESCAPED });
    this.regions.update();
  }

  setAsleep(id: number, isAsleep: boolean): void {
    const { bodyRows } = this.#deviceBody(id);
    bodyRows.setHidden(isAsleep);
    writeRow(this.backend, tables.bodies, bodyRows.row, { isAsleep: Number(isAsleep) });
    this.storage.clear('progress', bodyRows.range('bodies'));
    this.regions.setAsleep(bodyRows, isAsleep);
    this.#isRegrouped = true;
  }

  #writePairs(table: 'exemptions' | 'sunkPairs', pairs: [number, number][]): void {
    const rows = pairs.map((pair) => pair.map((id) => this.#deviceBody(id).bodyRows.row).sort((a, b) => a - b));
    this.storage.fit(table, rows.length);
    if (rows.length > 0) this.backend.write(tables[table], 0, Uint32Array.from(rows.flat()));
    writeRow(this.backend, tables.counts, 0, { [table]: rows.length });
  }

  #mark({ id, knots, sunk }: Extract<Command, { type: 'mark' }>): void {
    const { body, bodyRows } = this.#deviceBody(id);
    if (knots) bodyRows.write(tables.vertices.knot, knots);
    bodyRows.write(tables.vertices.isSunk, sunk);
    if (body.nodes) this.#refilter(id);
  }

  #changeExemptions(pairs: [number, number][]): void {
    const [before, after] = [this.#exempt, pairs].map((list) => new Set(list.map(String)));
    const changed = [...this.#exempt, ...pairs].filter((pair) => !before.has(String(pair)) || !after.has(String(pair)));
    this.#exempt = pairs;
    this.#isRegrouped = true;
    for (const id of changed.flat()) if (this.deviceBodies.get(id)?.body.nodes) this.#refilter(id);
  }

  #refilter(id: number): void {
    const { body, bodyRows } = this.#deviceBody(id);
    this.sleep.disturb(id);
    this.disturbances.wakeAround(body);
    this.regions.invalidate(bodyRows);
    this.#isRegrouped = true;
  }

  #passOn(command: TermCommand): void {
    const term = this.solver.terms.find(({ name }) => name === command.term) as Term;
    if (command.type === 'unlink') {
      this.states.get(term)?.unlink?.(command.id);
      this.hasMoved = true;
      return;
    }
    if (command.type === 'control') term.control?.(command.value, this, this.deviceBodies.get(command.id as number));
    // Links join islands.
    else if (this.states.get(term)?.link?.(command)) this.hasMoved = this.#isRegrouped = true;
    this.#activate('terms', (other) => other === term);
  }

  #activate<Kind extends 'terms' | 'preconditioners'>(
    kind: Kind,
    isWanted: (part: Solver[Kind][number]) => unknown,
  ): void {
    const [all, active]: (readonly Solver[Kind][number][])[] = [this.solver[kind], this.active[kind]];
    const next = all.filter((part) => active.includes(part) || isWanted(part));
    if (next.length > active.length) this.active = { ...this.active, [kind]: next };
  }

  #add({ id, body, parameters, hasStepped, resumed, family = 0, patch }: Extract<Command, { type: 'add' }>): void {
    const { storage, solver } = this;
    // In a worker, the earlier body may have been refused.
    const former = patch && this.deviceBodies.get(id);
    const earlier = former && { patch, effectiveStiffnesses: former.effectiveStiffnesses };
    if (former) this.#vacate(former);
    const retreat = storage.mark();
    const bodyRows = former?.bodyRows ?? new BodyRows(storage);
    const deviceBody: DeviceBody = { body, bodyRows, effectiveStiffnesses: new Float64Array(), pieces: [], grids: [] };
    this.deviceBodies.set(id, deviceBody);
    this.hasMoved = this.#isRegrouped = true;
    try {
      uploadNodes(bodyRows, body, hasStepped);
      const primitives = uploadSurface(bodyRows, body);
      Object.assign(deviceBody, uploadTerms(bodyRows, body, solver.terms, this.settings.timeStep, earlier));
      uploadSolverRows(deviceBody, solver, this.timeStep);
      this.regions.add(bodyRows, body, primitives);
    } catch (error) {
      if (former) this.memories.noteRemoved(id, former);
      this.#remove(id);
      retreat();
      throw error;
    }
    const [bodies, nodes] = [storage.allocator('bodies').end, storage.allocator('nodes').end];
    writeRow(this.backend, tables.counts, 0, { bodies, nodes });
    writeRow(this.backend, tables.surfaces, bodyRows.row, { family });
    this.#setParameters(id, parameters);
    if (resumed) writeState(bodyRows, solver, resumed);
    if (earlier) {
      for (const term of solver.terms) term.inherit?.(bodyRows, body, earlier.patch);
      this.memories.applyPatch(id, body, earlier.patch);
    }
    this.memories.noteAdded(id, deviceBody);
    for (const state of this.states.values()) state.bodyAdded?.(deviceBody);
    this.#activate('terms', (term) => term.isNeededBy?.(body));
    this.#activate('preconditioners', ({ claims, assists }) => claims?.(body) || assists?.(deviceBody));
  }

  #vacate(deviceBody: DeviceBody): void {
    for (const state of this.states.values()) state.bodyRemoved?.(deviceBody);
    this.regions.remove(deviceBody.bodyRows);
    deviceBody.bodyRows.vacate();
  }

  #remove(id: number): void {
    const deviceBody = this.#deviceBody(id);
    this.deviceBodies.delete(id);
    this.hasMoved = this.#isRegrouped = true;
    for (const state of this.states.values()) state.bodyRemoved?.(deviceBody);
    this.regions.remove(deviceBody.bodyRows);
    deviceBody.bodyRows.release();
    this.storage.clear('progress', deviceBody.bodyRows.range('bodies'));
  }

  #setParameters(id: number, { force, gravityScale, friction, group, mask }: BodyParameters): void {
    const deviceBody = this.#deviceBody(id);
    const { row } = deviceBody.bodyRows;
    const mass = massOf(deviceBody.body) || Infinity;
    const acceleration = this.settings.gravity.map((pull, axis) => gravityScale * pull + force[axis] / mass);
    writeRow(this.backend, tables.bodies, row, { acceleration });
    writeRow(this.backend, tables.surfaces, row, { friction, group, mask });
    if (this.#filters.has(deviceBody) && this.#filters.get(deviceBody) !== `${group} ${mask}`) this.#refilter(id);
    this.#filters.set(deviceBody, `${group} ${mask}`);
  }

  #deviceBody(id: number): DeviceBody {
    return this.deviceBodies.get(id) as DeviceBody;
  }
}
