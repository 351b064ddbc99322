// What passes between a world and the worker that holds its simulation.

import type { Backend, BackendKind } from '../compute/backend.ts';
import type { KernelLibrary } from '../compute/library.ts';
import type { Command, Settings, Stats, StepResult } from '../simulation/protocol.ts';
import type { Simulation } from '../simulation/simulation.ts';

/** The methods of a simulation that answer with a promise of plain data. */
export type Question = {
  [Name in keyof Simulation]: Simulation[Name] extends (...given: never[]) => Promise<unknown> ? Name : never;
}[keyof Simulation];

export type BackendSummary = Pick<Backend, 'kind' | 'description'>;

/** As much of a simulation as can be had from another thread. */
export interface Simulator extends Pick<Simulation, Question | 'settings' | 'apply'> {
  readonly backend: BackendSummary & Pick<Backend, 'dispose'>;
}

export interface Opening {
  settings: Settings;
  backend: BackendKind | 'auto';
  threads?: number | 'auto';
  /** Sent along, so that the worker's script does not hold the kernels a second time. */
  library: KernelLibrary;
}

/** All but `apply` and `close` get one reply each, in order. */
export type Request =
  | ({ type: 'open' } & Opening)
  | { type: 'apply'; command: Command }
  /** It hands back the numbers of the last reply, to be filled again. */
  | { type: 'step'; spare?: Float64Array<ArrayBuffer> }
  | { type: 'ask'; question: Question; given: unknown[] }
  | { type: 'close' };

export type Reply = { answer: unknown } | { failure: string };

/** A result in full if its shape has changed, and otherwise only its numbers. */
export type StepAnswer = { stats: Stats } & (
  | { whole: Omit<StepResult, 'stats'> }
  | { numbers: Float64Array<ArrayBuffer> }
);

/** One end of the line, in a browser or in Node. */
export interface Port<Outgoing, Incoming> {
  send(message: Outgoing, transfer?: ArrayBuffer[]): void;
  listen(listener: (message: Incoming) => void): void;
  close(): void;
}
