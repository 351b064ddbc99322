// What a moving body carries on the device from one step to the next, beside its material's memory.

import type { BodyRows, TableName } from '../bodies/storage.ts';
import type { Column, ColumnData, Read } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { type ArrayOf, allocateRows } from '../compute/rows.ts';
import type { Solver } from '../solver/parts.ts';
import { cachesOf } from '../solver/upload.ts';
import type { DeviceBody } from '../terms/device-body.ts';

const { nodes } = tables;

/** The rows of one `Cache`, by name: for each node, in the engine's order, and for the body. */
export type CachedRows = Record<'nodes' | 'body', Record<string, ColumnData>>;

export interface DeviceState {
  /** Each node is at anchor + offset. Without these, the nodes are as the body itself has them. */
  nodes?: Record<'anchor' | 'offset' | 'velocity', Float32Array>;
  /** By owner. One that is left out starts as in a new body. */
  caches: Record<string, CachedRows>;
}

/** Adds the reads that will fill a moving body's state. */
export function planState({ bodyRows }: DeviceBody, solver: Solver, reads: Read[]): Required<DeviceState> {
  const plan = <C extends Column>(column: C): ArrayOf<C> => {
    const { start: first, count } = bodyRows.range(column.table as TableName);
    const into = allocateRows(column, count);
    reads.push({ column, first, count, into });
    return into;
  };
  const planAll = (columns: Record<string, Column> = {}): Record<string, ColumnData> =>
    Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, plan(column)]));
  return {
    nodes: { anchor: plan(nodes.anchor), offset: plan(nodes.start), velocity: plan(nodes.velocity) },
    caches: Object.fromEntries(
      cachesOf(solver).map((cache) => [cache.owner, { nodes: planAll(cache.nodes), body: planAll(cache.body) }]),
    ),
  };
}

export function writeState(bodyRows: BodyRows, solver: Solver, state: DeviceState): void {
  for (const cache of cachesOf(solver))
    for (const part of ['nodes', 'body'] as const)
      for (const [name, data] of Object.entries(state.caches[cache.owner]?.[part] ?? {}))
        bodyRows.write(cache[part]?.[name] as Column, data);
  if (!state.nodes) return;
  const { anchor, offset, velocity } = state.nodes;
  bodyRows.write(nodes.anchor, anchor);
  bodyRows.write(nodes.start, offset);
  bodyRows.write(nodes.offset, offset);
  bodyRows.write(nodes.position, Float32Array.from(positionsOf(state.nodes)));
  bodyRows.write(nodes.velocity, velocity);
}

export function positionsOf({ anchor, offset }: Record<'anchor' | 'offset', Float32Array>): Float64Array {
  return Float64Array.from(anchor, (value, index) => value + offset[index]);
}
