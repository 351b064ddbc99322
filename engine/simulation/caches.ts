// What a body carries from one step to the next. The names are part of the snapshot format.

import type { BodyRows } from '../bodies/storage.ts';
import type { Column, ColumnData, Read } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { allocateRows } from '../compute/rows.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { HistoryColumns, Term } from '../terms/term.ts';

const { accelerations, bodies, motions, nodes } = tables;

/** By name: rows for each node, in the engine's order, and a row for the body. */
export type History = Record<'nodes' | 'body', Record<string, ColumnData>>;

const OWN: HistoryColumns = {
  nodes: { anchor: nodes.anchor, offset: nodes.start, velocity: nodes.velocity, change: nodes.change },
  body: {
    age: bodies.age,
    agitation: bodies.agitation,
    speed: bodies.speed,
    drift: motions.drift,
    accelerationWeight: motions.accelerationWeight,
    predictorDamping: motions.predictorDamping,
    spectrum: accelerations.largest,
  },
};

export function historyColumns(terms: readonly Term[], part: keyof History): [string, Column][] {
  return [OWN, ...terms.map((term) => term.history)].flatMap((columns) => Object.entries(columns?.[part] ?? {}));
}

/** Adds the reads that will fill a moving body's history. */
export function planHistory({ bodyRows }: DeviceBody, terms: readonly Term[], reads: Read[]): History {
  const plan = (part: keyof History): Record<string, ColumnData> => {
    const { start: first, count } = bodyRows.range(part === 'nodes' ? 'nodes' : 'bodies');
    const entries = historyColumns(terms, part).map(([name, column]) => {
      const into = allocateRows(column, count);
      reads.push({ column, first, count, into });
      return [name, into];
    });
    return Object.fromEntries(entries);
  };
  return { nodes: plan('nodes'), body: plan('body') };
}

/** Whatever is left out starts as in a new body. */
export function writeHistory(bodyRows: BodyRows, terms: readonly Term[], history: History): void {
  for (const part of ['nodes', 'body'] as const)
    for (const [name, column] of historyColumns(terms, part))
      if (history[part][name]) bodyRows.write(column, history[part][name]);
  if (!history.nodes.offset) return;
  bodyRows.write(nodes.offset, history.nodes.offset);
  bodyRows.write(nodes.position, positionsOf(history));
}

export function positionsOf({ nodes: { anchor, offset } }: History): Float32Array {
  return Float32Array.from(anchor, (value, index) => value + offset[index]);
}
