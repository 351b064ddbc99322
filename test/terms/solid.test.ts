import { describe, expect, test } from 'vitest';
import { elasticity } from '../../engine/features/solid/elasticity.ts';
import { boxMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { inertia } from '../../engine/solver/integrators/implicit-euler.ts';
import { add, chunks, dot, norm, rotate, scale, subtract, sum, volumes } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { BACKENDS, G, H } from '../support/worlds.ts';
import { DENSITIES, deformationGradient, viscousDensity } from './energies.ts';
import { curvatureAlong, differenceGradient, openProbe, relativeError } from './probe.ts';

const mesh = boxMesh({ size: [0.1, 0.08, 0.12], cells: 1 });
const rest = Array.from(mesh.positions);
const cells = chunks(mesh.tetrahedra, 4);
const restVolumes = volumes(rest, mesh.tetrahedra);
const [youngsModulus, poissonRatio] = [2e5, 0.35];
const mu = youngsModulus / (2 + 2 * poissonRatio);
const lambda = (youngsModulus * poissonRatio) / ((1 + poissonRatio) * (1 - 2 * poissonRatio));

// f32 carries seven digits. Sums with cancellation cost two, and a GPU's log and sqrt may cost one more.
const ROUNDING = 2e-4;

const gradientOf = (corners, x) =>
  deformationGradient(...[rest, x].map((flat) => corners.map((node) => flat.slice(3 * node, 3 * node + 3))));

function deformed(random, stretch, noise) {
  const rotation = random.rotation();
  const points = chunks(rest, 3).map((point) => point.map((value, axis) => value * stretch[axis]));
  return add(
    points.flatMap((point) => rotate(point, rotation)),
    random.vector(noise, rest.length),
  );
}

const STATES = { stretched: [1.4, 1.1, 0.9], squeezed: [0.6, 0.8, 0.7], flat: [1.1, 0, 0.9], inverted: [1.2, -0.4, 1] };

async function expectDerivatives(probe, density, x, random) {
  const energies = cells.map((corners, index) => (at) => H * H * restVolumes[index] * density(corners, at));
  const total = (at) => sum(energies.map((energy) => energy(at)));
  expect(
    relativeError(await probe.gradient(elasticity, subtract(x, probe.start)), differenceGradient(total, x, 1e-6)),
  ).toBeLessThan(ROUNDING);
  for (let draw = 0; draw < 3; draw++) {
    const direction = random.vector(1, rest.length);
    const expected = sum(energies.map((energy) => curvatureAlong(energy, x, direction, 1e-5)));
    expect(relativeError(await probe.curvature(elasticity, direction), expected)).toBeLessThan(ROUNDING);
  }
}

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each(Object.keys(MATERIAL_MODELS))('%s material', (model) => {
    const description = { deformableBody: { mesh, material: { model, youngsModulus, poissonRatio } } };

    test('has the derivatives of its energy when stretched, squeezed, flat and inverted', async () => {
      const random = seeded(1);
      const probe = await openProbe(backend, [description]);
      for (const stretch of Object.values(STATES))
        await expectDerivatives(
          probe,
          (corners, x) => DENSITIES[model](gradientOf(corners, x), mu, lambda),
          deformed(random, stretch, 0.005),
          random,
        );
    });

    test('is linear elasticity at small strain, and unstressed when rotated', async () => {
      const probe = await openProbe(backend, [description]);
      // Uniaxial stress: only the two x faces carry a force, of E strain times their area.
      const strain = 1e-3;
      const gradient = await probe.gradient(
        elasticity,
        rest.map((value, i) => value * strain * (i % 3 === 0 ? 1 : -poissonRatio)),
      );
      const faceForce = (axis) => sum(gradient.filter((_, i) => i % 3 === axis && rest[i] > 0)) / (H * H);
      const pull = youngsModulus * strain * 0.08 * 0.12;
      // The models differ from the linear one at the order of the strain.
      expect(Math.abs(faceForce(0) / pull - 1)).toBeLessThan(5 * strain);
      expect(Math.abs(faceForce(1) / pull)).toBeLessThan(5 * strain);

      const turned = await probe.gradient(elasticity, subtract(deformed(seeded(2), [1, 1, 1], 0), rest));
      expect(norm(turned)).toBeLessThan((1e-5 / strain) * norm(gradient));
    });
  });

  test('damping has the derivatives of its energy', async () => {
    const random = seeded(3);
    const [damping, before] = [0.05, deformed(random, [1.1, 0.9, 1], 0.003)];
    const material = { youngsModulus, poissonRatio };
    const probe = await openProbe(backend, [{ deformableBody: { mesh, material, damping, initialPositions: before } }]);
    const density = (corners, x) =>
      DENSITIES['stable-neo-hookean'](gradientOf(corners, x), mu, lambda) +
      (damping / H) * viscousDensity(gradientOf(corners, x), gradientOf(corners, before), mu, lambda);
    await expectDerivatives(probe, density, deformed(random, STATES.stretched, 0.005), random);
  });

  test('inertia has the derivatives of its energy', async () => {
    const random = seeded(4);
    const [velocity, force, density] = [[1, 2, -3], [4, 0, 1], 700];
    const probe = await openProbe(backend, [{ deformableBody: { mesh, material: { density }, velocity, force } }]);
    const masses = chunks(rest, 3).map(
      (_, node) => (density / 4) * sum(restVolumes.filter((_, index) => cells[index].includes(node))),
    );
    const flight = add(scale(velocity, H), scale(add([0, -G, 0], scale(force, 1 / sum(masses))), H * H));
    const energy = (u) =>
      sum(chunks(u, 3).map((own, node) => (masses[node] / 2) * dot(subtract(own, flight), subtract(own, flight))));
    const [u, direction] = [random.vector(0.02, rest.length), random.vector(1, rest.length)];
    expect(relativeError(await probe.gradient(inertia, u), differenceGradient(energy, u, 1e-6))).toBeLessThan(ROUNDING);
    expect(
      relativeError(await probe.curvature(inertia, direction), curvatureAlong(energy, u, direction, 1e-3)),
    ).toBeLessThan(ROUNDING);
  });
});
