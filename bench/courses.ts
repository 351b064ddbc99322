import { type Spread, spreadOf } from '../engine/cli/summary.ts';
import type { Stats } from '../engine/index.ts';
import { type Options, WARM_UP_STEPS } from './contest.ts';
import { nodeReader } from './engines/palpate.ts';
import { openRig, type Rig } from './rig.ts';
import type { Trial } from './scenes/trial.ts';
import type { Course } from './scenes/typical.ts';

export interface CourseResult {
  name: string;
  steps: number;
  millisecondsPerStep: Spread;
  iterationsPerStep: Spread;
  roundsPerStep: Spread;
  cappedSteps: number;
  /** At the end, in metres: the mean over the moving bodies' centres of mass. Only where there is no tool. */
  meanHeight?: number;
  /** At the end, in newtons. */
  toolForce?: number;
}

/** Times Palpate alone on one course after another, each for its own steps unless `asked` is given. */
export async function timeCourses(
  courses: Record<string, Course>,
  asked: number | undefined,
  options: Options,
): Promise<CourseResult[]> {
  const results: CourseResult[] = [];
  for (const [name, course] of Object.entries(courses)) {
    const [trial, steps] = [await course.make(), asked ?? course.steps];
    // Each course runs code that those before it did not.
    await time(trial, Math.min(WARM_UP_STEPS, steps), options);
    results.push({ name, ...(await time(trial, steps, options)) });
  }
  return results;
}

async function time(trial: Trial, steps: number, { backend, threads }: Options): Promise<Omit<CourseResult, 'name'>> {
  const rig = await openRig(trial, backend, threads);
  const { world } = rig;
  const readNodes = nodeReader(rig);
  const times: number[] = [];
  const log: Stats[] = [];
  for (let step = 0; step < steps; step++) {
    const start = performance.now();
    await rig.step();
    await readNodes();
    times.push(performance.now() - start);
    log.push({ ...world.stats });
  }
  const figure = trial.toolForce ? { toolForce: trial.toolForce(world) } : { meanHeight: meanHeightOf(trial, rig) };
  world.dispose();
  return {
    steps,
    millisecondsPerStep: spreadOf(times),
    iterationsPerStep: spreadOf(log.map(({ iterations }) => iterations)),
    roundsPerStep: spreadOf(log.map(({ sweeps }) => sweeps)),
    cappedSteps: log.filter(({ converged }) => !converged).length,
    ...figure,
  };
}

function meanHeightOf({ scene }: Trial, { world, entities, bodies }: Rig): number {
  const rigidBodies = entities.filter((_, at) => scene.entities[at].collider?.motion === 'dynamic');
  return spreadOf([...bodies, ...rigidBodies].map((body) => world.state(body).centerOfMass[1])).mean;
}
