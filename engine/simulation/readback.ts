import type { Column, ColumnData } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { dot } from '../mesh/vectors.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import { type BodyResult, Readout } from '../terms/readout.ts';
import type { StepResult } from './protocol.ts';
import type { Scene } from './scene.ts';

const { bodies, motions, neighbours, nodes, selfEnergies, settings } = tables;

interface Row {
  id: number;
  deviceBody: DeviceBody;
  isMoving: boolean;
  result: BodyResult;
}

/** The reads that follow each submission, and the result that they fill. */
export class Readback extends Readout {
  readonly #result: Omit<StepResult, 'stats'> = {
    bodies: new Map(),
    links: {},
    touching: { ids: [], forces: [], length: 0 },
    diverged: [],
  };
  readonly #rows: (Row | undefined)[] = [];

  constructor(
    readonly scene: Scene,
    readonly singletons: Column[],
  ) {
    super();
  }

  /** After rows have been taken or given back, or a list has grown. It keeps the arrays and results that still fit. */
  arrange(): void {
    const { storage } = this.scene;
    const bodyCount = storage.allocator('bodies').end;
    const { low, high } = motions.moments;
    const positions = this.column(nodes.position);
    this.reads = [];
    this.plan(1, ...this.singletons, settings.loadWeight);
    this.plan(storage.allocator('nodes').end, nodes.position, nodes.velocity);
    this.#arrangeBodies(positions !== this.column(nodes.position));
    this.plan(bodyCount, motions.center, motions.velocity, low, high, selfEnergies);
    this.plan(bodyCount, ...Object.values(bodies.neighbours));
    this.plan(storage.backend.capacity('neighbours'), ...Object.values(neighbours));
    for (const [{ name }, state] of this.scene.states) {
      const links = state.planReads?.(this);
      if (links) this.#result.links[name] = links;
    }
  }

  /** Brings the result up to date, after a finished step has been read. */
  unpack(): Omit<StepResult, 'stats'> {
    this.#unpackBodies();
    this.#addContacts();
    for (const state of this.scene.states.values()) state.unpack?.(this);
    return this.#result;
  }

  #arrangeBodies(haveArraysGrown: boolean): void {
    const { deviceBodies } = this.scene;
    const rows = this.#rows;
    for (let index = 0; index < rows.length; index++) {
      const row = rows[index];
      if (!row || deviceBodies.get(row.id) === row.deviceBody) continue;
      this.#result.bodies.delete(row.id);
      rows[index] = undefined;
    }
    for (const [id, deviceBody] of deviceBodies) {
      const { bodyRows } = deviceBody;
      if (rows[bodyRows.row] && !haveArraysGrown) continue;
      const range = bodyRows.range('nodes');
      const result = emptyResult(this.view(nodes.position, range), this.view(nodes.velocity, range));
      this.#result.bodies.set(id, result);
      rows[bodyRows.row] = { id, deviceBody, isMoving: range.count > 0, result };
    }
  }

  #unpackBodies(): void {
    const energies = this.column(selfEnergies);
    this.#result.diverged.length = 0;
    for (let index = 0; index < this.#rows.length; index++) {
      const row = this.#rows[index];
      if (!row) continue;
      const { result, deviceBody } = row;
      for (let axis = 0; axis < 3; axis++) result.contactForce[axis] = result.contactTorque[axis] = 0;
      result.contactEnergy = energies[index];
      const wasAsleep = result.isAsleep;
      result.isAsleep = this.scene.sleep.sleepers.has(row.id);
      if (wasAsleep && result.isAsleep) continue;
      this.copyRow(motions.center, index, result.centerOfMass);
      this.copyRow(motions.velocity, index, result.velocity);
      // Each is a sum over all its nodes.
      if (row.isMoving && !Number.isFinite(dot(result.centerOfMass, result.velocity)))
        this.#result.diverged.push(row.id);
      this.copyRow(motions.moments.low, index, result.low);
      this.copyRow(motions.moments.high, index, result.high);
      if (deviceBody.body.isReduced)
        for (const state of this.scene.states.values()) state.unpackBody?.(this, deviceBody, result);
    }
  }

  /** Each pair of bodies is listed once, and the other body takes the reaction. */
  #addContacts(): void {
    const { touching } = this.#result;
    const [starts, counts, others] = this.#columns(bodies.neighbours.start, bodies.neighbours.count, neighbours.other);
    const [forces, torques, pivots] = this.#columns(neighbours.force, neighbours.torque, neighbours.pivot);
    const energies = this.column(neighbours.energy);
    touching.length = 0;
    for (let index = 0; index < this.#rows.length; index++) {
      const row = this.#rows[index];
      if (!row) continue;
      const { result } = row;
      for (let pair = starts[index]; pair < starts[index] + counts[index]; pair++) {
        const other = this.#rows[others[pair]] as Row;
        for (let axis = 0; axis < 3; axis++) {
          const next = 3 * pair + ((axis + 1) % 3);
          const last = 3 * pair + ((axis + 2) % 3);
          const force = forces[3 * pair + axis];
          const torque = torques[3 * pair + axis] + (pivots[next] * forces[last] - pivots[last] * forces[next]);
          result.contactForce[axis] += force;
          result.contactTorque[axis] += torque;
          other.result.contactForce[axis] -= force;
          other.result.contactTorque[axis] -= torque;
        }
        const energy = energies[pair];
        if (energy === 0) continue;
        result.contactEnergy += other.isMoving ? energy / 2 : energy;
        if (other.isMoving) other.result.contactEnergy += energy / 2;
        for (let axis = 0; axis < 3; axis++) touching.forces[1.5 * touching.length + axis] = forces[3 * pair + axis];
        touching.ids[touching.length++] = row.id;
        touching.ids[touching.length++] = other.id;
      }
    }
  }

  #columns(...columns: Column[]): ColumnData[] {
    return columns.map((column) => this.column(column));
  }
}

function emptyResult(positions: Float32Array, velocities: Float32Array): BodyResult {
  return {
    isAsleep: false,
    positions,
    velocities,
    centerOfMass: [0, 0, 0],
    velocity: [0, 0, 0],
    rotation: [0, 0, 0, 1],
    angularVelocity: [0, 0, 0],
    low: [0, 0, 0],
    high: [0, 0, 0],
    contactForce: [0, 0, 0],
    contactTorque: [0, 0, 0],
    contactEnergy: 0,
  };
}
