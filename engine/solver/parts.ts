// The seams of the solver. `register.ts` lists what can fill each, and `contact/model.ts` has the fourth.

import type { Body } from '../bodies/body.ts';
import type { BodyRows } from '../bodies/storage.ts';
import type { Program } from '../compute/backend.ts';
import type { KernelName } from '../compute/generated/layout.ts';
import type { ContactModel } from '../contact/model.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Term } from '../terms/term.ts';

/** The gated stages of a step, from which an integrator makes its program. */
export interface StepStages {
  /** Terms prepare, and the predictor becomes the trial point. */
  start: Program;
  /** The sweep to the trial point, and a new model there. */
  renew: Program;
  /** The preconditioners'. */
  setUp: Program;
  /** One iteration of the minimiser. */
  iterate: Program;
  /** Velocities and summaries. */
  finish: Program;
}

/** How a step's energy is made from the state, and the next state from its minimum. */
export interface Integrator {
  /** The inertia, which comes first among the terms. Its `finish` gives the nodes their velocities. */
  inertia: Term;
  /** For `settings` and `method` in the kernels. */
  weights(timeStep: number, liveliness?: number): Record<'loadWeight' | 'loadMemory' | 'spectralRadius', number>;
  correctsWork: boolean;
  /** For a step of up to so many rounds. One that needs more must go on from where it was when it is submitted again. */
  program(stages: StepStages, rounds: number): Program;
}

/** Chooses each island's search direction from the products that the preconditioners have summed. */
export interface Minimiser<PreconditionerName extends string = string> {
  direction: KernelName;
  /** For the bodies that no feature's own claims. */
  preconditioner: PreconditionerName;
  isConjugate: boolean;
  /** Whether it takes each term's `projected` form. */
  wantsLocalSteps?: boolean;
  upload?(bodyRows: BodyRows): void;
}

/** Dispatches, one after another. */
export type Sequence = readonly (KernelName | KernelName[])[];

/** Turns the gradient into a correction, and sums the products of `kernels/solver/search.wgsl`. */
export interface Preconditioner {
  /** Of a feature's own: the bodies that it serves. */
  claims?(body: Body): boolean;
  /** Of one that only does a part of another's work: the bodies that need it. */
  assists?(deviceBody: DeviceBody): boolean;
  assistants?: readonly Preconditioner[];
  /** It is called for every new body. */
  upload?(deviceBody: DeviceBody, isClaimed: boolean, timeStep: number): void;
  /** At each renewal, once worn matrices have been assembled. It gives the vertices their levers for the coarse solve. */
  weigh?: Sequence;
  /** With each gradient: sums that of reduced bodies. */
  gather?: KernelName;
  /** At the start of each round and every few passes, and in each pass. The coarse solve follows each. */
  setup?: Sequence;
  solve?: Sequence;
  /** After that: reduces into `searches.products`. */
  correct?: KernelName;
  /** Gives the nodes of reduced bodies their direction. */
  expand?: KernelName;
}

/** What features bring to a simulation. It is free of the ECS, so that a worker can load it. */
export interface Physics {
  /** Their order is that of the sums over them. */
  terms: readonly Term[];
  preconditioners?: readonly Preconditioner[];
}

/** One of each part, with all the terms of the energy. */
export interface Solver {
  integrator: Integrator;
  minimiser: Minimiser;
  contactModel: ContactModel;
  /** The minimiser's comes after the features', and serves the bodies that they do not claim. */
  preconditioners: readonly Preconditioner[];
  terms: readonly Term[];
}
