// Each feature of a material, against differences of its energy in f64.

import { expect, test } from 'vitest';
import { tables } from '../../engine/compute/generated/layout.ts';
import { run } from '../../engine/compute/program.ts';
import { fillColumn } from '../../engine/compute/rows.ts';
import { boxMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { add, chunks, combine, dot, norm, rotate, scale, subtract, sum, volumes } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { H } from '../support/worlds.ts';
import { crushing, DENSITIES, deformationGradient, determinant, gram, isochoric } from '../terms/energies.ts';
import { curvatureAlong, differenceGradient, openProbe, relativeError } from '../terms/probe.ts';

const mesh = boxMesh({ size: [0.1, 0.08, 0.12], cells: 1 });
const rest = Array.from(mesh.positions);
const cells = chunks(mesh.tetrahedra, 4);
const restVolumes = volumes(rest, mesh.tetrahedra);
const ELASTIC = { youngsModulus: 2.5e5, poissonRatio: 0.25 };
const [mu, lambda] = [1e5, 1e5];
const kappa = lambda + (2 / 3) * mu;
const ROUNDING = 2e-4;

const TERM = {
  kernels: {
    beforeGradient: ['measureSwelling', 'measureNodalVolumes'],
    gradient: ['tissueGradient', 'simpleTissueGradient'],
    beforeCurvature: ['measureTissueLines', 'measureSimpleTissueLines'],
    curvature: ['sumTissueLines', 'nodalVolumeCurvature'],
  },
};

const matrix = (F) => DENSITIES['stable-neo-hookean'](F, mu, lambda);
const along = (F, a) => (isochoric(determinant(F)) * norm(combine(a, F)) ** 2) / dot(a, a);
const levelled = (J) => (J < 0.4 ? 0.4 - (0.4 - J) / (1 + 5 * (0.4 - J)) : J);
const shapeEnergy = (F) =>
  DENSITIES['stable-neo-hookean'](
    F.map((column) => scale(column, Math.sqrt(isochoric(levelled(determinant(F)))))),
    mu,
    0,
  );
/** x ln x - x + 1, and its Taylor parabola below `least`. */
const entropy = (x, least) =>
  x >= least
    ? x * Math.log(x) - x + 1
    : entropy(least, least) + Math.log(least) * (x - least) + (x - least) ** 2 / (2 * least);
const [A, B] = [
  [1, 2, 0],
  [0, 1, -1],
];
const MEMORY = { diagonal: 0.05, mixed: -0.08, tension: 0.03 };

/** x, which goes on as a logarithm above a knee. */
const eased = (x, knee, width) => (x > knee ? knee + width * Math.log(1 + (x - knee) / width) : x);
const KNEE = 1.5 * Math.sqrt(3 * MEMORY.diagonal ** 2 + 6 * MEMORY.mixed ** 2);

/** A model under one Prony mode, which remembers a stress. */
const viscous = (material, elastic) => ({
  material: { ...material, prony: [{ weight: 0.6, time: H }] },
  async prepare(device) {
    const { shear, tension } = tables.averages.trace;
    for (const part of ['diagonal', 'mixed'])
      device.write(shear[part], 0, new Float32Array(3 * cells.length).fill(MEMORY[part]));
    fillColumn(device, tension, 0, cells.length, MEMORY.tension);
    await device.submit([run(0, 'prepareTissue')]);
  },
  density(F) {
    const J = determinant(F);
    const work = sum(
      gram(F).flatMap((column, j) => column.map((value, i) => value * MEMORY[i === j ? 'diagonal' : 'mixed'])),
    );
    const weight = 0.6 * (1 - 1 / Math.E);
    const volume = J < 1 ? -eased(-J, -0.2, 0.2) : eased(J, 1.5, 1.5);
    const recalled = mu * eased((isochoric(J) * work) / 2, KNEE, KNEE) + kappa * MEMORY.tension * volume;
    return (0.4 + weight) * elastic(F, mu, lambda) - weight * recalled;
  },
});

/** A material, its energy density, and what each node stores for its mean volume ratio. */
const FEATURES = {
  'a region of another model': {
    material: { regions: [{ tetrahedra: [1, 4], material: { model: 'arruda-boyce', youngsModulus: 5e5 } }] },
    density: (F, index) => ([1, 4].includes(index) ? DENSITIES['arruda-boyce'](F, 2 * mu, 2 * lambda) : matrix(F)),
  },
  'a modulus for each tetrahedron': {
    material: { youngsModulus: cells.map((_, index) => 2.5e5 * (index + 1)) },
    density: (F, index) => (index + 1) * matrix(F),
  },
  // Lambda is 24 mu, of which an element keeps 2.5 + 1.5 (4 / 24).
  'volume that is averaged at nodes': {
    material: { youngsModulus: 2.96e5, poissonRatio: 0.48 },
    density: (F) => DENSITIES['stable-neo-hookean'](F, mu, 2.75 * mu),
    pooled: (J) => (21.25 * mu * (J - 1) ** 2) / 2,
  },
  'two families of fibres': {
    material: {
      fibers: [
        { direction: A, modulus: 2e5 },
        { direction: B, modulus: 1e5, tensionOnly: true },
      ],
    },
    density: (F) => matrix(F) + 1e5 * (along(F, A) - 1) ** 2 + 5e4 * Math.max(along(F, B) - 1, 0) ** 2,
  },
  muscle: {
    material: { muscle: { direction: B, stress: 1e5, maxShortening: 0.4 } },
    activation: 0.7,
    density(F) {
      const stretch = Math.sqrt(along(F, B));
      const u = Math.min(Math.max((1 - stretch) / 0.4, 0), 1);
      return matrix(F) + 0.7e5 * (Math.max(stretch - 1, 0) - 0.4 * (u - (2 * u ** 3) / 3 + u ** 5 / 5));
    },
  },
  ...Object.fromEntries(
    Object.keys(MATERIAL_MODELS).map((model) => [`viscous ${model}`, viscous({ model }, DENSITIES[model])]),
  ),
  'viscous mooney-rivlin of one term': viscous({ model: 'mooney-rivlin', secondShare: 0 }, (...given) =>
    DENSITIES['mooney-rivlin'](...given, 0),
  ),
  'plastic flow': {
    // It is exact along a direction that loads every element further, and otherwise errs on the stiff side.
    direction: (x, rotation, random) =>
      add(
        subtract(
          x,
          chunks(rest, 3).flatMap((point) => rotate(point, rotation)),
        ),
        random.vector(1e-4, rest.length),
      ).map((value) => 100 * value),
    material: { plasticity: { yieldStress: 2e4, hardening: 1e5 } },
    density(F) {
      const [J, w] = [determinant(F), shapeEnergy(F)];
      const excess = Math.max(Math.sqrt(6 * mu * w) - 2e4, 0);
      return w - excess ** 2 / (2 * (3 * mu + 1e5)) + (0.1 * mu * (J - 1) ** 2) / 2 + 2 * mu * crushing(J);
    },
    pooled: (J) => ((kappa - 0.1 * mu) * (J - 1) ** 2) / 2,
  },
  'pores full of fluid': {
    material: {
      porosity: { permeability: 0, fluidModulus: 5e5, fluidFraction: 0.6, drainedModulus: 1e5, outlets: [] },
    },
    density: (F) =>
      shapeEnergy(F) + 1e5 * 0.36 * entropy(1 + (determinant(F) - 1) / 0.6, 0.2) + 2 * mu * crushing(determinant(F)),
    pooled: (J) => 5e5 * entropy(J, 0.2),
  },
};

function energyOf({ density, pooled = (_) => 0 }, x) {
  const gradients = cells.map((corners) =>
    deformationGradient(...[rest, x].map((flat) => corners.map((node) => flat.slice(3 * node, 3 * node + 3)))),
  );
  const nodal = chunks(rest, 3).map((_, node) => {
    const shares = cells.map((corners, index) => (corners.includes(node) ? restVolumes[index] / 4 : 0));
    return sum(shares) * pooled(dot(shares, gradients.map(determinant)) / sum(shares));
  });
  return H * H * (dot(restVolumes, gradients.map(density)) + sum(nodal));
}

/** The solver drops an element's negative curvature, which only the first two are free of. */
const STATES = [
  [1.2, 0.95, 0.9],
  [1.1, 0.85, 1],
  [0.6, 0.8, 0.7],
  [1.1, 0, 0.9],
  [1.2, -0.4, 1],
  [5, 0.7, 0.6],
];

export function testDerivatives(backend) {
  test.each(Object.keys(FEATURES))(
    '%s: the derivatives of its energy, when turned, squeezed, flat and inverted',
    async (name) => {
      const { material, activation, prepare } = FEATURES[name];
      const random = seeded(1);
      const probe = await openProbe(backend, [
        { deformableBody: { mesh, material: { ...ELASTIC, ...material }, activation } },
      ]);
      await prepare?.(probe.device);
      // These are the true laws, on which the multipliers converge.
      fillColumn(probe.device, tables.nodalVolumes.softening, 0, probe.device.capacity('nodalVolumes'), 1);
      const energy = (x) => energyOf(FEATURES[name], x);
      for (const [index, stretches] of STATES.entries()) {
        const rotation = random.rotation();
        const points = chunks(rest, 3).map((point) => point.map((value, axis) => value * stretches[axis]));
        const x = add(
          points.flatMap((point) => rotate(point, rotation)),
          random.vector(0.002, rest.length),
        );
        const gradient = await probe.gradient(TERM, subtract(x, probe.start));
        expect(relativeError(gradient, differenceGradient(energy, x, 1e-6)), `${stretches}`).toBeLessThan(ROUNDING);
        if (index > 1) continue;
        const direction = FEATURES[name].direction?.(x, rotation, random) ?? random.vector(1, rest.length);
        const expected = curvatureAlong(energy, x, direction, 1e-5);
        expect(relativeError(await probe.curvature(TERM, direction), expected)).toBeLessThan(ROUNDING);
      }
    },
  );
}
