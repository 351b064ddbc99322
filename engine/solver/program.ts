import { broadPhase, centreRegions, checkRegions, narrowPhase } from '../collision/program.ts';
import type { Gate, Program } from '../compute/backend.ts';
import { constants, type KernelName } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { kernelsOf, type Term } from '../terms/term.ts';
import type { Preconditioner, Solver, StepStages } from './parts.ts';

const { START, REGION_CHECK, BROAD_PHASE, NARROW_PHASE, CCD_FILTER, LAG, CCD, ACTIVE_SET } = constants;
const { PRECONDITIONER_SETUP, ITERATE, FINISH, SOLVING } = constants;

/** A move that needs CCD waits for the next round, so short rounds idle in few iterations but in more of the other stages. */
const ITERATIONS_PER_ROUND = 8;

/** The stages of a step. `kernels/solver/stages.wgsl` decides, on the device, which of them run. */
export function stepStages({ terms, minimiser, preconditioners, contactModel }: Solver): StepStages {
  const each = (kind: keyof Term['kernels']): KernelName[] => kernelsOf(terms, kind);
  const programs = (kind: 'start' | 'lag' | 'select', gate: Gate): Program =>
    terms.flatMap((term) => term[kind]?.(gate) ?? []);
  const preconditioning = (kind: 'correct' | 'expand' | 'finish'): KernelName[] =>
    preconditioners.flatMap((own) => own[kind] ?? []);
  const stage = (gate: Gate, operations: Program): Program => [...operations, run(gate, 'nextStage')];
  const sumLoads = [run(FINISH, ...each('gather')), run(FINISH, 'gatherGradient')];
  return {
    start: stage(START, [
      run(START, 'startBodies', 'reopenBodies', 'predictNodes', 'placeVertices', ...each('prepare')),
      run(START, 'directVertices'),
      ...programs('start', START),
    ]),
    advance: [
      ...stage(REGION_CHECK, checkRegions(REGION_CHECK)),
      ...stage(BROAD_PHASE, broadPhase(BROAD_PHASE, each('connect'))),
      ...stage(NARROW_PHASE, narrowPhase(NARROW_PHASE)),
      ...stage(CCD_FILTER, [run(CCD_FILTER, 'screenCandidates')]),
      ...stage(LAG, programs('lag', LAG)),
      ...stage(CCD, [...contactModel.ccd(CCD), run(CCD, 'shortenSweep'), run(CCD, 'sweepNodes', 'sweepVertices')]),
      ...stage(ACTIVE_SET, [
        ...centreRegions(ACTIVE_SET),
        run(ACTIVE_SET, 'clearStepLengths'),
        ...programs('select', ACTIVE_SET),
      ]),
      ...stage(
        PRECONDITIONER_SETUP,
        preconditioners.flatMap((own) => own.setup?.(PRECONDITIONER_SETUP, each('blocks')) ?? []),
      ),
    ],
    iterate: stage(ITERATE, [
      run(ITERATE, 'moveNodes', 'moveVertices'),
      run(ITERATE, ...each('beforeGradient')),
      run(ITERATE, ...each('gradient')),
      run(ITERATE, ...each('gather')),
      run(ITERATE, 'gatherGradient'),
      ...solveTogether(preconditioners),
      run(ITERATE, ...preconditioning('correct')),
      run(ITERATE, minimiser.direction),
      run(ITERATE, 'directNodes', ...preconditioning('expand')),
      run(ITERATE, 'directVertices', ...each('beforeCurvature')),
      run(ITERATE, 'measureReach', ...each('curvature')),
      run(ITERATE, 'chooseStepLength'),
    ]),
    finish: stage(FINISH, [
      run(FINISH, 'moveNodes', 'moveVertices', 'reopenBodies'),
      run(FINISH, ...each('beforeGradient')),
      run(FINISH, ...each('gradient')),
      ...(terms.some((term) => term.finishesWithLoads) ? sumLoads : []),
      run(FINISH, ...each('finish')),
      run(FINISH, 'finishNodes', ...each('afterFinish')),
      run(FINISH, 'finishBodies', ...preconditioning('finish')),
    ]),
  };
}

/** The preconditioners serve different bodies, so their first kernels share a dispatch, then their second, and so on. */
function solveTogether(preconditioners: readonly Preconditioner[]): Program {
  const depth = Math.max(...preconditioners.map(({ solve }) => solve?.length ?? 0));
  return Array.from({ length: depth }, (_, index) =>
    run(ITERATE, ...preconditioners.flatMap(({ solve }) => solve?.[index] ?? [])),
  );
}

/** An implicit integrator's program: rounds of collision detection and iterations, until every island has converged. */
export function minimisingProgram({ start, advance, iterate, finish }: StepStages, rounds: number): Program {
  const round = [run(SOLVING, 'countRound'), ...advance, { gate: ITERATE, times: ITERATIONS_PER_ROUND, body: iterate }];
  return [...start, { gate: SOLVING, times: rounds, body: round }, ...finish];
}
