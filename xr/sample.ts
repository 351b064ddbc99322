// Poses are in world space.

import { mat4d, quatd } from 'wgpu-matrix';
import { type Frame, placeFrame, type Quaternion } from '../engine/bodies/pose.ts';
import type { Vector3 } from '../engine/mesh/types.ts';
import { minus, plusScaled, scaled } from '../engine/mesh/vectors.ts';
import type { Finger } from './options.ts';

export interface Sample {
  /** It points along -z. A controller's is at its tip, and a hand's between the thumb and the index finger. */
  pose: Frame;
  /** Whether the position is a guess, as when the cameras have lost the controller. */
  isEmulated: boolean;
  /** From 0 to 1. */
  trigger: number;
  /** What touches: from the pose's position to its centre. */
  tips: { offset: Vector3; radius: number }[];
}

/** The player's room in the world. */
export interface Room extends Frame {
  scale: number;
}

/** In metres. */
const CONTROLLER_RADIUS = 0.015;
const FINGERTIP_RADIUS = 0.008;
/** Between the centres of the two fingertips. */
const PINCH = { open: 0.06, shut: 0.015 };

export function roomOf(matrix: ArrayLike<number> = mat4d.identity()): Room {
  const scale = Math.hypot(matrix[0], matrix[1], matrix[2]);
  const rotation = quatd.fromMat(mat4d.uniformScale(Array.from(matrix), 1 / scale), [0, 0, 0, 1] as Quaternion);
  return { position: [matrix[12], matrix[13], matrix[14]], rotation, scale };
}

/** Nothing, if it is not tracked in this frame. */
export function takeSample(
  source: XRInputSource,
  frame: XRFrame,
  space: XRReferenceSpace,
  room: Room,
  fingers: readonly Finger[],
): Sample | undefined {
  const place = (pose?: XRPose | null): Vector3 | undefined => frameOf(pose, room)?.position;
  const { hand } = source;
  if (!hand) {
    const pose = frame.getPose(source.targetRaySpace, space);
    const placed = frameOf(pose, room);
    // The trigger and the squeeze, in the standard mapping.
    const trigger = Math.max(...[0, 1].map((button) => source.gamepad?.buttons[button]?.value || 0));
    const tips = [{ offset: [0, 0, 0] as Vector3, radius: CONTROLLER_RADIUS }];
    return placed && { pose: placed, isEmulated: pose?.emulatedPosition === true, trigger, tips };
  }

  const jointOf = (name: XRHandJoint): XRJointPose | undefined => {
    const joint = hand.get(name);
    return joint && frame.getJointPose?.(joint, space);
  };
  const tipOf = (finger: Finger): XRJointPose | undefined =>
    jointOf(finger === 'thumb' ? 'thumb-tip' : `${finger}-finger-tip`);
  const [wrist, thumb, index] = [frameOf(jointOf('wrist'), room), place(tipOf('thumb')), place(tipOf('index'))];
  const tips = fingers.map(tipOf).map((tip) => ({ center: place(tip), radius: tip?.radius || FINGERTIP_RADIUS }));
  if (!wrist || !thumb || !index || tips.some(({ center }) => !center)) return undefined;
  const across = minus(index, thumb);
  const position = plusScaled(thumb, across, 0.5);
  const closure = (PINCH.open - Math.hypot(...across) / room.scale) / (PINCH.open - PINCH.shut);
  return {
    pose: { position, rotation: wrist.rotation },
    isEmulated: false,
    trigger: Math.min(Math.max(closure, 0), 1),
    tips: tips.map(({ center, radius }) => ({ offset: minus(center as Vector3, position), radius })),
  };
}

/** A pose that is not finite counts as none. */
function frameOf(pose: XRPose | null | undefined, room: Room): Frame | undefined {
  if (!pose) return undefined;
  const { position: at, orientation: turn } = pose.transform;
  const own: Frame = { position: scaled([at.x, at.y, at.z], room.scale), rotation: [turn.x, turn.y, turn.z, turn.w] };
  const frame = placeFrame(own, room);
  return [...frame.position, 1 / Math.hypot(...frame.rotation)].every(Number.isFinite) ? frame : undefined;
}
