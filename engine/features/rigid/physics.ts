import { tables } from '../../compute/generated/layout.ts';
import type { Physics, Preconditioner } from '../../solver/parts.ts';
import { driveTerm } from './drive.ts';
import { rigidOf } from './rigid.ts';
import { rigidMotion } from './terms.ts';

/** An assembly's Hessian is a tree of 6x6 blocks, which is solved exactly. See `kernels/features/rigid/solver/`. */
const tree: Preconditioner = {
  claims: (body) => rigidOf(body) !== undefined,
  upload({ bodyRows }, isClaimed) {
    bodyRows.mirror('descents', 'bodies');
    if (isClaimed) bodyRows.claim(tables.aggregations.aggregates, 1);
  },
  weigh: ['leverRigids'],
  gather: 'gatherRigids',
  setup: ['dampRigids', 'weighRigids'],
  solve: ['solveAssemblies'],
  correct: 'correctRigids',
  expand: 'directRigids',
};

export const rigidPhysics: Physics = { terms: [rigidMotion, driveTerm], preconditioners: [tree] };
