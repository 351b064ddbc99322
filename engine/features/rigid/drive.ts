import type { Rigid } from '../../bodies/body.ts';
import { placeFrame } from '../../bodies/pose.ts';
import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';

const { drives } = tables;

/** The torque reaches its limit once the body's rim misses by as much as its centre may, or at this many radians. */
const WIDEST_SWING = 0.05;

export const drive: Term = {
  kernels: { gather: 'driveLoad', curvature: 'driveCurvature', finish: 'finishDrives' },
  lag: (gate) => [run(gate, 'aimDrives')],
  isNeededBy: () => false,
  history: {
    body: {
      previousCenter: drives.previous.center,
      previousRotation: drives.previous.rotation,
      linearPace: drives.pace.linear,
      angularPace: drives.pace.angular,
    },
  },

  upload: (bodyRows) => bodyRows.mirror('drives', 'bodies'),

  take(command, backend, deviceBody) {
    if (command.type !== 'drive' || !deviceBody) return false;
    const { frame, reach: radius } = deviceBody.body.rigid as Rigid;
    const { maxForce, maxTorque, reach } = command.drive;
    const { position: center, rotation } = placeFrame(frame, command.target);
    writeRow(backend, drives, deviceBody.bodyRows.row, {
      linear: { limit: maxForce, reach },
      angular: { limit: maxTorque, reach: Math.min(reach / radius, WIDEST_SWING) },
      wanted: { center, rotation },
    });
    return true;
  },
};
