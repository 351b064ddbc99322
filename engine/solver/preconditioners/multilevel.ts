import { isOverstiff } from '../../bodies/stiffness.ts';
import type { BodyRows } from '../../bodies/storage.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Preconditioner } from '../parts.ts';

const { COLUMN_BLOCKS, LEAF_SHIFT, LEAF_SIZE } = constants;

/** Diagonal blocks plus the rigid motions of nested clusters. See `kernels/solver/preconditioners/multilevel.wgsl`. */
export const multilevel: Preconditioner = {
  upload({ bodyRows, body: { nodes }, effectiveStiffnesses }, isClaimed) {
    bodyRows.mirror('hierarchies', 'bodies');
    bodyRows.mirror('inverseBlocks', 'nodes');
    if (!isClaimed || !nodes) return;
    const whole = Math.max(Math.ceil(Math.log2(nodes.masses.length)), LEAF_SHIFT);
    const divided = Math.min(Math.max(whole - Math.log2(MOST_AGGREGATES), LEAST_SHIFT), whole);
    // Elimination between such a body's parts would round away the inertia of the whole.
    uploadLevels(bodyRows, nodes.masses.length, isOverstiff(nodes, effectiveStiffnesses) ? whole : divided);
  },
  weigh: ['weighLeaves', 'weighClusters', 'weighAggregates', 'weighVertices'],
  setup: [
    'gatherVertexBlocks',
    'gatherNodeBlocks',
    ['invertBlocks', 'factorLeaves'],
    ['factorClusters', 'linkAggregates'],
  ],
  solve: ['solveLeaves', ['solveClusters', 'loadAggregates']],
  correct: 'correctByClusters',
};

/** Aggregates have at least 2 to this power of nodes. Smaller ones cost more to factor than they save. */
const LEAST_SHIFT = 6;
/** Of a body. They leave half of a column of the coarse matrix for other bodies. */
const MOST_AGGREGATES = COLUMN_BLOCKS / 2;

function uploadLevels(bodyRows: BodyRows, nodeCount: number, shift: number): void {
  const leafCount = Math.ceil(nodeCount / LEAF_SIZE);
  const [starts, counts]: number[][] = [[], []];
  for (let size = LEAF_SIZE; LEAF_SIZE * size < 2 ** shift; size *= LEAF_SIZE)
    for (let start = 0; start < leafCount; start += size) {
      starts.push(start);
      counts.push(Math.min(size, leafCount - start));
    }
  bodyRows.claim(tables.hierarchies.leaves, leafCount);
  bodyRows.claim(tables.hierarchies.clusters, starts.length);
  bodyRows.write(tables.clusters.leaves.start, new Uint32Array(starts));
  bodyRows.write(tables.clusters.leaves.count, new Uint32Array(counts));

  const count = Math.ceil(nodeCount / 2 ** shift);
  bodyRows.claim(tables.aggregations.aggregates, count);
  bodyRows.mirror('steadyAggregates', 'aggregates');
  const innerBlocks = bodyRows.take('innerBlocks', 6 * count * (count - 1));
  writeRow(bodyRows.storage.backend, tables.aggregations, bodyRows.row, { shift, innerBlocks, isCoupled: 1 });
}
