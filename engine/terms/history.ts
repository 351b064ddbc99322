// What outlives a step on the device. Snapshots hold both kinds under these names.

import type { Column } from '../compute/backend.ts';

/**
 * Columns that only help the solver, with rows for each node and a row for the body. Any may start from zero, so a
 * snapshot need not have them. Raise the revision when their names or their meaning change, and older ones are ignored.
 */
export interface Cache {
  owner: string;
  revision: number;
  nodes?: Record<string, Column>;
  body?: Record<string, Column>;
}

/** What a material remembers, which is physical state and must keep its meaning. By name: rows for each element or each node. */
export type Memory = Record<string, Float32Array>;

export interface MemoryColumn {
  name: string;
  column: Column;
  per: 'element' | 'node';
  /** Its rows, from the body's first in that table. */
  first: number;
  count: number;
}
