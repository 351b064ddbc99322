import { type Frame, placeFrame } from '../../bodies/pose.ts';
import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { writeRow } from '../../compute/rows.ts';
import type { DeviceBody } from '../../terms/device-body.ts';
import type { Term } from '../../terms/term.ts';
import { type Rigid, rigidOf } from './rigid.ts';
import { rigidMotion } from './terms.ts';

const { drives } = tables;

/** The torque saturates once the error at the body's rim is the drive's `reach`, or at this many radians. */
const WIDEST_SWING = 0.05;

/** The limits of a driven body's springs, and the position error in metres at which the force saturates. */
export interface Drive {
  maxForce: number;
  maxTorque: number;
  reach: number;
}

export interface Aim {
  drive: Drive;
  target: Frame;
}

export const driveTerm: Term = {
  name: 'drive',
  kernels: { gather: 'driveLoad', curvature: 'driveCurvature', finish: 'finishDrives' },
  lag: (gate) => [run(gate, 'aimDrives')],
  isNeededBy: () => false,
  cache: {
    owner: 'drive',
    revision: 1,
    body: {
      previousCenter: drives.previous.center,
      previousRotation: drives.previous.rotation,
      linearPace: drives.pace.linear,
      angularPace: drives.pace.angular,
    },
  },

  upload: (bodyRows) => bodyRows.mirror('drives', 'bodies'),

  control({ drive, target }: Aim, scene, deviceBody: DeviceBody) {
    const { frame, reach: radius } = rigidOf(deviceBody.body) as Rigid;
    const { maxForce, maxTorque, reach } = drive;
    deviceBody.isHeld = true;
    scene.stateOf(rigidMotion).setDrive(deviceBody, { force: maxForce, stiffness: maxForce / reach });
    const { position: center, rotation } = placeFrame(frame, target);
    writeRow(scene.storage.backend, drives, deviceBody.bodyRows.row, {
      linear: { limit: maxForce, reach },
      angular: { limit: maxTorque, reach: Math.min(reach / radius, WIDEST_SWING) },
      wanted: { center, rotation },
    });
  },
};
