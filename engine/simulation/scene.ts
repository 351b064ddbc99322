import { type BodyParameters, massOf } from '../bodies/body.ts';
import { BodyRows, Storage } from '../bodies/storage.ts';
import { uploadNodes, uploadSurface } from '../bodies/upload.ts';
import { Grids } from '../collision/grids.ts';
import type { Backend } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import { TieRows } from '../features/attachment/terms.ts';
import { JointRows } from '../features/joint/terms.ts';
import { integratorSettings } from '../solver/integrators/generalized-alpha.ts';
import { type Solver, solverFor } from '../solver/register.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Term, TermCommand } from '../terms/term.ts';
import { writeHistory } from './caches.ts';
import { Disturbances } from './disturbances.ts';
import { Memories } from './memories.ts';
import type { Command, Settings } from './protocol.ts';
import { Sleep } from './sleep.ts';
import { uploadSystem } from './upload.ts';

/** What is on the device: the bodies, their links and the terms that they need. Commands change it between steps. */
export class Scene {
  readonly storage: Storage;
  readonly deviceBodies = new Map<number, DeviceBody>();
  readonly ties: TieRows;
  readonly joints: JointRows;
  readonly grids: Grids;
  readonly memories = new Memories();
  readonly sleep = new Sleep(this);
  readonly disturbances = new Disturbances(this.sleep, this.deviceBodies);
  /** With every term, and with those that have been needed so far. The second is a new object after each change. */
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
  ) {
    const { timeStep, maxIterations, tolerance } = settings;
    this.storage = new Storage(backend);
    this.grids = new Grids(this.storage);
    this.ties = new TieRows(this.storage, this.deviceBodies, timeStep);
    this.joints = new JointRows(this.storage, this.deviceBodies, timeStep);
    this.solver = solverFor(settings);
    this.active = { ...this.solver, terms: this.solver.terms.filter((term) => !term.isNeededBy) };
    for (const table of ['counts', 'control', 'air'] as const) this.storage.clear(table, { start: 0, count: 1 });
    for (const table of ['firstPairSlots', 'firstTieSlots']) this.storage.fit(table, 1);
    const integrator = integratorSettings(timeStep, settings.liveliness);
    writeRow(backend, tables.settings, 0, { timeStep, maxIterations, tolerance, ...integrator });
    writeRow(backend, tables.gates, 0, { open: constants.START });
  }

  apply(command: Exclude<Command, { type: 'reset' }>): void {
    this.disturbances.note(command);
    switch (command.type) {
      case 'add':
        this.#add(command);
        break;
      case 'remove':
        this.memories.noteDeparture(command.id, this.#deviceBody(command.id));
        this.#remove(command.id);
        break;
      case 'remember':
        this.memories.set(command.id, command.memory);
        break;
      case 'inherit':
        this.memories.inherit(command, this.deviceBodies.get(command.id));
        break;
      case 'handle':
        this.#handle(command.id, command.parameters);
        break;
      case 'cap':
        writeRow(this.backend, tables.settings, 0, { maxIterations: command.iterations });
        break;
      case 'push':
        this.#deviceBody(command.id).bodyRows.write(tables.nodes.velocity, command.velocities);
        break;
      case 'steer':
        this.joints.steer(command.id, command.joint);
        break;
      case 'exempt':
        this.#changeExemptions(command.pairs);
        this.#sunk = command.sunk;
        break;
      case 'mark':
        this.#mark(command);
        break;
      case 'detach':
        this.ties.remove(command.id);
        this.hasMoved = true;
        break;
      case 'unjoin':
        this.joints.remove(command.id);
        this.hasMoved = true;
        break;
      default:
        this.#passOn(command);
    }
  }

  /** Brings what depends on several commands up to date. */
  async prepare(): Promise<void> {
    this.joints.update();
    if (!this.#isRegrouped) return;
    this.#isRegrouped = false;
    await this.memories.settle();
    this.#writePairs('exemptions', this.#exempt);
    this.#writePairs('sunkPairs', this.#sunk);
    writeRow(this.backend, tables.control, 0, { flags: constants.ESCAPED });
    await this.grids.update();
  }

  setAsleep(id: number, isAsleep: boolean): void {
    const { body, bodyRows } = this.#deviceBody(id);
    bodyRows.setHidden(isAsleep);
    const flags = { isAsleep: Number(isAsleep), isRigid: Number(!isAsleep && body.rigid !== undefined) };
    writeRow(this.backend, tables.bodies, bodyRows.row, flags);
    this.storage.clear('progress', bodyRows.range('bodies'));
    this.grids.setAsleep(bodyRows, isAsleep);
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
    this.grids.invalidate(bodyRows);
    this.#isRegrouped = true;
  }

  #passOn(command: TermCommand): void {
    if (command.type === 'attach') this.ties.add(command.id, command.attachment);
    if (command.type === 'join') this.joints.add(command.id, command.joint);
    const hasNewRows = command.type === 'slide' && this.ties.slide(command.id, command);
    // Links join islands.
    if (command.type === 'attach' || command.type === 'join' || hasNewRows) this.hasMoved = this.#isRegrouped = true;
    const deviceBody = 'id' in command ? this.deviceBodies.get(command.id) : undefined;
    if (command.type === 'drive' && deviceBody && !isSameDrive(deviceBody.drive, command.drive)) {
      deviceBody.drive = command.drive;
      this.joints.touch(deviceBody);
    }
    this.#activate((term) => term.take?.(command, this.backend, deviceBody));
  }

  #activate(isWanted: (term: Term) => boolean | undefined): void {
    const { solver, active } = this;
    const terms = solver.terms.filter((term) => isWanted(term) || active.terms.includes(term));
    if (terms.length > active.terms.length) this.active = { ...solver, terms };
  }

  #add({ id, body, parameters, history, family = 0, patch }: Extract<Command, { type: 'add' }>): void {
    const { storage, solver } = this;
    // In a worker, the earlier body may have been refused.
    const former = patch && this.deviceBodies.get(id);
    const earlier = former && { patch, effectiveStiffnesses: former.effectiveStiffnesses };
    if (former) this.#vacate(former);
    const retreat = storage.mark();
    const bodyRows = former?.bodyRows ?? new BodyRows(storage);
    const deviceBody: DeviceBody = { body, bodyRows, effectiveStiffnesses: new Float64Array() };
    this.deviceBodies.set(id, deviceBody);
    this.hasMoved = this.#isRegrouped = true;
    try {
      uploadNodes(bodyRows, body);
      uploadSurface(bodyRows, body.surface);
      deviceBody.effectiveStiffnesses = uploadSystem(bodyRows, body, solver.terms, this.settings.timeStep, earlier);
      this.grids.add(bodyRows, body);
    } catch (error) {
      if (former) this.memories.noteDeparture(id, former);
      this.#remove(id);
      retreat();
      throw error;
    }
    const [bodies, nodes] = [storage.allocator('bodies').end, storage.allocator('nodes').end];
    writeRow(this.backend, tables.counts, 0, { bodies, nodes });
    writeRow(this.backend, tables.surfaces, bodyRows.row, { family });
    this.#handle(id, parameters);
    if (history) writeHistory(bodyRows, solver.terms, history);
    if (earlier) {
      for (const term of solver.terms) term.inherit?.(bodyRows, body, earlier.patch);
      this.memories.applyPatch(id, body, earlier.patch);
    }
    this.memories.noteArrival(id, deviceBody);
    if (body.rigid) this.joints.touch(deviceBody);
    this.#activate((term) => term.isNeededBy?.(body));
  }

  #vacate(deviceBody: DeviceBody): void {
    this.joints.forget(deviceBody);
    this.grids.remove(deviceBody.bodyRows);
    deviceBody.bodyRows.vacate();
  }

  #remove(id: number): void {
    const deviceBody = this.#deviceBody(id);
    this.deviceBodies.delete(id);
    this.hasMoved = this.#isRegrouped = true;
    this.joints.forget(deviceBody);
    this.grids.remove(deviceBody.bodyRows);
    deviceBody.bodyRows.release();
    this.storage.clear('progress', deviceBody.bodyRows.range('bodies'));
  }

  #handle(id: number, { force, gravityScale, friction, group, mask, activations }: BodyParameters): void {
    const deviceBody = this.#deviceBody(id);
    const { row } = deviceBody.bodyRows;
    const mass = massOf(deviceBody.body) || Infinity;
    const acceleration = this.settings.gravity.map((pull, axis) => gravityScale * pull + force[axis] / mass);
    writeRow(this.backend, tables.bodies, row, { acceleration });
    writeRow(this.backend, tables.surfaces, row, { friction, group, mask });
    if (activations) deviceBody.bodyRows.write(tables.activations, Float32Array.from(activations));
    if (this.#filters.has(deviceBody) && this.#filters.get(deviceBody) !== `${group} ${mask}`) this.#refilter(id);
    this.#filters.set(deviceBody, `${group} ${mask}`);
  }

  #deviceBody(id: number): DeviceBody {
    return this.deviceBodies.get(id) as DeviceBody;
  }
}

function isSameDrive(old: DeviceBody['drive'], next: NonNullable<DeviceBody['drive']>): boolean {
  return old?.maxForce === next.maxForce && old.reach === next.reach;
}
