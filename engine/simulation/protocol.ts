// All that passes between the world and the simulation. It is plain data, so the two can live on different threads.

import type { Body, BodyParameters } from '../bodies/body.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { SolverChoice } from '../solver/register.ts';
import type { SolverSettings } from '../solver/upload.ts';
import type { TermCommand } from '../terms/commands.ts';
import type { Memory } from '../terms/history.ts';
import type { BodyResult } from '../terms/readout.ts';
import type { DeviceState } from './caches.ts';

export interface Settings extends SolverChoice, SolverSettings {
  gravity: Vector3;
  sleep: boolean;
  onOverlap: 'separate' | 'ignore' | 'error';
}

/** Ids are the sender's own. A body's links must be taken out before it is. */
export type Command =
  /** Empties the simulation. What follows does not depend on anything that went before. */
  | { type: 'reset'; settings: Settings; steps: number }
  /**
   * The pieces of one body share a family. With a patch it takes the place of the body that has this id, and keeps
   * what the material remembers.
   */
  | {
      type: 'add';
      id: number;
      body: Body;
      parameters: BodyParameters;
      /** Whether it has taken a step where it is, so that its contacts bear their true load. */
      hasStepped: boolean;
      resumed?: DeviceState;
      family?: number;
      patch?: TopologyPatch;
    }
  | { type: 'remove'; id: number }
  /** What a body that is not in the simulation will remember when it is next added. A removed one keeps its own. */
  | { type: 'remember'; id: number; memory?: Memory }
  /** A body that has been cut takes these rows of each part of the memory that `from` left behind. */
  | { type: 'inherit'; id: number; from: number; parts: { name: string; width: number; rows: Uint32Array }[] }
  | { type: 'parameters'; id: number; parameters: BodyParameters }
  /** The most iterations that a step may take from now on, in place of the settings' own. */
  | { type: 'cap'; iterations: number }
  | { type: 'push'; id: number; velocities: Float32Array }
  /** All the pairs of bodies that pass through each other whatever their groups, and that do where they are sunk. */
  | { type: 'exempt'; pairs: [number, number][]; sunk: [number, number][] }
  /** For each vertex of a body's surface: its knot or 0, and 1 if it is sunk in another body. */
  | { type: 'mark'; id: number; knots?: Uint32Array; sunk: Uint32Array }
  | TermCommand;

/** What one step took. */
export interface Stats {
  /** How many steps have finished. */
  step: number;
  /** Of the island that needed most. */
  iterations: number;
  /** False if an island was stopped by `maxIterations` or `timeBudget`. Nothing has crossed either way. */
  converged: boolean;
  /** Pairs of primitives in or near contact. Those with the same closest points count once. */
  contacts: number;
  /** Pairs that the broad phase kept in view. */
  candidates: number;
  /** How often the contacts were selected from the candidates. */
  sweeps: number;
  /** How often the candidates were searched for. */
  rebuilds: number;
  /** 1, unless a buffer had to grow or the step was much harder than the last few. */
  submissions: number;
  /** From the first submission to the results' arrival. */
  milliseconds: number;
}

/** The outcome of step number `stats.step`. The next step reuses its objects and arrays. */
export interface StepResult {
  stats: Stats;
  bodies: Map<number, BodyResult>;
  /** By the name of a term that has links, and then by the link's id. */
  links: Record<string, Map<number, unknown>>;
  /** Two ids for each pair of bodies in contact, up to `length`, and three numbers for the force on the first. */
  touching: { ids: number[]; forces: number[]; length: number };
  /** The bodies whose numbers are no longer finite. If there are any, nothing else here holds. */
  diverged: number[];
}
