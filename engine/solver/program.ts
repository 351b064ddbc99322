import { centreRegions, checkRegions, searchOverlaps } from '../collision/program.ts';
import type { Gate, Program } from '../compute/backend.ts';
import { constants, type KernelName } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import type { Term } from '../terms/term.ts';
import type { Solver } from './register.ts';

const {
  START,
  REGION_CHECK,
  BROAD_PHASE,
  NARROW_PHASE,
  CCD_FILTER,
  LAG,
  CCD,
  ACTIVE_SET,
  PRECONDITIONER_SETUP,
  ITERATE,
  FINISH,
  SOLVING,
} = constants;

/** A held move waits for the next round, so short rounds idle in few iterations but in more sweeps. */
const ITERATIONS_PER_ROUND = 8;

/** The stages of a step. `kernels/solver/stages.wgsl` decides, on the device, which of them run. */
export function stepStages({
  terms,
  levels,
  kernels,
}: Solver): Record<'start' | 'sweep' | 'iterate' | 'finish', Program> {
  const each = (kind: keyof Term['kernels']): KernelName[] => terms.flatMap((term) => term.kernels[kind] ?? []);
  const stage = (gate: Gate, operations: Program): Program => [...operations, run(gate, 'nextStage')];
  const move = (gate: Gate): Program => [run(gate, 'moveNodes', 'moveVertices')];

  const sumSteadyBlocks = [
    run(PRECONDITIONER_SETUP, ...each('blocks')),
    run(PRECONDITIONER_SETUP, 'gatherSteadyBlocks'),
    run(PRECONDITIONER_SETUP, 'sumSteadyLeaves'),
    run(PRECONDITIONER_SETUP, 'keepSteadyMatrices'),
    run(PRECONDITIONER_SETUP, 'nextLevel'),
  ];
  const sumLoads = [run(FINISH, ...each('gather')), run(FINISH, 'gatherGradient')];
  return {
    start: stage(START, [
      run(START, 'startBodies', 'reopenBodies', 'predictNodes', 'placeVertices', ...each('prepare')),
      run(START, 'directVertices'),
      ...terms.flatMap((term) => term.start?.(START) ?? []),
    ]),
    sweep: [
      ...stage(REGION_CHECK, checkRegions(REGION_CHECK)),
      ...stage(BROAD_PHASE, searchOverlaps(BROAD_PHASE, each('connect'))),
      ...stage(NARROW_PHASE, [
        run(NARROW_PHASE, 'clearCandidates'),
        run(NARROW_PHASE, 'cullOverlaps'),
        run(NARROW_PHASE, 'spaceCandidates'),
      ]),
      ...stage(CCD_FILTER, [run(CCD_FILTER, 'screenCandidates')]),
      ...stage(
        LAG,
        terms.flatMap((term) => term.lag?.(LAG) ?? []),
      ),
      ...stage(CCD, [run(CCD, 'boundSweep'), run(CCD, 'shortenSweep'), run(CCD, 'sweepNodes', 'sweepVertices')]),
      ...stage(ACTIVE_SET, [
        ...centreRegions(ACTIVE_SET),
        run(ACTIVE_SET, 'clearStepLengths'),
        ...terms.flatMap((term) => term.select?.(ACTIVE_SET) ?? []),
      ]),
      ...stage(PRECONDITIONER_SETUP, [{ gate: PRECONDITIONER_SETUP, times: levels, body: sumSteadyBlocks }]),
    ],
    iterate: stage(ITERATE, [
      ...move(ITERATE),
      run(ITERATE, ...each('measure')),
      run(ITERATE, ...each('gradient')),
      run(ITERATE, ...each('gather')),
      run(ITERATE, 'gatherGradient', ...each('solve')),
      run(ITERATE, ...each('correct')),
      ...kernels.map((kernel) => run(ITERATE, kernel)),
      run(ITERATE, 'directNodes'),
      run(ITERATE, 'directVertices', ...each('direct')),
      run(ITERATE, 'measureReach', ...each('curvature')),
      run(ITERATE, 'chooseStepLength'),
    ]),
    finish: stage(FINISH, [
      run(FINISH, 'moveNodes', 'moveVertices', 'reopenBodies'),
      run(FINISH, ...each('measure')),
      run(FINISH, ...each('gradient')),
      ...(terms.some((term) => term.finishesWithLoads) ? sumLoads : []),
      run(FINISH, ...each('finish')),
      run(FINISH, 'finishNodes', ...each('conclude')),
      run(FINISH, 'finishBodies'),
    ]),
  };
}

/**
 * Gives the program for a step of up to so many rounds. A step that needs more goes on from where it was when the
 * program is submitted again, so the length never changes a result.
 */
export function stepPrograms(solver: Solver): (rounds: number) => Program {
  const { start, sweep, iterate, finish } = stepStages(solver);
  const round = [run(SOLVING, 'countRound'), ...sweep, { gate: ITERATE, times: ITERATIONS_PER_ROUND, body: iterate }];
  const programs: Program[] = [];
  return (rounds) => (programs[rounds] ??= [...start, { gate: SOLVING, times: rounds, body: round }, ...finish]);
}
