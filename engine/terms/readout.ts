import type { Quaternion } from '../bodies/pose.ts';
import type { Range } from '../bodies/range-allocator.ts';
import type { Column, ColumnData, Read } from '../compute/backend.ts';
import { allocateRows } from '../compute/rows.ts';
import type { Vector3 } from '../mesh/types.ts';

/** A static body has no nodes, and only what comes from contact changes. */
export interface BodyResult {
  /** Whether it took no part in the step. While it sleeps on, all else is as in the last result. */
  isAsleep: boolean;
  /** Of the nodes, in the engine's order. */
  positions: Float32Array;
  velocities: Float32Array;
  centerOfMass: Vector3;
  velocity: Vector3;
  /** Of the frame that a reduced body carries. */
  rotation: Quaternion;
  angularVelocity: Vector3;
  low: Vector3;
  high: Vector3;
  contactForce: Vector3;
  /** About the world's origin. */
  contactTorque: Vector3;
  /** Two moving bodies share that of their barrier. */
  contactEnergy: number;
}

/** The columns that are read after each submission, from their first row on. It keeps the arrays that still fit. */
export class Readout {
  reads: Read[] = [];
  readonly #data = new Map<Column, ColumnData>();

  plan(count: number, ...columns: Column[]): void {
    for (const column of columns) {
      const old = this.#data.get(column);
      const room = old ? old.length / column.components : 0;
      // By half as much again, so that a run of spawns seldom allocates.
      const into = old && count <= room ? old : allocateRows(column, Math.max(count, Math.ceil(1.5 * room)));
      this.#data.set(column, into);
      if (count > 0) this.reads.push({ column, first: 0, count, into });
    }
  }

  column(column: Column): ColumnData {
    return this.#data.get(column) as ColumnData;
  }

  value(singleton: Column): number {
    return this.column(singleton)[0];
  }

  /** It holds until the column is planned again. */
  view(column: Column, { start, count }: Range): Float32Array {
    const { components } = column;
    return this.column(column).subarray(components * start, components * (start + count)) as Float32Array;
  }

  copyRow(column: Column, row: number, into: number[], factor = 1): void {
    const data = this.column(column);
    for (let index = 0; index < into.length; index++) into[index] = factor * data[into.length * row + index];
  }
}
