import { constants, tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';

const { freeMotions } = tables;

/**
 * The first guess turns a body along a chord. Stopped half-way, that leaves it shrunk, and to grow back among its
 * contacts is slow. So the guess may shrink it by this share of its gap, and iterations do the rest of the turn.
 */
const SHRINKAGE = 0.1;
/** In radians. Beyond pi, a move's turn could not be told from a shorter one the other way. */
const LONGEST_CHORD = 2.5;

/** The inertia and orthogonality of rigid bodies, and the way by which other terms' loads reach their nodes. */
export const rigid: Term = {
  kernels: {
    prepare: 'prepareRigids',
    measure: 'measureRigids',
    gather: 'pairLoad',
    solve: 'solveAssemblies',
    direct: 'directRigids',
    curvature: 'rigidCurvature',
    finish: ['finishRigids', 'boundRigids'],
  },
  isNeededBy: (body) => body.rigid !== undefined,
  history: {
    body: {
      hardening: tables.rigids.hardening,
      tightness: tables.rigids.tightness,
      linearChange: freeMotions.change.linear,
      angularChange: freeMotions.change.angular,
      linearMemory: freeMotions.memory.linear,
      angularMemory: freeMotions.memory.angular,
    },
  },

  upload(bodyRows, body) {
    for (const table of ['rigids', 'freeMotions', 'loads', 'members', 'descents'] as const)
      bodyRows.mirror(table, 'bodies');
    if (!body.rigid) return;
    const { backend } = bodyRows.storage;
    const { NONE } = constants;
    const { radii, reach, span } = body.rigid;
    const mostPredictedTurn = Math.min(
      Math.sqrt((8 * SHRINKAGE * (body.surface.colliderGap as number)) / span),
      LONGEST_CHORD,
    );
    writeRow(backend, tables.rigids, bodyRows.row, { radii, reach, span, mostPredictedTurn });
    writeRow(backend, tables.members, bodyRows.row, { parent: NONE, next: NONE, previous: NONE });
  },
};
