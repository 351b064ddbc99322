// All that passes between the ECS and the simulation. It is plain data, so the two can live on different threads.

import type { Body, BodyParameters } from '../bodies/body.ts';
import type { Quaternion } from '../bodies/pose.ts';
import type { TopologyPatch } from '../bodies/topology-patch.ts';
import type { Joint, JointHistory } from '../features/attachment/bonds.ts';
import type { Memory } from '../features/solid/tissue/memory.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { SolverName } from '../solver/register.ts';
import type { TermCommand } from '../terms/term.ts';
import type { History } from './caches.ts';

export interface Settings {
  gravity: Vector3;
  timeStep: number;
  maxIterations: number;
  tolerance: number;
  solver: SolverName;
  integrator: 'implicit-euler' | 'generalized-alpha';
  /** Only with the second. */
  liveliness?: number;
  sleep: boolean;
  onOverlap: 'separate' | 'ignore' | 'error';
}

/** Ids are the sender's own. A body's links must be taken out before it is. */
export type Command =
  /** Empties the simulation. What follows does not depend on anything that went before. */
  | { type: 'reset'; settings: Settings; steps: number }
  /**
   * The pieces of one body share a family. With an amendment it takes the place of the body that has this id, and keeps
   * what the material remembers.
   */
  | {
      type: 'add';
      id: number;
      body: Body;
      parameters: BodyParameters;
      history?: History;
      family?: number;
      patch?: TopologyPatch;
    }
  | { type: 'remove' | 'detach' | 'unjoin'; id: number }
  /** What a body that is not in the simulation will remember when it is next added. A removed one keeps its own. */
  | { type: 'remember'; id: number; memory?: Memory }
  /** A body that has been cut takes these rows of each part of the memory that `from` left behind. */
  | { type: 'inherit'; id: number; from: number; parts: { name: string; width: number; rows: Uint32Array }[] }
  | { type: 'handle'; id: number; parameters: BodyParameters }
  /** The most iterations that a step may take from now on, in place of the settings' own. */
  | { type: 'cap'; iterations: number }
  | { type: 'push'; id: number; velocities: Float32Array }
  /** New limits or a new aim for a joint's motor, whose force stays. */
  | { type: 'steer'; id: number; joint: Joint }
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
  /** Pairs of primitives in or near contact. */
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

/** A static body has no nodes, and only what comes from contact changes. */
export interface BodyResult {
  /** Whether it took no part in the step. While it sleeps on, all else is as in the last frame. */
  isAsleep: boolean;
  /** Of the nodes, in the engine's order. */
  positions: Float32Array;
  velocities: Float32Array;
  centerOfMass: Vector3;
  velocity: Vector3;
  /** Of a rigid body's principal axes. */
  rotation: Quaternion;
  angularVelocity: Vector3;
  low: Vector3;
  high: Vector3;
  contactForce: Vector3;
  /** About the world's origin. */
  contactTorque: Vector3;
  /** Two moving bodies share that of their barrier. */
  contactEnergy: number;
}

export interface AttachmentResult {
  /** For each bond; 0 once it has broken. */
  stiffnesses: Float32Array;
  /** On the body, from all bonds. */
  force: Vector3;
  energy: number;
}

export interface JointResult extends JointHistory {
  /** On the joint's body, about the anchor. */
  force: Vector3;
  torque: Vector3;
}

/** The outcome of step number `stats.step`. The next step reuses its objects and arrays. */
export interface StepResult {
  stats: Stats;
  bodies: Map<number, BodyResult>;
  attachments: Map<number, AttachmentResult>;
  joints: Map<number, JointResult>;
  /** Two ids for each pair of bodies in contact, up to `length`, and three numbers for the force on the first. */
  touching: { ids: number[]; forces: number[]; length: number };
  /** The bodies whose numbers are no longer finite. If there are any, nothing else here holds. */
  diverged: number[];
}
