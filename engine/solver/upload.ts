// The solver's own rows on the device.

import type { Backend } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import type { Cache } from '../terms/history.ts';
import type { Solver } from './parts.ts';
import { fitCoarse } from './preconditioners/coarse.ts';

const { bodies, guards, motions, nodes } = tables;

/** What the predictor and the stopping test keep from one step to the next. */
const OWN_CACHES: readonly Cache[] = [
  { owner: 'motion', revision: 1, body: { age: bodies.age, agitation: bodies.agitation, speed: bodies.speed } },
  { owner: 'shortage', revision: 1, body: { falseLoad: bodies.falseLoad, residual: guards.residual } },
  {
    owner: 'predictor',
    revision: 1,
    nodes: { change: nodes.change },
    body: { drift: motions.drift, accelerationWeight: motions.accelerationWeight },
  },
];

export function cachesOf({ terms }: Solver): Cache[] {
  return [...OWN_CACHES, ...terms.flatMap(({ cache }) => cache ?? [])];
}

export interface SolverSettings {
  timeStep: number;
  maxIterations: number;
  tolerance: number;
  /** Only for `'generalized-alpha'`. */
  liveliness?: number;
}

/** For an empty scene. */
export function uploadSettings(backend: Backend, { integrator, minimiser }: Solver, settings: SolverSettings): void {
  const { timeStep, maxIterations, tolerance, liveliness } = settings;
  writeRow(backend, tables.settings, 0, {
    timeStep,
    maxIterations,
    tolerance,
    ...integrator.weights(timeStep, liveliness),
  });
  writeRow(backend, tables.method, 0, {
    isConjugate: Number(minimiser.isConjugate),
    correctsWork: Number(integrator.correctsWork),
  });
  writeRow(backend, tables.gates, 0, { open: constants.START });
}

/** For a body whose terms have their rows. */
export function uploadSolverRows(
  deviceBody: DeviceBody,
  { minimiser, preconditioners }: Solver,
  timeStep: number,
): void {
  const { bodyRows, body } = deviceBody;
  bodyRows.mirror('corrections', 'nodes');
  bodyRows.mirror('nodeAggregates', 'nodes');
  bodyRows.mirror('turns', 'pieces');
  bodyRows.mirror('vertexLevers', 'vertices');
  for (const table of ['searches', 'motions', 'models', 'shortages', 'guards', 'aggregations', 'coarseEnds'] as const)
    bodyRows.mirror(table, 'bodies');
  minimiser.upload?.(bodyRows);
  const chosen = preconditioners.find(({ claims }) => claims?.(body) ?? true);
  for (const preconditioner of preconditioners)
    preconditioner.upload?.(deviceBody, preconditioner === chosen, timeStep);
  if (chosen?.claims) writeRow(bodyRows.storage.backend, tables.searches, bodyRows.row, { hasOwnPreconditioner: 1 });
  fitCoarse(bodyRows);
}
