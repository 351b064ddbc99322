import { type Frame, invertFrame, WORLD_FRAME } from '../../bodies/pose.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { DeviceBody } from '../../terms/device-body.ts';
import type { Term } from '../../terms/term.ts';
import { Assemblies } from './assemblies.ts';
import { rigidOf } from './rigid.ts';

const { freeMotions } = tables;

/**
 * The predictor turns a body along a chord. Stopped half-way, that leaves it shrunk, and to grow back among its
 * contacts is slow. So the predictor may shrink it by this share of its gap, and iterations do the rest of the turn.
 */
const SHRINKAGE = 0.1;
/** In radians. Beyond pi, a move's turn could not be told from a shorter one the other way. */
const LONGEST_CHORD = 2.5;

/** The inertia of rigid bodies, and their moves. */
export const rigidMotion = {
  name: 'rigid',
  kernels: {
    prepare: 'prepareRigids',
    place: 'placeRigids',
    renew: 'measureRigids',
    move: 'moveRigids',
    curvature: 'rigidCurvature',
    finish: ['finishRigids', 'boundRigids'],
  },
  isNeededBy: (body) => rigidOf(body) !== undefined,
  velocities: [freeMotions.spin],
  cache: {
    owner: 'rigid',
    revision: 1,
    body: {
      linearChange: freeMotions.change.linear,
      angularChange: freeMotions.change.angular,
      linearMemory: freeMotions.memory.linear,
      angularMemory: freeMotions.memory.angular,
    },
  },

  upload(bodyRows, body) {
    for (const table of ['rigids', 'freeMotions', 'loads', 'members'] as const) bodyRows.mirror(table, 'bodies');
    const rigid = rigidOf(body);
    if (!rigid) return;
    bodyRows.share(tables.rigids.nodes);
    const { backend } = bodyRows.storage;
    const { NONE } = constants;
    const { radii, reach, span } = rigid;
    const turn = Math.sqrt((8 * SHRINKAGE * (body.surface.colliderGap as number)) / span);
    const mostPredictedTurn = Math.min(turn, LONGEST_CHORD);
    writeRow(backend, tables.rigids, bodyRows.row, { radii, reach, span, mostPredictedTurn });
    writeRow(backend, tables.members, bodyRows.row, { parent: NONE, next: NONE, previous: NONE });
  },

  open: (scene) => new Assemblies(scene),
} satisfies Term;

/** The row of a linked collider, and the transform from its frame to the kernels'. A static one counts as the world. */
export function holdOn(collider: DeviceBody | undefined): { body: number; frame: Frame } {
  const rigid = collider && rigidOf(collider.body);
  if (rigid) return { body: collider.bodyRows.row, frame: invertFrame(rigid.frame) };
  return { body: constants.NONE, frame: collider?.body.placement ?? WORLD_FRAME };
}
