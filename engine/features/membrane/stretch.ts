import { type Body, massOf, type Nodes } from '../../bodies/body.ts';
import type { BodyRows } from '../../bodies/storage.ts';
import { tables } from '../../compute/generated/layout.ts';
import { run } from '../../compute/program.ts';
import { writeRow } from '../../compute/rows.ts';
import { countTo, pickIndices, pickRows } from '../../mesh/ordering.ts';
import { firstPairs, pairsWithin } from '../../terms/matrix.ts';
import type { Granted, Term } from '../../terms/term.ts';
import { MEMBRANE_MODELS, planeStressConstants } from './material.ts';
import { familiesOfTriangles, type MembraneData, membraneOf } from './membrane.ts';

/** In shear moduli. It makes the modes that F cannot see about as stiff as those that it can. */
const STABILISER = 4;

/** A sheet gives way to contact out of its plane, where only tension holds it. This is the strain allowed for. */
const TAUTNESS = 0.02;

const KERNELS = { prepare: 'prepareStretch', curvature: 'stretchCurvature', energy: 'stretchEnergy' } as const;

const common: Omit<Term, 'kernels'> = {
  name: 'stretch',
  isNeededBy: (body) => membraneOf(body) !== undefined,
  slots: (body) => membraneOf(body)?.families.nodes,
  couplings(body) {
    const membrane = membraneOf(body);
    return membrane && pairsWithin(membrane.families);
  },
  upload: uploadFamilies,

  addStiffness(body, timeStep, effectiveStiffnesses) {
    const membrane = membraneOf(body);
    if (membrane) addStretchStiffness(membrane, TAUTNESS * timeStep ** 2, effectiveStiffnesses);
  },

  stresses({ body, bodyRows: { storage } }) {
    const membrane = membraneOf(body);
    if (!membrane) return undefined;
    const count = membrane.triangles.length / 3;
    storage.fit('reportedFamilies', count);
    storage.backend.write(tables.reportedFamilies, 0, familiesOfTriangles(membrane));
    return { count, program: [run(0, 'measureTriangles')] };
  },
};

export const stretch: Term = {
  ...common,
  kernels: { ...KERNELS, gradient: 'stretchGradient', gather: 'stretchBlocks' },
  volatility(body, timeStep) {
    const membrane = membraneOf(body);
    if (!membrane) return undefined;
    const stiffnesses = new Float64Array((body.nodes as Nodes).masses.length);
    addStretchStiffness(membrane, timeStep * (timeStep + membrane.damping), stiffnesses);
    return stiffnesses.reduce((sum, own) => sum + own, 0) / massOf(body);
  },
  projected: {
    ...common,
    kernels: { ...KERNELS, blocks: 'projectBlocks', gradient: 'projectStretch' },
    // Its blocks are no Hessian, so nothing is gained by solving them exactly.
    volatility: (body) => (membraneOf(body) ? 0 : undefined),
  },
};

/** Adds each node's stiffness in the plane, times `scale`. */
function addStretchStiffness({ families, material, thickness }: MembraneData, scale: number, into: Float64Array): void {
  const { starts, counts, areas, nodes, weights } = families;
  const modulus = scale * material.youngsModulus * thickness;
  for (const [family, start] of starts.entries())
    for (let bond = start; bond < start + counts[family]; bond++)
      into[nodes[bond]] += modulus * areas[family] * (weights[2 * bond] ** 2 + weights[2 * bond + 1] ** 2);
}

function uploadFamilies(bodyRows: BodyRows, body: Body, { slots, couplings }: Granted): void {
  const membrane = membraneOf(body);
  bodyRows.mirror('sheets', 'bodies');
  if (!membrane) return;
  const { families, material, damping, thickness, deformationState } = membrane;
  const constants = planeStressConstants(material);
  writeRow(bodyRows.storage.backend, tables.sheets, bodyRows.row, {
    material: { model: MEMBRANE_MODELS[material.model], ...constants },
    damping,
    // Euler's strain, pi^2 t^2 / 12 l^2, where l^2 is a vertex's area or twice a triangle's.
    buckling: (membrane.bending * Math.PI ** 2 * thickness ** 3) / (deformationState === 'vertex' ? 12 : 24),
    stabiliser: deformationState === 'vertex' ? STABILISER * constants.mu : 0,
  });
  bodyRows.claim(tables.sheets.families, families.starts.length);
  bodyRows.write(tables.families.bonds.start, families.starts);
  bodyRows.write(tables.families.bonds.count, families.counts);
  const corners = countTo(3 * families.starts.length).map((at) => families.starts[Math.floor(at / 3)] + (at % 3));
  const firstBonds = corners.filter((_, at) => at % 3 > 0);
  bodyRows.write(tables.families.corners, pickIndices(families.nodes, corners));
  bodyRows.write(tables.families.slots, pickIndices(slots, corners));
  bodyRows.write(
    tables.families.weights,
    pickRows(families.weights, firstBonds, 2, new Float32Array(2 * firstBonds.length)),
  );
  const volumes = families.areas.map((area) => area * thickness);
  bodyRows.write(tables.families.volume, volumes);
  bodyRows.write(tables.families.couplings, firstPairs(families));
  bodyRows.claim(tables.sheets.familyCouplings, couplings.length);
  bodyRows.write(tables.familyCouplings, couplings);
  bodyRows.claim(tables.sheets.bonds, families.nodes.length);
  bodyRows.write(tables.bonds.node, families.nodes);
  bodyRows.write(tables.bonds.slot, slots);
  bodyRows.write(tables.bonds.weight, families.weights);
  bodyRows.write(tables.bonds.rest, families.rests);
  bodyRows.write(tables.bonds.restSquared, families.restSquares);
}
