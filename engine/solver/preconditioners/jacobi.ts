import type { Preconditioner } from '../parts.ts';

/** The Hessian's 3x3 diagonal blocks alone. */
export const jacobi: Preconditioner = {
  upload: ({ bodyRows }) => bodyRows.mirror('inverseBlocks', 'nodes'),
  setup: ['gatherVertexBlocks', 'gatherNodeBlocks', 'invertBlocks'],
  correct: 'correctByDiagonal',
};
