import { describe, expect, test } from 'vitest';
import { boxMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { compare, compareWorst } from '../support/comparisons.ts';
import { chunks, cross, mean, nodesWhere, norm, subtract, sum, volumes } from '../support/geometry.ts';
import { addCube, G, H, LONG_RUN_BACKENDS, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';

const meanOver = (positions, nodes, axis) => mean(nodes.map((node) => positions[3 * node + axis]));

describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test.each([1e3, 1e10])('a body of modulus %d falls as implicit Euler says', async (youngsModulus) => {
    const world = await openWorld(backend);
    const cube = addCube(world, [0, 0, 0], { material: { youngsModulus }, velocity: [30, 0, 0] });
    await run(world, 10);
    const { centerOfMass, velocity } = world.state(cube);
    expect(centerOfMass[0]).toBeCloseTo(30 * 10 * H, 4);
    compare(`Free fall for ten steps, E = ${youngsModulus.toExponential()} Pa: drop`, {
      source: 'Implicit Euler, gh² n (n + 1) / 2',
      reference: (G * H * H * 10 * 11) / 2,
      measured: -centerOfMass[1],
      unit: 'm',
      within: 5e-5,
    });
    expect(velocity[1]).toBeCloseTo(-G * 10 * H, 3);
  });

  test('a hanging bar of each model lengthens by rho g L^2 / 2E and narrows by nu', async () => {
    const world = await openWorld(backend, { timeStep: 0.1, tolerance: 1e-5 });
    const [length, youngsModulus, poissonRatio] = [0.4, 1e6, 0.3];
    const mesh = boxMesh({ size: [0.02, length, 0.02], cells: [1, 20, 1] });
    const pinned = { box: { min: [-1, length / 2, -1], max: [1, 1, 1] } };
    const bars = Object.keys(MATERIAL_MODELS).map((model, index) =>
      world.spawn({
        transform: { position: [0.1 * index, 0, 0] },
        deformableBody: { mesh, pinned, material: { model, youngsModulus, poissonRatio } },
      }),
    );
    await run(world, 4);
    const drops = [];
    for (const bar of bars) {
      const { positions } = await world.read(bar);
      const drop =
        -length / 2 -
        meanOver(
          positions,
          nodesWhere(mesh, ([, y]) => y < 1e-9 - length / 2),
          1,
        );
      // The clamp keeps the top cell from narrowing, which stiffens a tenth of the stretch by a tenth.
      drops.push({
        source: 'ρgL² / 2E',
        reference: (1e6 * G * length ** 2) / (2 * youngsModulus),
        measured: 1000 * drop,
        unit: 'mm',
        tolerance: 0.03,
      });
      const [left, right] = [-1, 1].map((side) => nodesWhere(mesh, ([x, y]) => Math.abs(y) < 1e-9 && x * side > 0));
      const narrowing = 1 - (meanOver(positions, right, 0) - meanOver(positions, left, 0)) / 0.02;
      expect(narrowing / ((1000 * G * length) / 2 / youngsModulus)).toBeCloseTo(poissonRatio, 1);
      for (const node of nodesWhere(mesh, ([, y]) => y > length / 2 - 1e-9))
        expect(positions[3 * node + 1]).toBe(Math.fround(length / 2));
    }
    compareWorst('Hanging bar of each model: lengthening', drops);
  });

  test.each([
    ['flat', ([x, , z]) => [x, 0, z]],
    ['inverted', ([x, y, z]) => [x, -0.5 * y, z]],
    ['folded', ([x, y, z]) => [x, y > 0.01 ? -0.04 : y, z]],
  ])('every model recovers from a %s state', async (_, distort) => {
    const world = await openWorld(backend, WEIGHTLESS);
    const mesh = boxMesh({ size: 0.1, cells: 2 });
    const initialPositions = chunks(mesh.positions, 3).flatMap(distort);
    const cubes = Object.keys(MATERIAL_MODELS).map((model, index) =>
      addCube(world, [10 * index, 0, 0], {
        initialPositions,
        selfContact: false,
        material: { model, youngsModulus: 1e5 },
      }),
    );
    await run(world, 20);
    for (const cube of cubes)
      for (const volume of volumes((await world.read(cube)).positions, mesh.tetrahedra))
        expect(Math.abs(volume / (0.001 / 48) - 1)).toBeLessThan(0.01);
  });

  test('damping calms a wobble and leaves flight and spin alone', async () => {
    const world = await openWorld(backend, { ...WEIGHTLESS, timeStep: 1 / 600 });
    const mesh = boxMesh({ size: 0.1, cells: 2 });
    const stretched = Array.from(mesh.positions, (value, index) => (index % 3 ? value : 1.1 * value));
    const material = { youngsModulus: 5e3 };
    const [plain, damped] = [0, 0.02].map((damping, index) => ({
      wobbling: addCube(world, [index, 0, 0], { material, damping, initialPositions: stretched }),
      spinning: addCube(world, [index, 5, 0], { damping, velocity: [0, 0, 3], angularVelocity: [0, 6, 0] }),
    }));
    const fastest = new Map();
    await run(world, 50, async (step) => {
      for (const { wobbling } of step > 35 ? [plain, damped] : [])
        fastest.set(
          wobbling,
          Math.max(fastest.get(wobbling) ?? 0, norm(Array.from((await world.read(wobbling)).velocities))),
        );
    });
    expect(fastest.get(damped.wobbling)).toBeLessThan(0.3 * fastest.get(plain.wobbling));

    const spinOf = async (entity) => {
      const { positions, velocities, centerOfMass, velocity } = await world.read(entity);
      expect(velocity[2]).toBeCloseTo(3, 4);
      const speeds = chunks(velocities, 3);
      return sum(
        chunks(positions, 3).map(
          (point, node) => cross(subtract(point, centerOfMass), subtract(speeds[node], velocity))[1],
        ),
      );
    };
    expect((await spinOf(damped.spinning)) / (await spinOf(plain.spinning))).toBeCloseTo(1, 2);
  });

  test('flipped tetrahedra, a flat one, a sliver and an unused node change nothing that matters', async () => {
    const world = await openWorld(backend);
    const { positions, tetrahedra } = boxMesh({ size: 0.1, cells: 1 });
    const flipped = chunks(tetrahedra, 4).flatMap(([a, b, c, d], index) => (index % 2 ? [b, a, c, d] : [a, b, c, d]));
    const flat = [0.2, 0, 0, 0.3, 0, 0, 0.2, 0, 0.1, 0.3, 0, 0.1];
    const sliver = [0.5, 0, 0, 0.6, 1e-5, 0, 0.5, 1e-5, 0.1, 0.6, 0, 0.1];
    const mesh = {
      positions: [...positions, 9, 9, 9, ...flat, ...sliver],
      tetrahedra: [...flipped, 9, 10, 11, 12, 13, 14, 15, 16],
    };
    const body = world.spawn({ deformableBody: { mesh } });
    await run(world, 5);
    const reading = await world.read(body);
    expect(reading.mass).toBeCloseTo(1, 3);
    expect(reading.positions).toHaveLength(mesh.positions.length);
    expect(reading.positions.every(Number.isFinite)).toBe(true);
    // The tolerance weighs nodes by mass, and only the cube's have any to speak of.
    for (const [, speed] of chunks(reading.velocities, 3).slice(0, 8)) expect(speed).toBeCloseTo(-5 * G * H, 2);
  });
});
