import type { Preconditioner } from '../parts.ts';
import { banded } from './band.ts';
import { uploadHierarchy } from './hierarchy.ts';
import { multigrid } from './multigrid.ts';

/** Diagonal blocks plus the rigid motions of nested clusters. See `kernels/solver/preconditioners/multilevel.wgsl`. */
export const multilevel: Preconditioner = {
  upload(deviceBody, isClaimed) {
    deviceBody.bodyRows.mirror('hierarchies', 'bodies');
    deviceBody.bodyRows.mirror('inverseBlocks', 'nodes');
    if (isClaimed) uploadHierarchy(deviceBody);
  },
  assistants: [banded, multigrid],
  weigh: [['weighLeaves', 'weighClusters', 'weighAggregates', 'weighVertices']],
  setup: [
    'gatherVertexBlocks',
    'gatherNodeBlocks',
    ['invertBlocks', 'factorLeaves'],
    ['factorClusters', 'linkAggregates'],
  ],
  solve: ['solveLeaves', ['solveClusters', 'loadAggregates']],
  correct: 'correctByClusters',
};
