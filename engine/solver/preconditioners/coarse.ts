// The coarse solve, which all preconditioners share. See `kernels/solver/preconditioners/coarse.wgsl`.

import type { BodyRows } from '../../bodies/storage.ts';
import type { Gate, Program } from '../../compute/backend.ts';
import { constants, type KernelName, tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { writeRow } from '../../compute/rows.ts';

const { aggregates, counts, sides, spans } = tables;

/** After a preconditioner has claimed the body's aggregates, if it has any. */
export function fitCoarse({ storage }: BodyRows): void {
  const count = storage.allocator('aggregates').end;
  // A sort marks the end of its last bucket in one more row.
  storage.clear('aggregates', { start: count, count: 1 });
  storage.fit('coarseColumns', count);
  storage.fit('blockRows', constants.COLUMN_BLOCKS * count);
  storage.fit('coarseBlocks', 12 * constants.COLUMN_BLOCKS * count);
  writeRow(storage.backend, counts, 0, { aggregates: count });
}

/** Gives each aggregate the sides of the pairs that act on it. */
export function listSides(gate: Gate): Program {
  return [
    run(gate, 'measureSides'),
    {
      gate,
      keys: sides.key,
      rowCount: counts.sides,
      bucketCount: counts.aggregates,
      order: sides.sorted,
      starts: aggregates.firstSide,
    },
  ];
}

/** `bridging` are the terms' kernels of that kind. */
export function factorCoarse(gate: Gate, bridging: KernelName[]): Program {
  const listSpans = [
    run(gate, ...bridging),
    run(gate, 'measureSpans'),
    {
      gate,
      keys: spans.key,
      rowCount: counts.bridges,
      bucketCount: counts.aggregates,
      order: spans.sorted,
      starts: aggregates.firstSpan,
    },
  ];
  return [
    ...(bridging.length > 0 ? listSpans : []),
    run(gate, 'linkColumns', 'assembleColumns'),
    run(gate, 'factorColumns'),
  ];
}
