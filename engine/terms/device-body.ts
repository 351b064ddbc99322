import type { Body, Drive } from '../bodies/body.ts';
import { type Frame, invertFrame, WORLD_FRAME } from '../bodies/pose.ts';
import type { BodyRows } from '../bodies/storage.ts';
import { constants } from '../compute/generated/layout.ts';

/** A body that is on the device. */
export interface DeviceBody {
  body: Body;
  bodyRows: BodyRows;
  /** m + h^2 k for each node, in kilograms. */
  effectiveStiffnesses: Float64Array;
  drive?: Drive;
}

/** How kernels name a collider that a link holds on to, and what takes its own frame to theirs. Static is the world. */
export function holdOn(collider: DeviceBody | undefined): { body: number; frame: Frame } {
  if (collider?.body.rigid) return { body: collider.bodyRows.row, frame: invertFrame(collider.body.rigid.frame) };
  return { body: constants.NONE, frame: collider?.body.placement ?? WORLD_FRAME };
}
