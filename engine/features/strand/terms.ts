import { type Body, massOf } from '../../bodies/body.ts';
import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Physics, Preconditioner } from '../../solver/parts.ts';
import type { Term } from '../../terms/term.ts';
import { type StrandData, strandOf } from './strand.ts';

const { rods, segments } = tables;

/** A needle hardly stretches at all, and contact or bonds as stiff as that would only slow the solver. */
const MOST_STIFFNESS_PER_MASS = 500;

export const rod: Term = {
  name: 'strand',
  kernels: {
    prepare: 'prepareSegments',
    gradient: 'segmentGradient',
    curvature: 'segmentCurvature',
    energy: 'segmentEnergy',
  },
  isNeededBy: (body) => strandOf(body) !== undefined,
  slots(body) {
    const strand = strandOf(body);
    return strand && new Uint32Array(2 * strand.restLengths.length).map((_, at) => (at + 1) >> 1);
  },

  /** Uses the stiffness of the whole strand, pulled taut. One node is far stiffer along it, and far softer across. */
  addStiffness(body, timeStep, effectiveStiffnesses) {
    const [strand, nodes] = [strandOf(body), body.nodes];
    if (!strand || !nodes) return;
    const taut = (timeStep ** 2 * stretchingOf(strand)) / strand.restLengths.reduce((sum, length) => sum + length);
    const stiffness = Math.min(taut, MOST_STIFFNESS_PER_MASS * nodes.mass);
    for (const node of effectiveStiffnesses.keys()) effectiveStiffnesses[node] += stiffness;
  },

  upload(bodyRows, body, { slots, timeStep }) {
    bodyRows.mirror('rods', 'bodies');
    const strand = strandOf(body);
    if (!strand) return;
    const { restLengths, damping } = strand;
    const stretching = stretchingOf(strand);
    const rigidity = rigidityOf(strand);
    writeRow(bodyRows.storage.backend, rods, bodyRows.row, { damping: damping / timeStep });
    bodyRows.claim(tables.rods.segments, restLengths.length);
    bodyRows.write(segments.slots, slots);
    bodyRows.write(segments.restLength, Float32Array.from(restLengths));
    const springs = Float32Array.from(restLengths, (length) => stretching / length);
    const hinges = restLengths.map((length, at) => (at > 0 ? (2 * rigidity) / (restLengths[at - 1] + length) : 0));
    bodyRows.write(segments.stretching, springs);
    bodyRows.write(segments.bending, Float32Array.from(hinges));
  },
};

/** A strand's Hessian is a band, which is solved exactly. See `kernels/features/strand/solver/band.wgsl`. */
const band: Preconditioner = {
  claims: (body) => strandOf(body) !== undefined,
  upload({ body, bodyRows, pieces }, isClaimed, timeStep) {
    if (!isClaimed) return;
    bodyRows.mirror('eliminations', 'segments');
    bodyRows.mirror('chainCorrections', 'nodes');
    if (pieces.length !== 1 || pieces[0].pins.length > 0 || !movesAsWhole(body, timeStep)) return;
    bodyRows.mirror('chainTwists', 'bodies');
    bodyRows.claim(tables.aggregations.aggregates, 1);
  },
  weigh: ['leverChains'],
  setup: ['gatherChainNodes', 'weighChains'],
  solve: ['gatherChainVertices', 'gatherChainNodes', 'loadChains', 'solveChains'],
  correct: 'correctChains',
};

export const strandPhysics: Physics = { terms: [rod], preconditioners: [band] };

/** Whether it is stiff, as a needle is: in a step, a load bends its middle far less than it moves the whole. */
function movesAsWhole(body: Body, timeStep: number): boolean {
  const strand = strandOf(body) as StrandData;
  const length = strand.restLengths.reduce((sum, own) => sum + own);
  return (timeStep ** 2 * 48 * rigidityOf(strand)) / length ** 3 > massOf(body);
}

/** EI, in N m^2. */
function rigidityOf(strand: StrandData): number {
  return (strand.bending * stretchingOf(strand) * strand.radius ** 2) / 4;
}

/** EA, in newtons. */
function stretchingOf({ material, radius }: StrandData): number {
  return material.youngsModulus * Math.PI * radius ** 2;
}
