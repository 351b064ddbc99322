import { describe, expect, test } from 'vitest';
import { bending } from '../../engine/features/membrane/bending.ts';
import { pressure } from '../../engine/features/membrane/pressure.ts';
import { stretch } from '../../engine/features/membrane/stretch.ts';
import { elasticity } from '../../engine/features/solid/elasticity.ts';
import { boxMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { inertia } from '../../engine/solver/integrators/implicit-euler.ts';
import {
  add,
  chunks,
  combine,
  dot,
  mean,
  norm,
  rotate,
  scale,
  subtract,
  sum,
  turn,
  volumes,
} from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { spawnReported } from '../support/reports.ts';
import { strip } from '../support/sheets.ts';
import { addFloor, BACKENDS, H, LONG_RUN_BACKENDS, openWorld, run } from '../support/worlds.ts';
import { DENSITIES, deformationGradient } from './energies.ts';
import { differenceGradient, openProbe, relativeError } from './probe.ts';
import {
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

// As for the derivatives: f32's seven digits, less three for cancellation and for a GPU's log and sqrt.
const ROUNDING = 2e-4;
// F is rounded by up to 5e-7, which is 5e-4 of this strain, and the energy is its square. Terms of first order that
// cancelled would leave each element an error of up to 1e-7 / SMALL_STRAIN^2.
const [SMALL_STRAIN, SMALL_ROUNDING] = [1e-3, 1e-3];

const poissonRatio = 0.35;
const mu = youngsModulus / (2 + 2 * poissonRatio);
const lambda = (2 * mu * poissonRatio) / (1 - 2 * poissonRatio);
const MODELS = Object.keys(MATERIAL_MODELS);
// Enough nodes that the engine reorders the elements.
const box = boxMesh({ size: [0.1, 0.08, 0.12], cells: 2 });
const rotation = turn([1, 2, 3], 2);
const turnedAxes = [0, 1, 2].map((k) =>
  rotate(
    [0, 1, 2].map((axis) => Number(axis === k)),
    rotation,
  ),
);

const solidOf = (model, mesh = box) => ({ deformableBody: { mesh, material: { model, youngsModulus, poissonRatio } } });
const mapped = (mesh, map) => chunks(mesh.positions, 3).flatMap((point) => rotate(map(point), rotation));
const gradientsAt = (x) =>
  chunks(box.tetrahedra, 4).map((corners) =>
    deformationGradient(pointsOf(corners, box.positions), pointsOf(corners, x)),
  );

/** The six numbers of the sum of a_k b_k^T. */
const tensor = (a, b) =>
  [
    [0, 0],
    [1, 1],
    [2, 2],
    [0, 1],
    [1, 2],
    [2, 0],
  ].map(([i, j]) => sum(a.map((column, k) => column[i] * b[k][j])));
/** Those of a symmetric matrix that is given along the turned axes. */
const turned = (matrix) =>
  tensor(
    matrix.map((column) => combine(column, turnedAxes)),
    turnedAxes,
  );
const principal = ([x, y, z]) =>
  turned([
    [x, 0, 0],
    [0, y, 0],
    [0, 0, z],
  ]);

function expectEverywhere(values, expected) {
  const rows = chunks(values, [expected].flat().length);
  expect(rows.length).toBeGreaterThan(0);
  for (const row of rows) expect(relativeError(row, expected)).toBeLessThan(ROUNDING);
}

/** Gives a function that spawns a body with its nodes at x, a metre on from the last. A floor takes the first row. */
async function openStage(backend) {
  const world = await openWorld(backend);
  addFloor(world);
  let height = 0;
  return (description, x = undefined) => {
    const part = description.deformableBody ? 'deformableBody' : 'membrane';
    return spawnReported(world, {
      ...description,
      transform: { position: [0, ++height, 0] },
      [part]: { ...description[part], initialPositions: x },
    });
  };
}

describe.each(BACKENDS)('on %s', (backend) => {
  test.each(MODELS)('%s material reports its energy and stress, from small strain to inversion', async (model) => {
    const place = await openStage(backend);
    const random = seeded(1);
    const density = (F) => DENSITIES[model](F, mu, lambda);
    const energy = (x) => dot(volumes(box.positions, box.tetrahedra), gradientsAt(x).map(density));
    for (const stretches of [
      [1.1, 0.95, 1],
      [3, 2, 0.9],
      [0.5, 0.5, 0.6],
      [1.2, -0.4, 1],
    ]) {
      const x = deformed(box, random, stretches, 0.001);
      const body = place(solidOf(model), x);
      expect(relativeError(await body.energy(), energy(x))).toBeLessThan(ROUNDING);
      const stress = chunks((await body.stress()).stress, 6);
      for (const [index, F] of gradientsAt(x).entries()) {
        const P = chunks(
          differenceGradient((entries) => density(chunks(entries, 3)), F.flat(), 1e-5),
          3,
        );
        const J = 6 * volumes([0, 0, 0, ...F.flat()], [0, 1, 2, 3])[0];
        expect(relativeError(stress[index], scale(tensor(P, F), 1 / Math.abs(J)))).toBeLessThan(ROUNDING);
      }
    }
    const x = deformed(box, random, [1 + SMALL_STRAIN, 1, 1 - SMALL_STRAIN / 2], 0);
    expect(relativeError(await place(solidOf(model), x).energy(), energy(x))).toBeLessThan(SMALL_ROUNDING);
    const atRest = await place(
      solidOf(model),
      mapped(box, (point) => point),
    ).energy();
    expect(Math.abs(atRest)).toBeLessThan(SMALL_ROUNDING ** 2 * energy(x));
  });

  test('a turned neo-Hookean solid has the closed forms of stretch and of simple shear, capsule or not', async () => {
    const place = await openStage(backend);
    const [s, k] = [1.5, 0.6];
    const pulled = await place(
      solidOf('neo-hookean'),
      mapped(box, ([x, y, z]) => [s * x, y, z]),
    ).stress();
    const [axial, lateral] = [mu * (s - 1 / s), (lambda * Math.log(s)) / s];
    expectEverywhere(pulled.strain, principal([(s * s - 1) / 2, 0, 0]));
    expectEverywhere(pulled.stress, principal([axial + lateral, lateral, lateral]));
    expectEverywhere(pulled.vonMises, axial);

    const wrapped = place(
      { ...solidOf('neo-hookean'), membrane: {} },
      mapped(box, ([x, y, z]) => [x + k * y, y, z]),
    );
    const sheared = await wrapped.stress();
    // The shear itself turns the material by atan(k / 2), which carries Green's k^2 / 2 from yy to xx.
    const shape = turned([
      [k * k, k, 0],
      [k, 0, 0],
      [0, 0, 0],
    ]);
    expect(sheared.vonMises.length).toBe(box.tetrahedra.length / 4);
    expectEverywhere(sheared.strain, scale(shape, 0.5));
    expectEverywhere(sheared.stress, scale(shape, mu));
    expectEverywhere(sheared.vonMises, mu * k * Math.sqrt(k * k + 3));
    expect(relativeError(await wrapped.energy([elasticity]), (0.1 * 0.08 * 0.12 * mu * k * k) / 2)).toBeLessThan(
      ROUNDING,
    );
    const parts = [
      await wrapped.energy([elasticity]),
      await wrapped.energy([stretch]),
      await wrapped.energy([bending]),
    ];
    expect(parts[1]).toBeGreaterThan(10 * ROUNDING * parts[0]);
    expect(relativeError(await wrapped.energy(), sum(parts))).toBeLessThan(ROUNDING);
    expect(await wrapped.energy([inertia])).toBe(0);
  });

  test('elements crushed to a plane, a line or a point stay finite, and one that is flat at rest has zeros', async () => {
    const place = await openStage(backend);
    const positions = [0, 0, 0, 0.1, 0, 0, 0, 0.1, 0, 0, 0, 0.1, 0.1, 0.1, 0];
    const mesh = { positions, tetrahedra: [0, 1, 2, 4, 0, 1, 2, 3], triangles: [0, 1, 2] };
    for (const kept of [2, 1, 0]) {
      const x = positions.map((value, at) => (at % 3 < kept ? value : 0));
      const solids = MODELS.map((model) => ({
        deformableBody: { ...solidOf(model, mesh).deformableBody, selfContact: false },
      }));
      for (const description of [...solids, { membrane: { mesh, selfContact: false } }]) {
        const body = place(description, x);
        const { strain, stress, vonMises } = await body.stress();
        expect([await body.energy(), ...strain, ...stress, ...vonMises].every(Number.isFinite)).toBe(true);
        if (description.membrane) continue;
        expect(norm([...strain.slice(0, 6), ...stress.slice(0, 6), vonMises[0]])).toBe(0);
        expect(strain[8]).toBe(-0.5);
      }
    }
  });

  test.each([
    ['neo-hookean', 'bond', 0.4],
    ['neo-hookean', 'vertex', 0.1],
    ['peridynamic-stretch', 'vertex', 0],
  ])('%s stretching by %s reports its energy and tension, taut and wrinkled', async (model, deformationState, nu) => {
    const place = await openStage(backend);
    const shear = youngsModulus / (2 + 2 * nu);
    const material = { model, youngsModulus, poissonRatio: nu };
    const description = { membrane: { mesh: flat, thickness, deformationState, material, damping: 0.1 } };
    const density = (stretches, area) =>
      LAWS[model](stretches, shear, nu) - 0.9 * released(stretches, nu, deformationState === 'bond' ? 2 * area : area);
    const energy = (x) =>
      sum(
        FAMILIES[deformationState].map(({ nodes, area }) => {
          const { stretches, hidden } = familyState(nodes, x);
          return area * thickness * (density(stretches, area) + 2 * shear * mean(hidden.map((e) => e * e)));
        }),
      );
    const random = seeded(2);
    for (const stretches of [
      [2.5, 1, 1.1],
      [1.05, 1, 1.02],
      [0.7, 1, 1.05],
      [0.8, 1, 0.9],
    ]) {
      const x = deformed(flat, random, stretches, 0.002);
      const body = place(description, x);
      for (const term of [stretch, stretch.projected])
        expect(relativeError(await body.energy([term]), energy(x))).toBeLessThan(ROUNDING);
    }
    const x = deformed(flat, random, [1 + SMALL_STRAIN, 1, 1 + SMALL_STRAIN / 2], 0);
    expect(relativeError(await place(description, x).energy([stretch]), energy(x))).toBeLessThan(SMALL_ROUNDING);

    for (const [a, b] of [
      [1.4, 1.1],
      [1.1, 0.7],
    ]) {
      const { strain, stress } = await place(
        description,
        mapped(flat, ([x, , z]) => [a * x, 0, b * z]),
      ).stress();
      expectEverywhere(strain, principal([(a * a - 1) / 2, 0, (b * b - 1) / 2]));
      // Families differ in size, and so in the strain at which they wrinkle.
      const tensions = FAMILIES[deformationState].map(({ area }) => {
        const [along, across] = differenceGradient((stretches) => density(stretches, area), [a, b], 1e-4);
        return principal([along / b, 0, across / a]);
      });
      const expected = chunks(flat.triangles, 3).flatMap((corners, index) =>
        deformationState === 'bond' ? tensions[index] : scale(corners.map((node) => tensions[node]).reduce(add), 1 / 3),
      );
      expect(relativeError(Array.from(stress), expected)).toBeLessThan(ROUNDING);
    }
  });

  test("triangles come in the caller's order, with zeros for those that were dropped", async () => {
    const place = await openStage(backend);
    const whole = strip([6, 3], [0.03, 0.04], 'alternating');
    const [first, ...others] = chunks(whole.triangles, 3);
    const mesh = { ...whole, triangles: [[0, 0, 1], first, first, ...others].flat() };
    const warp = (x) => x + 2 * x * x;
    const body = place(
      { membrane: { mesh } },
      mapped(mesh, ([x, y, z]) => [warp(x), y, z]),
    );
    // Two inquiries at once share the scratch table.
    const [{ strain, stress, vonMises }] = await Promise.all([body.stress(), place(solidOf('arap')).stress()]);
    expect(vonMises.length).toBe(mesh.triangles.length / 3);
    for (const [index, corners] of chunks(mesh.triangles, 3).entries()) {
      const own = chunks(strain, 6)[index];
      const xs = pointsOf(corners, mesh.positions).map(([x]) => x);
      const s = (warp(Math.max(...xs)) - warp(Math.min(...xs))) / 0.03;
      if (index === 0 || index === 2) expect(norm([...own, ...chunks(stress, 6)[index], vonMises[index]])).toBe(0);
      else expect(relativeError(own, principal([(s * s - 1) / 2, 0, 0]))).toBeLessThan(ROUNDING);
    }
  });

  test("a quadratic deflection has the plate's energy", async () => {
    const place = await openStage(backend);
    const mesh = strip([5, 4], [0.03, 0.04], 'irregular');
    const [xx, zz, xz] = [3, -1, 2];
    const membrane = { mesh, thickness, bending: 2, material: { youngsModulus, poissonRatio } };
    const body = place(
      { membrane },
      mapped(mesh, ([x, , z]) => [x, (xx * x * x + zz * z * z) / 2 + xz * x * z, z]),
    );
    const rigidity = (2 * youngsModulus * thickness ** 3) / (12 * (1 - poissonRatio ** 2));
    const expected = ((rigidity * 0.15 * 0.16) / 2) * ((xx + zz) ** 2 - 2 * (1 - poissonRatio) * (xx * zz - xz * xz));
    expect(relativeError(await body.energy([bending]), expected)).toBeLessThan(ROUNDING);
  });

  test('a gas or a liquid stores the work done on it since the rest volume, and a constant pressure none', async () => {
    const place = await openStage(backend);
    const V0 = sum(
      chunks(ball.triangles, 3).map(
        (corners) => volumes([0, 0, 0, ...pointsOf(corners, ball.positions).flat()], [0, 1, 2, 3])[0],
      ),
    );
    const stored = (contents, ratio) =>
      place(
        { membrane: { mesh: ball, pressure: contents } },
        mapped(ball, (point) => scale(point, Math.cbrt(ratio))),
      ).energy([pressure]);
    const gas = (excess, ratio) => V0 * (1e5 * (ratio - 1) - (1e5 + excess) * Math.log(ratio));
    const liquid = (ratio) => (3e5 * V0 * (ratio - 1.1) ** 2) / (2 * 1.1);
    for (const ratio of [0.3, 0.9, 2]) {
      expect(
        relativeError(await stored({ type: 'gas', pressure: 2e4, ambient: 1e5 }, ratio), gas(2e4, ratio)),
      ).toBeLessThan(ROUNDING);
      expect(
        relativeError(await stored({ type: 'liquid', fill: 1.1, bulkModulus: 3e5 }, ratio), liquid(ratio) - liquid(1)),
      ).toBeLessThan(ROUNDING);
      expect(await stored(500, ratio)).toBe(0);
    }
    const ratio = 1 + SMALL_STRAIN;
    expect(relativeError(await stored({ type: 'gas', ambient: 1e5 }, ratio), gas(0, ratio))).toBeLessThan(
      SMALL_ROUNDING,
    );
  });

  const gasBall = { membrane: { mesh: ball, pressure: { type: 'gas', pressure: 2e4 } } };
  const incompressible = { mesh: ball, deformationState: 'vertex', material: { poissonRatio: 0.49 } };
  test.each([
    ['a solid', elasticity, solidOf('neo-hookean'), [1, 1, 1], [1.3, 0.8, 1.1]],
    ['a curved sheet in stretch', stretch, { membrane: incompressible }, [1.2, 1.1, 1.1], [1.6, 1.2, 1.3]],
    [
      'a sheet with no contraction',
      stretch,
      { membrane: { mesh: flat, material: { poissonRatio: 0 } } },
      [1, 1, 1],
      [1.4, 1, 1.2],
    ],
    ['a sheet below a tenth of its area', stretch, { membrane: { mesh: flat } }, [0.9, 1, 0.1], [0.6, 1, 0.05]],
    ['a curved sheet in bending', bending, { membrane: { mesh: ball } }, [1, 1, 1], [1.3, 0.7, 1]],
    ['a gas', pressure, gasBall, [1, 1, 1], [0.9, 0.8, 1]],
    ['a gas below a hundredth of its volume', pressure, gasBall, [0.2, 0.2, 0.2], [0.1, 0.2, 0.15]],
  ])('the energy of %s changes by the work of its gradient', async (_, term, description, from, to) => {
    const [place, probe] = [await openStage(backend), await openProbe('cpu', [description])];
    const { mesh } = description.deformableBody ?? description.membrane;
    const [start, end] = [from, to].map((stretches) =>
      mapped(mesh, (point) => point.map((value, axis) => value * stretches[axis])),
    );
    const path = subtract(end, start);
    // Simpson's rule, which on these smooth paths errs by less than the rounding.
    const intervals = 8;
    let work = 0;
    for (let k = 0; k <= intervals; k++) {
      const gradient = await probe.gradient(term, subtract(add(start, scale(path, k / intervals)), probe.start));
      work += ((k % intervals === 0 ? 1 : 2 + 2 * (k % 2)) * dot(gradient, path)) / (3 * intervals * H * H);
    }
    const [before, after] = [
      await place(description, start).energy([term]),
      await place(description, end).energy([term]),
    ];
    expect(relativeError(after - before, work)).toBeLessThan(ROUNDING);
  });
});

// A software adapter takes longer to compile a step than to run all of the above.
describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test('a body reports where it is after a step, and asking changes no later step', async () => {
    const outcomes = [];
    for (const isAsked of [false, true]) {
      const world = await openWorld(backend, { maxIterations: 3 });
      const initialPositions = deformed(box, seeded(3), [1.3, 0.8, 1], 0);
      const body = spawnReported(world, {
        deformableBody: {
          mesh: box,
          initialPositions,
          velocity: [1, 0, 0],
          damping: 0.05,
          material: { youngsModulus, poissonRatio },
        },
        membrane: { pressure: { type: 'gas', pressure: 1e3 } },
      });
      await run(world, 2, async () => {
        if (!isAsked) return;
        await Promise.all([body.energy(), body.stress()]);
        const densities = gradientsAt((await world.read(body.entity)).positions).map((F) =>
          DENSITIES['stable-neo-hookean'](F, mu, lambda),
        );
        expect(
          relativeError(await body.energy([elasticity]), dot(volumes(box.positions, box.tetrahedra), densities)),
        ).toBeLessThan(ROUNDING);
      });
      outcomes.push((await world.read(body.entity)).positions);
    }
    expect(outcomes[1]).toEqual(outcomes[0]);
  });
});
