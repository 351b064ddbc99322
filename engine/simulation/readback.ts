import type { Column, ColumnData, Read } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { allocateRows } from '../compute/rows.ts';
import { dot } from '../mesh/vectors.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { AttachmentResult, BodyResult, JointResult, StepResult } from './protocol.ts';
import type { Scene } from './scene.ts';

const { bodies, freeMotions, joints, motions, neighbours, nodes, rigids, selfEnergies, settings, ties } = tables;

interface Row {
  id: number;
  deviceBody: DeviceBody;
  isMoving: boolean;
  isRigid: boolean;
  result: BodyResult;
}

/** The reads that follow each submission, and the frame that they fill. */
export class Readback {
  reads: Read[] = [];
  readonly #result: Omit<StepResult, 'stats'> = {
    bodies: new Map(),
    attachments: new Map(),
    joints: new Map(),
    touching: { ids: [], forces: [], length: 0 },
    diverged: [],
  };
  readonly #data = new Map<Column, ColumnData>();
  readonly #rows: (Row | undefined)[] = [];

  constructor(
    readonly scene: Scene,
    readonly singletons: Column[],
  ) {}

  /** After rows have been taken or given back, or a list has grown. It keeps the arrays and frames that still fit. */
  arrange(): void {
    const { storage } = this.scene;
    const bodyCount = storage.allocator('bodies').end;
    const { low, high } = motions.moments;
    const positions = this.#column(nodes.position);
    this.reads = [];
    this.#plan(1, ...this.singletons, settings.loadWeight);
    this.#plan(storage.allocator('nodes').end, nodes.position, nodes.velocity);
    this.#arrangeBodies(positions !== this.#column(nodes.position));
    this.#plan(bodyCount, motions.center, motions.velocity, low, high, selfEnergies);
    this.#plan(bodyCount, ...Object.values(bodies.neighbours));
    const hasRigids = this.#rows.some((row) => row?.isRigid);
    this.#plan(hasRigids ? bodyCount : 0, rigids.rotation, freeMotions.spin, ...Object.values(freeMotions.bounds));
    this.#plan(storage.backend.capacity('neighbours'), ...Object.values(neighbours));
    this.#plan(storage.allocator('ties').end, ties.stiffness, ties.gradient);
    this.#plan(
      storage.allocator('joints').end,
      joints.coordinate,
      joints.motor.goal,
      joints.motor.previous,
      joints.motor.pace,
      ...Object.values(joints.gradient),
    );
    this.#arrangeLinks();
  }

  value(singleton: Column): number {
    return this.#column(singleton)[0];
  }

  /** Brings the frame up to date, after a finished step has been read. */
  unpack(): Omit<StepResult, 'stats'> {
    const result = this.#result;
    this.#unpackBodies();
    this.#addContacts();
    for (const [id, { start }] of this.scene.ties.ranges)
      this.#unpackAttachment(start, result.attachments.get(id) as AttachmentResult);
    for (const [id, { row }] of this.scene.joints.placed) this.#unpackJoint(row, result.joints.get(id) as JointResult);
    return result;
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
      const { body, bodyRows } = deviceBody;
      if (rows[bodyRows.row] && !haveArraysGrown) continue;
      const { start, count } = bodyRows.range('nodes');
      const result = emptyResult(this.#view(nodes.position, start, count), this.#view(nodes.velocity, start, count));
      this.#result.bodies.set(id, result);
      rows[bodyRows.row] = { id, deviceBody, isMoving: count > 0, isRigid: body.rigid !== undefined, result };
    }
  }

  #arrangeLinks(): void {
    const result = this.#result;
    result.attachments.clear();
    result.joints.clear();
    for (const [id, { start, count }] of this.scene.ties.ranges)
      result.attachments.set(id, {
        stiffnesses: this.#view(ties.stiffness, start, count),
        force: [0, 0, 0],
        energy: 0,
      });
    for (const id of this.scene.joints.placed.keys())
      result.joints.set(id, { coordinate: 0, goal: 0, previous: 0, pace: 0, force: [0, 0, 0], torque: [0, 0, 0] });
  }

  #unpackBodies(): void {
    const [centers, velocities, energies] = this.#columns(motions.center, motions.velocity, selfEnergies);
    const [softLows, softHighs] = this.#columns(motions.moments.low, motions.moments.high);
    const [rigidLows, rigidHighs] = this.#columns(freeMotions.bounds.low, freeMotions.bounds.high);
    const [rotations, spins] = this.#columns(rigids.rotation, freeMotions.spin);
    this.#result.diverged.length = 0;
    for (let index = 0; index < this.#rows.length; index++) {
      const row = this.#rows[index];
      if (!row) continue;
      const { result, isRigid } = row;
      for (let axis = 0; axis < 3; axis++) result.contactForce[axis] = result.contactTorque[axis] = 0;
      result.contactEnergy = energies[index];
      const wasAsleep = result.isAsleep;
      result.isAsleep = this.scene.sleep.sleepers.has(row.id);
      if (wasAsleep && result.isAsleep) continue;
      copyRow(centers, index, result.centerOfMass);
      copyRow(velocities, index, result.velocity);
      // Each is a sum over all its nodes.
      if (row.isMoving && !Number.isFinite(dot(result.centerOfMass, result.velocity)))
        this.#result.diverged.push(row.id);
      copyRow(isRigid ? rigidLows : softLows, index, result.low);
      copyRow(isRigid ? rigidHighs : softHighs, index, result.high);
      if (!isRigid) continue;
      copyRow(rotations, index, result.rotation);
      copyRow(spins, index, result.angularVelocity);
    }
  }

  /** Each pair of bodies is listed once, and the other body takes the reaction. */
  #addContacts(): void {
    const { touching } = this.#result;
    const [starts, counts, others] = this.#columns(bodies.neighbours.start, bodies.neighbours.count, neighbours.other);
    const [forces, torques, pivots] = this.#columns(neighbours.force, neighbours.torque, neighbours.pivot);
    const energies = this.#column(neighbours.energy);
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

  #unpackAttachment(start: number, result: AttachmentResult): void {
    const gradients = this.#column(ties.gradient);
    const factor = -1 / this.value(settings.loadWeight);
    result.force.fill(0);
    result.energy = 0;
    for (let bond = 0; bond < result.stiffnesses.length; bond++) {
      let square = 0;
      for (let axis = 0; axis < 3; axis++) {
        const force = factor * gradients[3 * (start + bond) + axis];
        result.force[axis] += force;
        square += force * force;
      }
      if (result.stiffnesses[bond] > 0) result.energy += square / (2 * result.stiffnesses[bond]);
    }
  }

  #unpackJoint(row: number, result: JointResult): void {
    result.coordinate = this.#column(joints.coordinate)[row];
    result.goal = this.#column(joints.motor.goal)[row];
    result.previous = this.#column(joints.motor.previous)[row];
    result.pace = this.#column(joints.motor.pace)[row];
    copyRow(this.#column(joints.gradient.force), row, result.force, -1 / this.value(settings.loadWeight));
    copyRow(this.#column(joints.gradient.torque), row, result.torque, -1 / this.value(settings.loadWeight));
  }

  #plan(count: number, ...columns: Column[]): void {
    for (const column of columns) {
      const old = this.#data.get(column);
      const room = old ? old.length / column.components : 0;
      // By half as much again, so that a run of spawns seldom allocates.
      const into = old && count <= room ? old : allocateRows(column, Math.max(count, Math.ceil(1.5 * room)));
      this.#data.set(column, into);
      if (count > 0) this.reads.push({ column, first: 0, count, into });
    }
  }

  #column(column: Column): ColumnData {
    return this.#data.get(column) as ColumnData;
  }

  #columns(...columns: Column[]): ColumnData[] {
    return columns.map((column) => this.#column(column));
  }

  #view(column: Column, start: number, count: number): Float32Array {
    const { components } = column;
    return this.#column(column).subarray(components * start, components * (start + count)) as Float32Array;
  }
}

function copyRow(data: ColumnData, row: number, into: number[], factor = 1): void {
  for (let index = 0; index < into.length; index++) into[index] = factor * data[into.length * row + index];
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
