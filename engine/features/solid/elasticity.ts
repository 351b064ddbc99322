import type { Elements } from '../../bodies/rest-shape.ts';
import { type Run, runsOver } from '../../bodies/topology-patch.ts';
import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { writeRow } from '../../compute/rows.ts';
import { lameConstants, MATERIAL_MODELS } from '../../materials/models.ts';
import type { Term } from '../../terms/term.ts';
import { runsToSum, runsToWrite } from './patching.ts';
import { solidOf } from './solid.ts';
import { tissueOf } from './tissue/constants.ts';
import { isTissue } from './tissue/tissue.ts';

/** The elasticity of solids of one plain material. It also gives every other solid its tetrahedra and slots. */
export const elasticity: Term = {
  name: 'solid',
  kernels: {
    prepare: 'prepareSolid',
    blocks: 'solidBlocks',
    gradient: 'solidGradient',
    curvature: 'solidCurvature',
    energy: 'solidEnergy',
  },

  isNeededBy: (body) => solidOf(body) !== undefined && !tissueOf(body),
  slots: (body) => solidOf(body)?.corners,
  patchedSlots: ({ corners }) => corners,
  couplings(body) {
    const solid = solidOf(body);
    return solid && edgesOf(solid.corners);
  },

  addStiffness(body, timeStep, effectiveStiffnesses, patch) {
    const solid = solidOf(body);
    if (!solid || isTissue(solid.material)) return;
    const { mu, lambda } = lameConstants(solid.material);
    const modulus = timeStep ** 2 * (mu + (lambda + mu) / 3);
    for (const run of runsToSum(solid, patch)) addElasticStiffness(solid, run, modulus, effectiveStiffnesses);
  },

  upload(bodyRows, body, { slots, couplings, patch }) {
    bodyRows.mirror('solids', 'bodies');
    const solid = solidOf(body);
    if (!solid) return;
    const { corners, restInverses, volumes, material, damping, room } = solid;
    const plain = isTissue(material)
      ? undefined
      : { model: MATERIAL_MODELS[material.model], lame: lameConstants(material), shape: material.shape };
    writeRow(bodyRows.storage.backend, tables.solids, bodyRows.row, { elasticity: plain, damping });
    bodyRows.claim(tables.solids.tetrahedra, volumes.length, room);
    const runs = runsToWrite(solid, patch);
    bodyRows.writeRuns(tables.tetrahedra.corners, corners, runs);
    bodyRows.writeRuns(tables.tetrahedra.volume, volumes, runs);
    bodyRows.writeRuns(tables.tetrahedra.restInverse, restInverses, patch ? runsOver(patch.rows) : runs);
    // A patch may have reassigned any slot.
    bodyRows.write(tables.tetrahedra.slots, slots);
    bodyRows.write(tables.tetrahedra.nearCouplings, couplings.subarray(0, 3 * volumes.length));
    bodyRows.write(tables.tetrahedra.farCouplings, couplings.subarray(3 * volumes.length));
  },

  stresses({ body }) {
    const count = tissueOf(body) ? undefined : solidOf(body)?.volumes.length;
    return count === undefined ? undefined : { count, program: [run(0, 'measureTetrahedra')] };
  },
};

/** The edges at every tetrahedron's first corner, and then those of its opposite face. */
function edgesOf(corners: Uint32Array): Uint32Array {
  const ends = new Uint32Array(3 * corners.length);
  const half = ends.length / 2;
  for (let first = 0, at = 0; first < corners.length; first += 4)
    for (let edge = 0; edge < 3; edge++, at += 2) {
      ends[at] = corners[first];
      ends[at + 1] = corners[first + 1 + edge];
      ends[half + at] = corners[first + 1 + (edge >> 1)];
      ends[half + at + 1] = corners[first + 2 + Math.min(edge, 1)];
    }
  return ends;
}

/**
 * A corner's block at rest is h^2 V (mu |w|^2 I + (lambda + mu) w w^T), with w its shape gradient. `modulus` is the
 * mean of its diagonal over V |w|^2.
 */
export function addElasticStiffness(
  { corners, restInverses, volumes }: Elements,
  { first, end }: Run,
  modulus: number,
  effectiveStiffnesses: Float64Array,
): void {
  for (let index = first; index < end; index++) {
    let w0 = 0;
    let w1 = 0;
    let w2 = 0;
    let w3 = 0;
    for (let column = 9 * index; column < 9 * index + 9; column += 3) {
      const a = restInverses[column];
      const b = restInverses[column + 1];
      const c = restInverses[column + 2];
      w0 += (a + b + c) * (a + b + c);
      w1 += a * a;
      w2 += b * b;
      w3 += c * c;
    }
    const weight = modulus * volumes[index];
    effectiveStiffnesses[corners[4 * index]] += weight * w0;
    effectiveStiffnesses[corners[4 * index + 1]] += weight * w1;
    effectiveStiffnesses[corners[4 * index + 2]] += weight * w2;
    effectiveStiffnesses[corners[4 * index + 3]] += weight * w3;
  }
}
