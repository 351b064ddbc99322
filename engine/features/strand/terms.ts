import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Term } from '../../terms/term.ts';
import type { Strand } from './strand.ts';

const { rods, segments } = tables;

/** A needle hardly stretches at all, and contact or bonds as stiff as that would only slow the solver. */
const MOST_STIFFNESS_PER_MASS = 500;

export const strand: Term = {
  kernels: {
    prepare: 'prepareSegments',
    gradient: 'segmentGradient',
    correct: 'solveChains',
    curvature: 'segmentCurvature',
    energy: 'segmentEnergy',
  },
  isNeededBy: (body) => body.strand !== undefined,
  slots: ({ strand }) => strand && new Uint32Array(2 * strand.restLengths.length).map((_, at) => (at + 1) >> 1),

  /** That of the whole strand, pulled taut. A node alone is far stiffer along it, and far softer across. */
  addStiffness({ strand, nodes }, timeStep, effectiveStiffnesses) {
    if (!strand || !nodes) return;
    const taut = (timeStep ** 2 * stretchingOf(strand)) / strand.restLengths.reduce((sum, length) => sum + length);
    const resistance = Math.min(taut, MOST_STIFFNESS_PER_MASS * nodes.mass);
    for (const node of effectiveStiffnesses.keys()) effectiveStiffnesses[node] += resistance;
  },

  upload(bodyRows, { strand }, { slots, timeStep }) {
    if (!strand) return;
    const { restLengths, radius, bending, damping } = strand;
    const stretching = stretchingOf(strand);
    const rigidity = (bending * stretching * radius ** 2) / 4;
    bodyRows.mirror('rods', 'bodies');
    writeRow(bodyRows.storage.backend, rods, bodyRows.row, { damping: damping / timeStep });
    bodyRows.claim('segments', restLengths.length);
    bodyRows.mirror('eliminations', 'segments');
    bodyRows.mirror('chainCorrections', 'nodes');
    bodyRows.write(segments.slots, slots);
    bodyRows.write(segments.restLength, Float32Array.from(restLengths));
    bodyRows.write(
      segments.stretching,
      Float32Array.from(restLengths, (length) => stretching / length),
    );
    bodyRows.write(
      segments.bending,
      Float32Array.from(restLengths, (length, at) => (at > 0 ? (2 * rigidity) / (restLengths[at - 1] + length) : 0)),
    );
  },
};

/** EA, in newtons. */
function stretchingOf({ material, radius }: Strand): number {
  return material.youngsModulus * Math.PI * radius ** 2;
}
