import type { Body } from '../bodies/body.ts';
import type { Piece } from '../bodies/pieces.ts';
import type { BodyRows } from '../bodies/storage.ts';
import type { Band } from './band.ts';
import type { Grid } from './grids.ts';

/** A body that is on the device. */
export interface DeviceBody {
  body: Body;
  bodyRows: BodyRows;
  /** m + h^2 k for each node, in kilograms: how hard it is to move within a step. */
  effectiveStiffnesses: Float64Array;
  /** None unless it is soft. */
  pieces: Piece[];
  /** Its matrix as a band, if that is worth factoring. */
  band?: Band;
  /** Those of its multigrid, if it has one. */
  grids: Grid[];
  /** Set by a term that holds it in place, so that it may sleep though it touches nothing. */
  isHeld?: boolean;
}
