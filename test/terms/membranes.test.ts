import { describe, expect, test } from 'vitest';
import { bending } from '../../engine/features/membrane/bending.ts';
import { drag } from '../../engine/features/membrane/drag.ts';
import { pressure } from '../../engine/features/membrane/pressure.ts';
import { stretch } from '../../engine/features/membrane/stretch.ts';
import { targets } from '../../engine/features/targets/terms.ts';
import { add, chunks, cross, dot, mean, norm, scale, subtract, sum } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { strip } from '../support/sheets.ts';
import { BACKENDS, H } from '../support/worlds.ts';
import { curvatureAlong, differenceGradient, openProbe, relativeError, slopeAlong } from './probe.ts';
import {
  areaVector,
  ball,
  deformed,
  FAMILIES,
  familyState,
  flat,
  LAWS,
  pointsOf,
  released,
  thickness,
  youngsModulus,
} from './sheet-energies.ts';

// As for solids: f32's seven digits, less three for cancellation and for a GPU's pow.
const ROUNDING = 2e-4;

async function expectGradient(probe, term, energy, x) {
  expect(
    relativeError(await probe.gradient(term, subtract(x, probe.start)), differenceGradient(energy, x, 1e-6)),
  ).toBeLessThan(ROUNDING);
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each([
    ['neo-hookean', 'bond', 0, 'pncg'],
    ['neo-hookean', 'vertex', 0.02, 'pncg'],
    ['peridynamic-stretch', 'bond', 0.02, 'pncg'],
    ['neo-hookean', 'vertex', 0.02, 'projective'],
    ['peridynamic-stretch', 'bond', 0, 'projective'],
  ])(
    '%s stretching by %s with damping %d has the derivatives of its energy under %s',
    async (model, deformationState, damping, solver) => {
      const nu = model === 'neo-hookean' ? 0.4 : 0;
      const mu = youngsModulus / (2 + 2 * nu);
      const membrane = {
        mesh: flat,
        thickness,
        damping,
        deformationState,
        material: { model, youngsModulus, poissonRatio: nu },
      };
      const probe = await openProbe(backend, [{ membrane }], { solver });
      const energies = FAMILIES[deformationState].map(({ nodes, area }) => (x) => {
        const { stretches, hidden, metric } = familyState(nodes, x);
        const [xx, yy, xy] = scale(subtract(metric, [1, 1, 0]), 0.5);
        const viscous = (damping / H) * mu * (xx * xx + yy * yy + 2 * xy * xy + (nu / (1 - nu)) * (xx + yy) ** 2);
        return (
          H *
          H *
          area *
          thickness *
          (LAWS[model](stretches, mu, nu) -
            0.9 * released(stretches, nu, deformationState === 'bond' ? 2 * area : area) +
            viscous +
            2 * mu * mean(hidden.map((e) => e * e)))
        );
      });
      const term = solver === 'pncg' ? stretch : stretch.projected;
      const random = seeded(1);
      for (const stretches of [
        [1.5, 1, 1.1],
        [0.7, 1, 1.05],
        [0.8, 1, 0.9],
      ]) {
        const x = deformed(flat, random, stretches, 0.002);
        await expectGradient(probe, term, (at) => sum(energies.map((energy) => energy(at))), x);
        const direction = random.vector(1, x.length);
        const expected = sum(energies.map((energy) => curvatureAlong(energy, x, direction, 1e-5)));
        expect(relativeError(await probe.curvature(term, direction), expected)).toBeLessThan(ROUNDING);
      }
    },
  );

  test('the quartic term is the energy of a flat sheet pushed out of its plane', async () => {
    const probe = await openProbe(backend, [
      { membrane: { mesh: flat, thickness, material: { youngsModulus, poissonRatio: 0.4 } } },
    ]);
    const direction = seeded(2)
      .vector(1, flat.positions.length)
      .map((value, index) => (index % 3 === 1 ? value : 0));
    await probe.gradient(stretch, scale(direction, 0));
    const step = 2e-4;
    const x = add(flat.positions, scale(direction, step));
    const density = (nodes) => LAWS['neo-hookean'](familyState(nodes, x).stretches, youngsModulus / 2.8, 0.4);
    const energy = H * H * thickness * sum(FAMILIES.bond.map(({ nodes, area }) => area * density(nodes)));
    // The next term of the series is smaller by the strain, about 1e-4, times a few.
    expect(relativeError((await probe.line(stretch, direction)).quartic * step ** 4, energy)).toBeLessThan(2e-3);
  });

  test("bending has the plate's energy, and its derivatives, for any quadratic deflection", async () => {
    const nu = 0.3;
    const mesh = strip([5, 4], [0.03, 0.04], 'irregular');
    const probe = await openProbe(backend, [
      { membrane: { mesh, thickness, bending: 2, material: { youngsModulus, poissonRatio: nu } } },
    ]);
    const rigidity = (2 * youngsModulus * thickness ** 3) / (12 * (1 - nu * nu));
    const energy = ([xx, zz, xz]) =>
      ((H * H * rigidity * 0.15 * 0.16) / 2) * ((xx + zz) ** 2 - 2 * (1 - nu) * (xx * zz - xz * xz));
    const deflection = ([xx, zz, xz]) =>
      chunks(mesh.positions, 3).flatMap(([x, , z]) => [0, (xx * x * x + zz * z * z) / 2 + xz * x * z, 0]);
    const random = seeded(3);
    const [state, change] = [random.vector(5), random.vector(5)];
    const gradient = await probe.gradient(bending, deflection(state));
    expect(relativeError(dot(gradient, deflection(change)), slopeAlong(energy, state, change, 1e-3))).toBeLessThan(
      ROUNDING,
    );
    expect(
      relativeError(await probe.curvature(bending, deflection(change)), curvatureAlong(energy, state, change, 1e-3)),
    ).toBeLessThan(ROUNDING);
  });

  // The fit has no closed form on a curved mesh, so this checks what being the derivative of an invariant energy implies.
  test('bending of a curved shape is conservative, exerts no torque, and has its curvature at rest', async () => {
    const probe = await openProbe(backend, [{ membrane: { mesh: ball } }]);
    const random = seeded(4);
    const size = ball.positions.length;
    const [a, b] = [random.vector(1, size), random.vector(1, size)];
    const stiffness = async (u, along, step) =>
      scale(
        subtract(
          await probe.gradient(bending, add(u, scale(along, step))),
          await probe.gradient(bending, add(u, scale(along, -step))),
        ),
        0.5 / step,
      );
    const u = subtract(deformed(ball, random, [1.3, 0.7, 1], 0.01), probe.start);
    const [Ha, Hb] = [await stiffness(u, a, 3e-4), await stiffness(u, b, 3e-4)];
    // Differences of f32 gradients keep about three digits.
    expect(Math.abs(dot(Ha, b) - dot(Hb, a))).toBeLessThan(1e-3 * dot(Ha, a));
    const forces = chunks(await probe.gradient(bending, u), 3);
    const torque = chunks(add(probe.start, u), 3)
      .map((point, node) => cross(point, forces[node]))
      .reduce(add);
    expect(norm(torque)).toBeLessThan(ROUNDING * 0.1 * norm(forces.flat()));

    const atRest = dot(await stiffness(scale(u, 0), a, 3e-4), a);
    await probe.gradient(bending, scale(u, 0));
    expect(relativeError(await probe.curvature(bending, a), atRest)).toBeLessThan(1e-3);
  });

  const volumeOf = (x) =>
    sum(chunks(ball.triangles, 3).map((corners) => dot(pointsOf(corners, x)[0], areaVector(pointsOf(corners, x))))) / 3;
  const V0 = volumeOf(ball.positions);
  test.each([
    [500, (V) => -500 * V],
    [{ type: 'gas', pressure: 2e4, ambient: 1e5 }, (V) => 1e5 * V - 1.2e5 * V0 * Math.log(V / V0)],
    [{ type: 'liquid', fill: 1.1, bulkModulus: 3e5 }, (V) => (3e5 * (V - 1.1 * V0) ** 2) / (2 * 1.1 * V0)],
  ])('the pressure %j has the derivatives of its energy', async (contents, ofVolume) => {
    const probe = await openProbe(backend, [{ membrane: { mesh: ball, pressure: contents } }]);
    const random = seeded(5);
    const energy = (at) => H * H * ofVolume(volumeOf(at));
    const x = deformed(ball, random, [1.2, 0.6, 1], 0.005);
    await expectGradient(probe, pressure, energy, x);
    const direction = add(scale(x, 5), random.vector(1, x.length));
    expect(
      relativeError(await probe.curvature(pressure, direction), curvatureAlong(energy, x, direction, 1e-5)),
    ).toBeLessThan(ROUNDING);
  });

  test('drag has the derivatives of its energy', async () => {
    const wind = [1, -2, 3];
    const prepare = (world) => world.setAir({ density: 1.3, wind });
    const probe = await openProbe(
      backend,
      [{ transform: { rotation: [1, 2, 3, 4] }, membrane: { mesh: flat, drag: 0.9 } }],
      { prepare },
    );
    const energy = (x) =>
      sum(
        chunks(flat.triangles, 3).map((corners) => {
          const area = areaVector(pointsOf(corners, probe.start));
          const velocity = scale(pointsOf(corners, subtract(x, probe.start)).reduce(add), 1 / (3 * H));
          return (
            ((H ** 3 * 1.3 * 0.9 * norm(area)) / 6) * Math.abs(dot(subtract(velocity, wind), area) / norm(area)) ** 3
          );
        }),
      );
    const random = seeded(6);
    const [x, direction] = [add(probe.start, random.vector(0.05, 36)), random.vector(1, 36)];
    await expectGradient(probe, drag, energy, x);
    expect(
      relativeError(await probe.curvature(drag, direction), curvatureAlong(energy, x, direction, 1e-5)),
    ).toBeLessThan(ROUNDING);
  });

  test('targets have the derivatives of their energy, within the limit and at it', async () => {
    const nodes = [2, 7];
    const misses = [
      [0.0005, 0.001, 0],
      [0.1, -0.2, 0.05],
    ];
    const goals = pointsOf(nodes, flat.positions).map((point, index) => subtract(point, misses[index]));
    const prepare = (world, [sheet]) => world.setTargets(sheet, { nodes, positions: goals.flat(), maxForce: 3 });
    const probe = await openProbe(backend, [{ membrane: { mesh: flat } }], { prepare });
    const huber = (d) => (d < 0.002 ? (d * d) / 0.004 : d - 0.001);
    const energy = (x) =>
      H * H * 3 * sum(pointsOf(nodes, x).map((point, index) => huber(norm(subtract(point, goals[index])))));
    await expectGradient(probe, targets, energy, probe.start);
    for (const [index, node] of nodes.entries()) {
      const away = probe.start.map((_, at) =>
        Math.floor(at / 3) === node ? misses[index][at % 3] / norm(misses[index]) + 0.5 : 0,
      );
      expect(
        relativeError(await probe.curvature(targets, away), curvatureAlong(energy, probe.start, away, 1e-4)),
      ).toBeLessThan(ROUNDING);
    }
  });
});
