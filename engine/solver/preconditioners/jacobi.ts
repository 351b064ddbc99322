import { run } from '../../compute/program.ts';
import type { Preconditioner } from '../parts.ts';

/** The Hessian's 3x3 diagonal blocks alone. */
export const jacobi: Preconditioner = {
  upload: (bodyRows) => bodyRows.mirror('blockAges', 'bodies'),
  setup: (gate, blocks) => [run(gate, 'requestDiagonalBlocks'), run(gate, ...blocks), run(gate, 'gatherSteadyBlocks')],
  correct: 'correctByDiagonal',
  finish: 'ageBlocks',
};
