// Every race, with each peer's settings. docs/performance.md says what else was tried.

import type { WorldOptions } from '../engine/index.ts';
import { measureAccuracy } from './accuracy.ts';
import { type Contest, holdContest, type Options } from './contest.ts';
import { timeCourses } from './courses.ts';
import { timeCuts } from './cutting.ts';
import { jolt } from './engines/jolt.ts';
import { mujoco } from './engines/mujoco.ts';
import { rapier } from './engines/rapier.ts';
import {
  formatAccuracy,
  formatContest,
  formatCourses,
  formatCuts,
  formatGallery,
  formatGradients,
  formatMemory,
  formatMeshing,
  formatSpawns,
  formatTissues,
} from './format.ts';
import { timeGallery } from './gallery.ts';
import { raceGradients } from './gradient.ts';
import { haptics } from './haptics/race.ts';
import { formatLoading, timeLoading } from './loading.ts';
import { timeMeshing } from './meshing.ts';
import type { BackendName } from './rig.ts';
import { CANTILEVER_STEPS, cantilever, cantileverErrors, sagOf } from './scenes/cantilever.ts';
import { props } from './scenes/props.ts';
import { pyramid } from './scenes/pyramid.ts';
import { oneMoving } from './scenes/resting.ts';
import { example } from './scenes/trial.ts';
import { type Course, TYPICAL } from './scenes/typical.ts';
import { sampleMemory, timeSpawns } from './spawning.ts';
import { raceTissues } from './tissue.ts';

export interface Race<Steps extends number | undefined = number> {
  /** Or rounds, where what is timed is not a step. Undefined where each scene has its own. */
  steps: Steps;
  /** Gives the figures for `--json`, and the same as tables. */
  hold(steps: Steps, options: Options): Promise<{ figures: object; text: string }>;
}

export const RACES: Record<string, Race<number | undefined>> = {
  pile: contest({
    steps: 180,
    trials: [{ make: () => example('pile') }],
    peers: [
      (model) => rapier(model, { solver: 'Constraints', radius: 0.005 }),
      (model) => mujoco(model, { contact: 'soft', tolerance: 1e-2, iterations: 30, radius: 0.005 }),
      (model) => jolt(model, { substeps: 5, radius: 0.002 }),
    ],
  }),
  crumple: contest({
    steps: 180,
    trials: [{ make: () => example('crumple') }],
    peers: [
      (model) => mujoco(model, { contact: 'frictionless', tolerance: 1e-3, iterations: 100 }),
      (model) => mujoco(model, { contact: 'frictional', tolerance: 1e-3, iterations: 100 }),
      (model) => rapier(model, { solver: 'Constraints', radius: 0.014 }),
      (model) => jolt(model, { substeps: 5, radius: 0.005 }),
    ],
  }),
  cantilever: contest({
    steps: CANTILEVER_STEPS,
    trials: [{ make: cantilever }],
    peers: [
      (model) => mujoco(model, { contact: 'none', tolerance: 1e-2, iterations: 60 }),
      (model) => rapier(model, { solver: 'Fem', substeps: 1, linear: { tolerance: 1e-3, iterations: 300 } }),
      (model) => jolt(model, { substeps: 160, radius: 0 }),
    ],
    reference: { observe: sagOf, errors: cantileverErrors },
  }),
  gradient: measurement(100, raceGradients, formatGradients),
  large: contest({
    steps: 20,
    trials: [
      { label: '5 bodies', make: () => pyramid(2, 5) },
      { label: '48 bodies', make: () => pyramid(5, 48) },
    ],
  }),
  level: contest({
    steps: 90,
    trials: [
      { label: 'on a plane', make: () => props('plane') },
      { label: 'on the level', make: () => props('level') },
    ],
  }),
  resting: contest({
    steps: 60,
    trials: [
      { label: 'one alone', make: () => oneMoving(0) },
      { label: 'beside 100 at rest', make: () => oneMoving(100) },
    ],
  }),
  scenes: circuit(TYPICAL, timeCourses, formatCourses),
  accuracy: circuit(
    {
      pile: { steps: 180, make: () => example('pile') },
      stiff: TYPICAL.stiff,
      incompressible: TYPICAL.incompressible,
      organ: TYPICAL.organ,
    },
    measureAccuracy,
    formatAccuracy,
  ),
  tissue: measurement(40, raceTissues, formatTissues),
  spawn: measurement(20, timeSpawns, formatSpawns),
  cutting: measurement(60, timeCuts, formatCuts),
  meshing: measurement(5, timeMeshing, formatMeshing),
  gallery: measurement(360, timeGallery, formatGallery),
  memory: measurement(1000, sampleMemory, formatMemory),
  loading: measurement(8, timeLoading, formatLoading),
  haptics,
  'solvers-hanging': bothSolvers('hanging'),
  'solvers-crumple': bothSolvers('crumple'),
};

function contest(plan: Contest): Race {
  return {
    steps: plan.steps,
    async hold(steps, options) {
      const outcome = await holdContest(plan, steps, options);
      return { figures: outcome, text: formatContest(outcome) };
    },
  };
}

function measurement<Row>(
  steps: number,
  measure: (backend: BackendName, steps: number) => Promise<Row[]>,
  format: (rows: Row[]) => string,
): Race {
  return {
    steps,
    async hold(rounds, { backend }) {
      const results = await measure(backend, rounds);
      return { figures: { results }, text: format(results) };
    },
  };
}

/** A row for each course. */
function circuit<Row>(
  courses: Record<string, Course>,
  measure: (courses: Record<string, Course>, steps: number | undefined, options: Options) => Promise<Row[]>,
  format: (rows: Row[]) => string,
): Race<number | undefined> {
  return {
    steps: undefined,
    async hold(steps, options) {
      const results = await measure(courses, steps, options);
      return { figures: { results }, text: format(results) };
    },
  };
}

function bothSolvers(name: string): Race {
  const withSolver = (solver: WorldOptions['solver']): Contest['trials'][number] => ({
    label: solver,
    async make() {
      const { scene } = await example(name);
      return { scene: { ...scene, world: { ...scene.world, solver } } };
    },
  });
  return contest({ steps: 60, trials: [withSolver('pncg'), withSolver('projective')] });
}
