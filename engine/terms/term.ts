import type { Body } from '../bodies/body.ts';
import type { BodyRows, Storage } from '../bodies/storage.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { List } from '../collision/lists.ts';
import type { Column, Gate, Program } from '../compute/backend.ts';
import type { KernelName } from '../compute/generated/layout.ts';
import type { LinkCommand } from './commands.ts';
import type { DeviceBody } from './device-body.ts';
import type { Cache, MemoryColumn } from './history.ts';
import type { BodyResult, Readout } from './readout.ts';

type Kernels = KernelName | KernelName[];

/**
 * One part of the energy that a step minimises, and its derivatives. It knows nothing of the integrator, the minimiser,
 * the preconditioner or the contact model. The solver runs each kind of kernel for all terms in one dispatch.
 */
export interface Term {
  /** By which commands and results name it. */
  name: string;
  kernels: {
    /** At the start of a step. */
    prepare?: Kernels;
    /** Joins the bodies that the term couples into islands. */
    connect?: Kernels;
    /** At the end of a round, before the sweep: gives a reduced body's nodes their place. */
    place?: Kernels;
    /** At each renewal of the model, before the gradient: takes what the iterations only update. Two stages. */
    renew?: Kernels;
    afterRenew?: Kernels;
    /** In each iteration, beside the nodes' move. */
    move?: Kernels;
    /** Writes the blocks of its `couplings`, as `kernels/terms/matrix.wgsl` describes. It runs after the gradient. */
    blocks?: Kernels;
    /** At each set-up of the preconditioner: writes `bridges`, of which the host has set the count. */
    bridge?: Kernels;
    /** For the sums over a body that `gradient` needs. */
    beforeGradient?: Kernels;
    /** Writes the slots' gradients, and the blocks of live slots. */
    gradient?: Kernels;
    /** Runs after every term's `gradient`, to carry results on to the nodes' slots or to a reduced body. */
    gather?: Kernels;
    /** Once the nodes have their direction p, for what `curvature` needs. */
    beforeCurvature?: Kernels;
    /** Reduces p^T H p, and the longest step that the term allows, into `progress.line`. */
    curvature?: Kernels;
    /** At the end of a step, whose last `gradient` was at the final positions: history and reports. */
    finish?: Kernels;
    /** For what needs the sums of `finish`. */
    afterFinish?: Kernels;
    /** For the sums over a body that `energy` needs. */
    beforeEnergy?: Kernels;
    /** On demand, between steps: reduces the joules that the term stores into `energies`. */
    energy?: Kernels;
  };
  /** Runs at the start of a step, after every `prepare`. A step may be begun again, so it must change no history. */
  start?(gate: Gate): Program;
  /** Runs before a step's first move, once the candidates are known, to freeze what the term lags. */
  lag?(gate: Gate): Program;
  /** Runs after each CCD, to select its rows. */
  select?(gate: Gate): Program;
  lists?: readonly List[];
  /** The same energy with a local step, as in projective dynamics, for a minimiser that wants one. */
  projected?: Term;

  /** A term joins the program with the first body that needs it, or the first command that names it. Default: all do. */
  isNeededBy?(body: Body): boolean;
  /**
   * For a body in which its stiffness turns too fast to be frozen: the sum of the nodes' h^2 k from it, over their mass.
   * If the matrix `isFresh`, it must write its blocks with every gradient.
   */
  volatility?(body: Body, timeStep: number): number | undefined;
  /** The node of each slot that the term wants in a body. */
  slots?(body: Body): Uint32Array | undefined;
  /** The indices of those that name a patch's nodes. Without this, all of the body's slots are assigned again. */
  patchedSlots?(patch: TopologyPatch): Uint32Array;
  liveSlots?(body: Body): Uint32Array | undefined;
  /** The two nodes of each block that it adds to the body's matrix. */
  couplings?(body: Body): Uint32Array | undefined;
  /** Adds the mean of the diagonal of its Hessian at rest to each node's entry, in kilograms. With a patch, its nodes will do. */
  addStiffness?(body: Body, timeStep: number, effectiveStiffnesses: Float64Array, patch?: TopologyPatch): void;
  /** Claims and writes the term's rows. It is called for every new body, since the term's tables of ranges need a row for each. */
  upload?(bodyRows: BodyRows, body: Body, granted: Granted): void;
  /** Moves a patched body's memory to its new rows. It comes after every `upload`, when nothing can refuse the body. */
  inherit?(bodyRows: BodyRows, body: Body, patch: TopologyPatch): void;

  cache?: Cache;
  memory?(body: Body): MemoryColumn[];
  /** Its columns with a row for each body that are zeroed when the body falls asleep. */
  velocities?: Column[];
  /** If it knows the stress in this body: how many elements it has, and what fills `elementStates` for them. */
  stresses?(deviceBody: DeviceBody): { count: number; program: Program } | undefined;

  /** Takes the value of a `ControlCommand`. */
  control?(value: unknown, scene: TermScene, deviceBody?: DeviceBody): void;
  /** Makes what the term keeps on the host for each scene. */
  open?(scene: TermScene): TermState;
}

export interface Granted {
  /** The slots that the term asked for, in the same order. */
  slots: Uint32Array;
  liveSlots: Uint32Array;
  couplings: Uint32Array;
  /** For each node, over all terms. */
  effectiveStiffnesses: Float64Array;
  stiffnessRatio: number;
  timeStep: number;
  /** If there is one, the rows that the body took with room still hold what they held before it. */
  patch?: TopologyPatch;
}

/** As much of the scene as a term sees. */
export interface TermScene {
  readonly storage: Storage;
  readonly deviceBodies: ReadonlyMap<number, DeviceBody>;
  readonly timeStep: number;
  /** What a term's `open` has made. */
  stateOf<State extends TermState>(term: { open(scene: TermScene): State }): State;
}

/** For a term whose rows belong to no one body, or that has results of its own. */
export interface TermState {
  bodyAdded?(deviceBody: DeviceBody): void;
  bodyRemoved?(deviceBody: DeviceBody): void;
  /** Returns whether it has taken new rows. */
  link?(command: LinkCommand): boolean;
  unlink?(id: number): void;
  /** Before a step, for what depends on several commands. */
  update?(): void;
  /** After rows have changed hands: asks for its columns. It returns a result for each link, which `unpack` fills. */
  planReads?(readout: Readout): Map<number, unknown> | undefined;
  unpack?(readout: Readout): void;
  /** Completes the result of a reduced body. */
  unpackBody?(readout: Readout, deviceBody: DeviceBody, result: BodyResult): void;
}

export function kernelsOf(terms: readonly Term[], kind: keyof Term['kernels']): KernelName[] {
  return terms.flatMap((term) => term.kernels[kind] ?? []);
}

export function memoryColumns(terms: readonly Term[], body: Body): MemoryColumn[] {
  return terms.flatMap((term) => term.memory?.(body) ?? []);
}
