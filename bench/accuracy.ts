import { packArchive, unpackArchive } from '../engine/archive.ts';
import type { Entity, World } from '../engine/index.ts';
import { SNAPSHOT_VERSION, type Snapshot } from '../engine/world/snapshot/format.ts';
import type { Options } from './contest.ts';
import { openRig } from './rig.ts';
import type { Trial } from './scenes/trial.ts';
import type { Course } from './scenes/typical.ts';

/** An error is the rms distance, in metres, between the nodes after a step and after its reference step. */
export interface AccuracyResult {
  name: string;
  steps: number;
  samples: number;
  /** Like `p90`, it is missing if there are no samples. */
  median?: number;
  p90?: number;
  /** Reference steps that stopped at their cap. Their errors count too, but are less sure. */
  unconverged: number;
}

interface Sample {
  error: number;
  converged: boolean;
}

/** How many times finer the reference's tolerance is. */
const REFINEMENT = 100;
const REFERENCE_ITERATIONS = 5000;
/** The most steps of a run that are taken twice, since a reference step costs many ordinary ones. */
const SAMPLES = 30;

/** Compares single steps, since whole runs that have contact drift apart however well each is solved. */
export async function measureAccuracy(
  courses: Record<string, Course>,
  asked: number | undefined,
  options: Options,
  refinement: number = REFINEMENT,
): Promise<AccuracyResult[]> {
  const results: AccuracyResult[] = [];
  for (const [name, course] of Object.entries(courses)) {
    const steps = asked ?? course.steps;
    const samples = await sample(await course.make(), steps, options, refinement);
    const errors = samples.map(({ error }) => error).sort((a, b) => a - b);
    const [median, p90] = [0.5, 0.9].map((share) => errors.at(Math.ceil(share * errors.length) - 1));
    const unconverged = samples.filter(({ converged }) => !converged).length;
    results.push({ name, steps, samples: samples.length, median, p90, unconverged });
  }
  return results;
}

async function sample(trial: Trial, steps: number, options: Options, refinement: number): Promise<Sample[]> {
  const { backend, threads } = options;
  const { world, entities, bodies } = await openRig(trial, backend, threads);
  const { world: reference } = await openRig({ scene: { world: {}, entities: [] } }, backend, threads);
  const stride = Math.ceil(steps / SAMPLES);
  const samples: Sample[] = [];
  for (let step = 0; step < steps; step++) {
    // Before the snapshot, so that the tools of both worlds have the same targets.
    trial.steer?.(world, step);
    // A world that sleeps solves nothing, and its errors of 0 would flatter the solver.
    const isSampled = (step + 1) % stride === 0 && bodies.some((body) => !world.state(body).asleep);
    const snapshot = isSampled ? await world.snapshot() : undefined;
    await world.step();
    if (!snapshot) continue;
    const restored = await reference.restore(refined(snapshot, refinement));
    await reference.step();
    const twins = bodies.map((body) => restored[entities.indexOf(body)]);
    const error = rmsDistance(await nodesOf(world, bodies), await nodesOf(reference, twins));
    samples.push({ error, converged: reference.stats.converged });
  }
  world.dispose();
  reference.dispose();
  return samples;
}

/** A restored world takes its settings from the snapshot and not from its own options, so they are changed there. */
function refined(bytes: Uint8Array, refinement: number): Uint8Array {
  const snapshot = unpackArchive(bytes, SNAPSHOT_VERSION).content as Snapshot;
  const { state } = snapshot;
  const tolerance = state.settings.tolerance / refinement;
  state.settings = { ...state.settings, tolerance, maxIterations: REFERENCE_ITERATIONS };
  return packArchive(SNAPSHOT_VERSION, snapshot);
}

async function nodesOf(world: World, bodies: readonly Entity[]): Promise<number[]> {
  const readings = await Promise.all(bodies.map((body) => world.read(body, { fields: ['positions'] })));
  return readings.flatMap(({ positions }) => Array.from(positions));
}

function rmsDistance(a: readonly number[], b: readonly number[]): number {
  return Math.sqrt(a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0) / (a.length / 3));
}
