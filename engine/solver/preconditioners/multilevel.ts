import type { BodyRows } from '../../bodies/storage.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import type { Preconditioner } from '../parts.ts';

const { LEAF_SIZE, LEVELS } = constants;

/** Diagonal blocks plus the rigid motions of nested clusters. See `kernels/solver/preconditioners/multilevel.wgsl`. */
export const multilevel: Preconditioner = {
  upload(bodyRows, isClaimed) {
    for (const table of ['blockAges', 'hierarchies'] as const) bodyRows.mirror(table, 'bodies');
    const nodeCount = bodyRows.range('nodes').count;
    if (isClaimed && nodeCount > 0) uploadClusters(bodyRows, nodeCount);
  },
  setup: (gate, blocks) => [
    {
      gate,
      times: LEVELS,
      body: [
        run(gate, 'requestClusterBlocks'),
        run(gate, ...blocks, 'nextLevel'),
        run(gate, 'gatherSteadyBlocks'),
        run(gate, 'sumSteadyLeaves'),
        run(gate, 'keepSteadyMatrices'),
      ],
    },
  ],
  solve: ['sumLeaves', 'solveClusters'],
  correct: 'correctByClusters',
  finish: 'ageBlocks',
};

/** Lists the clusters of the levels for which `hasLevel` holds. */
function uploadClusters(bodyRows: BodyRows, nodeCount: number): void {
  const leafCount = Math.ceil(nodeCount / LEAF_SIZE);
  const [levels, starts, counts]: number[][] = [[], [], []];
  for (let level = 1; level < LEVELS; level++) {
    const isWholeBody = level === LEVELS - 1;
    const size = isWholeBody ? leafCount : LEAF_SIZE ** (level - 1);
    if (!isWholeBody && leafCount <= size) continue;
    for (let start = 0; start < leafCount; start += size) {
      levels.push(level);
      starts.push(start);
      counts.push(Math.min(size, leafCount - start));
    }
  }
  bodyRows.claim(tables.hierarchies.leaves, leafCount);
  bodyRows.claim(tables.hierarchies.clusters, levels.length);
  bodyRows.write(tables.clusters.level, new Uint32Array(levels));
  bodyRows.write(tables.clusters.leaves.start, new Uint32Array(starts));
  bodyRows.write(tables.clusters.leaves.count, new Uint32Array(counts));
}
