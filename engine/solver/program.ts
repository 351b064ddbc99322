import { broadPhase, centreRegions, checkRegions, narrowPhase } from '../collision/program.ts';
import type { Gate, Program } from '../compute/backend.ts';
import { constants, type KernelName } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { kernelsOf, type Term } from '../terms/term.ts';
import type { Sequence, Solver, StepStages } from './parts.ts';
import { factorCoarse, listSides } from './preconditioners/coarse.ts';

const { START, REGION_CHECK, BROAD_PHASE, NARROW_PHASE, CCD_FILTER, LAG, CCD, ROWS, RENEWAL } = constants;
const { PRECONDITIONER_SETUP, ITERATE, FINISH, SOLVING } = constants;

/** A renewal waits for the next repeat, so short repeats idle in few passes but in more of the other stages. */
const PASSES_PER_REPEAT = 8;

/** The stages of a step. `kernels/solver/stages.wgsl` decides, on the device, which of them run. */
export function stepStages({ terms, minimiser, preconditioners, contactModel }: Solver): StepStages {
  const each = (kind: keyof Term['kernels']): KernelName[] => kernelsOf(terms, kind);
  const programs = (kind: 'start' | 'lag' | 'select', gate: Gate): Program =>
    terms.flatMap((term) => term[kind]?.(gate) ?? []);
  const preconditioning = (kind: 'gather' | 'correct' | 'expand'): KernelName[] =>
    preconditioners.flatMap((own) => own[kind] ?? []);
  const inTurn = (kind: 'weigh' | 'setup' | 'solve', gate: Gate): Program =>
    sideBySide(
      gate,
      preconditioners.map((own) => own[kind] ?? []),
    );
  const stage = (gate: Gate, operations: Program): Program => [...operations, run(gate, 'nextStage')];
  const evaluate = (gate: Gate): Program =>
    (['beforeGradient', 'gradient', 'gather'] as const).map((kind) => run(gate, ...each(kind)));
  return {
    start: stage(START, [
      run(START, 'startBodies', 'placeVertices', ...each('prepare')),
      ...programs('start', START),
      run(START, 'predictNodes'),
    ]),
    renew: [
      ...stage(REGION_CHECK, [
        run(REGION_CHECK, 'measureTurns', ...each('place')),
        run(REGION_CHECK, 'turnNodes', 'rewindNodes'),
        run(REGION_CHECK, 'aimVertices'),
        ...checkRegions(REGION_CHECK),
      ]),
      ...stage(BROAD_PHASE, broadPhase(BROAD_PHASE, each('connect'))),
      ...stage(NARROW_PHASE, narrowPhase(NARROW_PHASE)),
      ...stage(CCD_FILTER, [run(CCD_FILTER, 'screenCandidates')]),
      ...stage(LAG, programs('lag', LAG)),
      ...stage(CCD, [...contactModel.ccd(CCD), run(CCD, 'judgeSweep')]),
      ...stage(ROWS, programs('select', ROWS)),
      ...stage(RENEWAL, [
        run(RENEWAL, 'sweepNodes', 'sweepVertices'),
        ...centreRegions(RENEWAL),
        run(RENEWAL, 'measureWear', 'measureMoves', ...each('renew')),
        run(RENEWAL, 'requestMatrices', ...each('afterRenew')),
        ...evaluate(RENEWAL),
        run(RENEWAL, ...each('blocks')),
        run(RENEWAL, 'gatherCouplings'),
        run(RENEWAL, 'finishMatrixRows', 'findLoadedNodes'),
        ...inTurn('weigh', RENEWAL),
        ...listSides(RENEWAL),
        run(RENEWAL, 'gatherGradient', ...preconditioning('gather')),
      ]),
    ],
    setUp: stage(PRECONDITIONER_SETUP, [
      ...inTurn('setup', PRECONDITIONER_SETUP),
      ...factorCoarse(PRECONDITIONER_SETUP, each('bridge')),
    ]),
    iterate: stage(ITERATE, [
      ...inTurn('solve', ITERATE),
      run(ITERATE, 'solveColumns'),
      run(ITERATE, ...preconditioning('correct')),
      run(ITERATE, minimiser.direction),
      run(ITERATE, 'directNodes', ...preconditioning('expand')),
      run(ITERATE, 'directVertices', ...each('beforeCurvature')),
      run(ITERATE, 'applyMatrix', ...each('curvature')),
      run(ITERATE, 'chooseStepLength'),
      run(ITERATE, 'moveNodes', 'moveVertices', ...each('move')),
      ...evaluate(ITERATE),
      run(ITERATE, 'gatherGradient', ...preconditioning('gather')),
    ]),
    finish: stage(FINISH, [
      run(FINISH, 'measureShortfall'),
      run(FINISH, 'restoreMomenta', ...each('finish')),
      run(FINISH, 'finishNodes', ...each('afterFinish')),
      run(FINISH, 'finishBodies'),
    ]),
  };
}

/** The preconditioners serve different bodies, so their first kernels share a dispatch, then their second, and so on. */
function sideBySide(gate: Gate, sequences: Sequence[]): Program {
  const depth = Math.max(...sequences.map(({ length }) => length));
  return Array.from({ length: depth }, (_, index) => run(gate, ...sequences.flatMap((own) => own[index] ?? [])));
}

/** An implicit integrator's program. Each repeat has room for a renewal, a retreat, a set-up and some passes. */
export function minimisingProgram({ start, renew, setUp, iterate, finish }: StepStages, rounds: number): Program {
  const passes = (times: number): Program => [{ gate: ITERATE, times, body: iterate }];
  const round = [run(SOLVING, 'countRound'), ...renew, ...passes(1), ...setUp, ...passes(PASSES_PER_REPEAT)];
  return [...start, { gate: SOLVING, times: rounds, body: round }, ...finish];
}
