// The solver's own rows on the device.

import type { Body } from '../bodies/body.ts';
import type { BodyRows } from '../bodies/storage.ts';
import type { Backend } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { writeRow } from '../compute/rows.ts';
import type { Cache } from '../terms/history.ts';
import type { Solver } from './parts.ts';

const { bodies, motions, nodes } = tables;

/** What the predictor and the stopping test keep from one step to the next. */
const OWN_CACHES: readonly Cache[] = [
  { owner: 'motion', revision: 1, body: { age: bodies.age, agitation: bodies.agitation, speed: bodies.speed } },
  {
    owner: 'predictor',
    revision: 1,
    nodes: { change: nodes.change },
    body: { drift: motions.drift, accelerationWeight: motions.accelerationWeight, damping: motions.predictorDamping },
  },
];

export function cachesOf({ minimiser, terms }: Solver): Cache[] {
  return [...OWN_CACHES, ...[minimiser, ...terms].flatMap(({ cache }) => cache ?? [])];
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
    hasFixedWeights: Number(integrator.hasFixedWeights),
  });
  writeRow(backend, tables.gates, 0, { open: constants.START });
}

/** For a body whose terms have their rows. */
export function uploadSolverRows(bodyRows: BodyRows, body: Body, { minimiser, preconditioners, terms }: Solver): void {
  const { backend } = bodyRows.storage;
  for (const table of ['corrections', 'aggregates'] as const) bodyRows.mirror(table, 'nodes');
  for (const table of ['searches', 'motions', 'blockRequests'] as const) bodyRows.mirror(table, 'bodies');
  minimiser.upload?.(bodyRows);
  const chosen = preconditioners.find(({ claims }) => claims?.(body) ?? true);
  for (const preconditioner of preconditioners) preconditioner.upload?.(bodyRows, preconditioner === chosen);
  if (chosen?.claims) writeRow(backend, tables.searches, bodyRows.row, { hasOwnPreconditioner: 1 });
  if (!terms.some((term) => term.isVolatile?.(body))) return;
  writeRow(backend, tables.blockRequests, bodyRows.row, { isVolatile: 1 });
  writeRow(backend, tables.control, 0, { hasVolatileBlocks: 1 });
}
