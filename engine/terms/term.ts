import type { Body, Drive } from '../bodies/body.ts';
import type { Frame } from '../bodies/pose.ts';
import type { BodyRows } from '../bodies/storage.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { List } from '../collision/lists.ts';
import type { Backend, Column, Gate, Program } from '../compute/backend.ts';
import type { KernelName } from '../compute/generated/layout.ts';
import type { Attachment, Joint, Sliding } from '../features/attachment/bonds.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { DeviceBody } from './device-body.ts';

type Kernels = KernelName | KernelName[];

/** One part of the energy that a step minimises. The solver runs each kind of kernel for all terms at once. */
export interface Term {
  kernels: {
    /** At the start of a step. */
    prepare?: Kernels;
    /** Joins the bodies that the term couples into islands. */
    connect?: Kernels;
    /** Writes the steady slots' blocks for one level of the preconditioner. */
    blocks?: Kernels;
    /** Runs before every `gradient`, for what that needs from the whole body. */
    measure?: Kernels;
    /** Writes the slots' gradients, and the blocks of live slots. */
    gradient?: Kernels;
    /** Runs after every term's `gradient`, to carry results on to the nodes' slots or a rigid body's load. */
    gather?: Kernels;
    /** Runs after every `gather`, for bodies whose gradient and correction the term makes itself. */
    solve?: Kernels;
    /** Runs once the nodes have their gradient, for bodies whose correction the term makes from that. */
    correct?: Kernels;
    /** Runs before every `curvature`, once the nodes have their direction. */
    direct?: Kernels;
    /** Reduces p^T H p, and the longest step that the term allows, into `progress.line`. */
    curvature?: Kernels;
    /** At the end of a step, after a last `gradient` at the final positions: history and reports. */
    finish?: Kernels;
    /** Runs after every `finish`, for what needs that one's sums. */
    conclude?: Kernels;
    /** Runs before `energy`, for what that needs from the whole body. */
    survey?: Kernels;
    /** On demand, between steps: reduces the joules that the term stores into `energies`. */
    energy?: Kernels;
  };
  /** Runs at the start of a step, after every `prepare`. A step may be begun again, so it must change no history. */
  start?(gate: Gate): Program;
  /** Runs before a step's first move, once the candidates are known. */
  lag?(gate: Gate): Program;
  /** Runs after each sweep. */
  select?(gate: Gate): Program;
  lists?: readonly List[];
  /** Whether `finish` reads the nodes' sums. */
  finishesWithLoads?: boolean;
  history?: HistoryColumns;

  /** A term joins the program with the first body that needs it, or the first command that it takes. Default: all do. */
  isNeededBy?(body: Body): boolean;
  /** Acts on a command if it is for this term, and says whether it was. */
  take?(command: TermCommand, backend: Backend, deviceBody?: DeviceBody): boolean;

  /** The node of each slot that the term wants in a body. */
  slots?(body: Body): Uint32Array | undefined;
  /** The indices of those that name an amendment's nodes. Without this, all of the body's slots are dealt again. */
  patchedSlots?(patch: TopologyPatch): Uint32Array;
  liveSlots?(body: Body): Uint32Array | undefined;
  /** Adds the mean of the diagonal of its Hessian at rest to each node's entry, in kilograms. With an amendment, its nodes will do. */
  addStiffness?(body: Body, timeStep: number, effectiveStiffnesses: Float64Array, patch?: TopologyPatch): void;
  /** Claims and writes the term's rows for a new body. */
  upload?(bodyRows: BodyRows, body: Body, granted: Granted): void;
  /** Moves an amended body's history to its new rows. It comes after every `upload`, when nothing can refuse the body. */
  inherit?(bodyRows: BodyRows, body: Body, patch: TopologyPatch): void;
}

/** What a term carries from step to step, for each node and for each body, by its name in a snapshot. */
export type HistoryColumns = Partial<Record<'nodes' | 'body', Record<string, Column>>>;

export interface Air {
  density: number;
  wind: Vector3;
}

export type TermCommand =
  | { type: 'air'; air: Air }
  | { type: 'pull'; id: number; goals: Float32Array; limits: Float32Array }
  | { type: 'drive'; id: number; drive: Drive; target: Frame }
  | { type: 'attach'; id: number; attachment: Attachment }
  /** In place of any that had this id. `detach` takes them out. */
  | ({ type: 'slide'; id: number } & Sliding)
  | { type: 'join'; id: number; joint: Joint };

export interface Granted {
  /** The slots that the term asked for, in the same order. */
  slots: Uint32Array;
  liveSlots: Uint32Array;
  /** For each node, over all terms. */
  effectiveStiffnesses: Float64Array;
  timeStep: number;
  /** If so, the rows that the body took with room are still as its last self left them. */
  patch?: TopologyPatch;
}
