import { vec3d } from 'wgpu-matrix';
import type { Column, Read } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { type ArrayOf, allocateRows, fillColumn, readColumn, writeRow } from '../compute/rows.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import { cross, plusScaled } from '../mesh/vectors.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { BodyResult } from '../terms/readout.ts';
import { type PairForce, readPairForces } from './pair-forces.ts';
import type { StepResult } from './protocol.ts';
import type { Scene } from './scene.ts';

const { bodies, motions, neighbours, nodes, progress } = tables;

/** An island falls asleep after this many seconds below this share of the solver's error in velocity, 0.1 mm/s. */
const RESTING_SECONDS = 0.5;
const STILL = 0.2;
/** One that nothing holds has no reason to stop, and must be this much slower still. */
const UNSUPPORTED_STILL = 1e-3;

/** What a sleeping body exerts on a neighbour, as the last step in which it took part left it. */
interface Touch {
  other: number;
  /** On the sleeper; the torque is about the world's origin. */
  force: Vector3;
  torque: Vector3;
  isTouching: boolean;
}

interface Sleeper {
  island: number[];
  kept: Pick<BodyResult, 'low' | 'high' | 'contactForce' | 'contactTorque' | 'contactEnergy'>;
  touches: Touch[];
  /** By the other body's id, for the pairs that it owns. */
  pairs: Map<number, PairForce[]>;
}

/**
 * Takes islands that have come to rest out of the steps. To the kernels a sleeper is only a box, and a step that comes
 * near one is begun again with its island awake.
 */
export class Sleep {
  readonly sleepers = new Map<number, Sleeper>();
  #reads: Read[] = [];
  /** How many steps each waking body has been still. */
  readonly #calm = new Map<number, number>();
  #speeds: Float32Array = new Float32Array();
  #islands: Uint32Array = new Uint32Array();
  #alarms: Uint32Array = new Uint32Array();

  constructor(readonly scene: Scene) {}

  /** Before a step: the reads that it has to bring. */
  plan(): Read[] {
    const count = this.scene.storage.allocator('bodies').end;
    if (count === this.#speeds.length) return this.#reads;
    this.#reads = [];
    const plan = <C extends Column>(column: C): ArrayOf<C> => {
      const into = allocateRows(column, count);
      this.#reads.push({ column, first: 0, count, into });
      return into;
    };
    [this.#speeds, this.#islands, this.#alarms] = [plan(bodies.speed), plan(progress.island), plan(tables.alarms)];
    return this.#reads;
  }

  /** For a body that is changed or removed. A static one wakes those that it carries. */
  disturb(id: number): void {
    this.#calm.delete(id);
    if (this.scene.deviceBodies.get(id)?.body.nodes) this.#wake(id);
    else
      for (const [sleeper, { touches }] of this.sleepers)
        if (touches.some(({ other }) => other === id)) this.#wake(sleeper);
  }

  /** For a change that may reach any body, or those whose bounds pass a test. */
  disturbAll(isReached: (low: Vector3, high: Vector3) => boolean = () => true): void {
    for (const [id, { kept }] of this.sleepers) if (isReached(kept.low, kept.high)) this.#wake(id);
  }

  /** After a step has stalled: wakes the islands that it came near, and says whether there were any. */
  answerAlarms(): boolean {
    const alarmed = [...this.sleepers.keys()].filter((id) => this.#alarms[this.#deviceBody(id).bodyRows.row]);
    for (const id of alarmed) this.#wake(id);
    return alarmed.length > 0;
  }

  /** Gives the sleepers their place in a finished step's result. */
  fill({ bodies: results, touching }: Omit<StepResult, 'stats'>): void {
    for (const [id, { kept, touches }] of this.sleepers) {
      const result = results.get(id) as BodyResult;
      result.isAsleep = true;
      result.contactEnergy = kept.contactEnergy;
      for (const field of ['low', 'high', 'contactForce', 'contactTorque'] as const)
        vec3d.copy(kept[field], result[field]);
      for (const { other, force, torque, isTouching } of touches) {
        if (!isTouching) continue;
        for (let axis = 0; axis < 3; axis++) touching.forces[1.5 * touching.length + axis] = force[axis];
        touching.ids[touching.length++] = id;
        touching.ids[touching.length++] = other;
        if (this.sleepers.has(other)) continue;
        const { contactForce, contactTorque } = results.get(other) as BodyResult;
        plusScaled(contactForce, force, -1, contactForce);
        plusScaled(contactTorque, torque, -1, contactTorque);
      }
    }
  }

  /** After a finished step: the islands, as ids, that have been still for long enough. */
  findResting(results: StepResult['bodies']): number[][] {
    const { deviceBodies, settings } = this.scene;
    const limit = STILL * settings.tolerance * settings.timeStep * 9.81;
    let isAnyDue = false;
    const needed = Math.ceil(RESTING_SECONDS / settings.timeStep);
    for (const [id, { body, bodyRows }] of deviceBodies) {
      if (!body.nodes || this.sleepers.has(id)) continue;
      // A material that is still relaxing changes its forces though it may not move.
      const unsettled = -Math.ceil((body.settlingTime ?? 0) / settings.timeStep);
      const calm = this.#speeds[bodyRows.row] < limit ? (this.#calm.get(id) ?? unsettled) + 1 : unsettled;
      this.#calm.set(id, calm);
      isAnyDue ||= calm > 0 && calm % needed === 0;
    }
    if (!isAnyDue) return [];
    const islands = new Map<number, number[]>();
    for (const id of this.#calm.keys()) {
      const island = this.#islands[this.#deviceBody(id).bodyRows.row];
      islands.set(island, [...(islands.get(island) ?? []), id]);
    }
    const { linked, motorised } = this.scene.disturbances.linkedBodies();
    const isSupported = (id: number): boolean => {
      const { body, isHeld, bodyRows } = this.#deviceBody(id);
      const isFixed = isHeld || linked.has(id) || body.nodes?.mobilities.includes(0);
      return (
        Boolean(isFixed || results.get(id)?.contactEnergy) || this.#speeds[bodyRows.row] < UNSUPPORTED_STILL * limit
      );
    };
    return [...islands.values()].filter(
      (island) =>
        island.every((id) => (this.#calm.get(id) as number) >= needed && !motorised.has(id)) &&
        island.some(isSupported),
    );
  }

  /** Straight after the step whose results these are. */
  async putToSleep(islands: number[][], results: StepResult['bodies']): Promise<void> {
    const { scene } = this;
    const ids = new Map([...scene.deviceBodies].map(([id, { bodyRows }]) => [bodyRows.row, id]));
    const entries = islands.flatMap((island) =>
      island.map(async (id): Promise<[number, Sleeper]> => {
        const { low, high, contactForce, contactTorque, contactEnergy } = results.get(id) as BodyResult;
        const kept = structuredClone({ low, high, contactForce, contactTorque, contactEnergy });
        const touches = await this.#readTouches(this.#deviceBody(id), ids);
        const pairs = new Map<number, PairForce[]>();
        for (const other of [id, ...touches.map((touch) => touch.other)])
          pairs.set(other, await readPairForces(this.#deviceBody(id), this.#deviceBody(other)));
        return [id, { island, kept, touches, pairs }];
      }),
    );
    const [sleepers] = await Promise.all([Promise.all(entries), scene.regions.bound()]);
    for (const [id, sleeper] of sleepers) {
      const { bodyRows } = this.#deviceBody(id);
      const { start, count } = bodyRows.range('nodes');
      for (const column of [nodes.velocity, nodes.change]) fillColumn(scene.backend, column, start, count, 0);
      for (const column of [motions.velocity, ...scene.solver.terms.flatMap((term) => term.velocities ?? [])])
        fillColumn(scene.backend, column, bodyRows.row, 1, 0);
      this.#calm.delete(id);
      this.sleepers.set(id, sleeper);
      scene.setAsleep(id, true);
    }
  }

  /** Undefined unless one of the two is asleep. */
  pairForces(one: number, other: number): PairForce[] | undefined {
    if (!this.sleepers.has(one) && !this.sleepers.has(other)) return undefined;
    const turned = this.sleepers.get(other)?.pairs.get(one) ?? [];
    return (
      this.sleepers.get(one)?.pairs.get(other) ??
      turned.map(({ isFriction, sides }) => ({ isFriction, sides: [sides[1], sides[0]] }))
    );
  }

  async #readTouches({ bodyRows: { row } }: DeviceBody, ids: Map<number, number>): Promise<Touch[]> {
    const { backend } = this.scene;
    const [[start], [count]] = await Promise.all(
      Object.values(bodies.neighbours).map((column) => readColumn(backend, column, row, 1)),
    );
    if (count === 0) return [];
    const [others, forces, torques, pivots, energies] = await Promise.all(
      [neighbours.other, neighbours.force, neighbours.torque, neighbours.pivot, neighbours.energy].map((column) =>
        readColumn(backend, column, start, count),
      ),
    );
    return Array.from(others, (other, index) => {
      const force = pointAt(forces, index);
      const torque = plusScaled(pointAt(torques, index), cross(pointAt(pivots, index), force), 1);
      return { other: ids.get(other) as number, force, torque, isTouching: energies[index] > 0 };
    });
  }

  #wake(id: number): void {
    for (const member of this.sleepers.get(id)?.island ?? []) {
      this.sleepers.delete(member);
      writeRow(this.scene.backend, tables.alarms, this.#deviceBody(member).bodyRows.row, 0);
      this.scene.setAsleep(member, false);
    }
  }

  #deviceBody(id: number): DeviceBody {
    return this.scene.deviceBodies.get(id) as DeviceBody;
  }
}
