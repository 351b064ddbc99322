import type { TableName } from '../bodies/storage.ts';
import type { Column } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';

/** A table that kernels fill. When its count passes its capacity the step stalls, and the host grows it. */
export interface List {
  table: TableName;
  count: Column;
  /** Tables that have one row for so many of this one's. */
  followers?: Partial<Record<TableName, number>>;
}

export const COLLISION_LISTS: readonly List[] = [
  { table: 'neighbours', count: tables.counts.neighbours },
  { table: 'leafPairs', count: tables.searchCounts.leafPairs },
  { table: 'carried', count: tables.searchCounts.carried },
  { table: 'overlaps', count: tables.counts.overlaps },
  { table: 'candidates', count: tables.counts.candidates, followers: { nearPairs: 1, planes: 1, offers: 1 } },
];
