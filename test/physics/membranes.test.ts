import { describe, expect, test } from 'vitest';
import { boxMesh, hollowSphereMesh, sheetMesh, tubeMesh } from '../../engine/index.ts';
import { compare, compareWorst, plot } from '../support/comparisons.ts';
import { chunks, coordinates, cross, dot, mean, nodesWhere, norm, subtract, sum } from '../support/geometry.ts';
import { strip } from '../support/sheets.ts';
import {
  addCube,
  addFloor,
  countCrossings,
  G,
  LONG_RUN_BACKENDS,
  openWorld,
  run,
  WEIGHTLESS,
} from '../support/worlds.ts';

const meanOver = (positions, nodes, axis) => mean(nodes.map((node) => positions[3 * node + axis]));
const ratioError = (value, expected) => Math.abs(value / expected - 1);
const volumeOf = ({ positions, triangles }) => {
  const points = chunks(positions, 3);
  return sum(chunks(triangles, 3).map(([a, b, c]) => dot(points[a], cross(points[b], points[c])))) / 6;
};
/** Long steps, so that a few reach equilibrium. */
const STATIC = { timeStep: 0.25, tolerance: 1e-4, maxIterations: 3000 };
const at = (x) => ({ position: [0, 0, x] });

describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test("a hanging strip stretches by its modulus and narrows by Poisson's ratio", async () => {
    const world = await openWorld(backend, { ...STATIC, gravity: [G, 0, 0], tolerance: 1e-4 });
    const cases = [
      ['irregular', 'bond', { poissonRatio: 0.3 }],
      ['uniform', 'bond', { poissonRatio: 0.49 }],
      ['alternating', 'bond', { model: 'peridynamic-stretch', poissonRatio: 0 }],
      ['uniform', 'vertex', { poissonRatio: 0.3 }],
    ].map(([pattern, deformationState, material], index) => {
      const mesh = strip([30, 6], [0.01, 0.01], pattern);
      const membrane = { mesh, deformationState, material, pinned: nodesWhere(mesh, ([x]) => x === 0) };
      return { mesh, material, entity: world.spawn({ transform: at(index), membrane }) };
    });
    await run(world, 2);
    const lengthenings = [];
    for (const { mesh, material, entity } of cases) {
      const moved = subtract(Array.from((await world.read(entity)).positions), mesh.positions);
      const lengthening = meanOver(
        moved,
        nodesWhere(mesh, ([x]) => x > 0.299),
        0,
      );
      lengthenings.push({
        source: 'ρgL² / 2E',
        reference: (1e6 * G * 0.3 ** 2) / 2e6,
        measured: 1000 * lengthening,
        unit: 'mm',
        tolerance: 0.05,
      });
      const [near, far] = [0, 0.06].map((side) =>
        nodesWhere(mesh, ([x, , z]) => Math.abs(x - 0.15) < 0.055 && Math.abs(z - side) < 1e-9),
      );
      const narrowing = (meanOver(moved, near, 2) - meanOver(moved, far, 2)) / 0.06;
      const strain = (1000 * G * 0.15) / 1e6;
      expect(Math.abs(narrowing / strain - material.poissonRatio)).toBeLessThan(0.1 * (material.poissonRatio || 0.1));
    }
    compareWorst('Hanging strip: lengthening', lengthenings);
  });

  test('a clamped strip sags by rho g t L^4 / 8D on any mesh, in inverse proportion to `bending`', async () => {
    const world = await openWorld(backend, STATIC);
    const [youngsModulus, thickness] = [5e7, 0.002];
    const cases = [
      ['alternating', [20, 6], 1],
      ['uniform', [20, 6], 1],
      ['uniform', [20, 6], 3],
      ['uniform', [20, 3], 1],
      ['uniform', [10, 6], 1],
      ['irregular', [20, 6], 1],
    ].map(([pattern, [nx, nz], bending], index) => {
      const cell = 0.1 / nx;
      const mesh = strip([nx + 2, nz], [cell, 0.03 / nz], pattern, 3);
      const pinned = nodesWhere(mesh, ([x]) => x < 2.01 * cell);
      const membrane = { mesh, thickness, bending, pinned, material: { youngsModulus, poissonRatio: 0 } };
      // The last pinned node's bend reaches half a cell back.
      const expected = (1.5 * 1000 * G * (0.1 + cell / 2) ** 4) / (bending * youngsModulus * thickness ** 2);
      const tip = nodesWhere(mesh, ([x]) => x > 0.1 + 1.99 * cell);
      return {
        name: `${pattern} ${nx} × ${nz}, bending ${bending}`,
        expected,
        tip,
        entity: world.spawn({ transform: at(index), membrane }),
      };
    });
    await run(world, 4);
    for (const { name, expected, tip, entity } of cases) {
      const sag = -meanOver((await world.read(entity)).positions, tip, 1);
      compare(`Clamped strip, ${name}: sag`, {
        source: 'Kirchhoff plate, ρgtL⁴ / 8D',
        reference: 1000 * expected,
        measured: 1000 * sag,
        unit: 'mm',
        tolerance: 0.25,
      });
    }
  });

  // The dead line load of Caselli and Bisegna 2013: L = 10, EI = 100, q = 4, whose elastica has u 7.165 and w 8.946.
  test('a cantilever strip follows the elastica through a large deflection', async () => {
    const world = await openWorld(backend, { timeStep: 1, tolerance: 1e-4, maxIterations: 3000, gravity: [0, -4, 0] });
    const cell = 10 / 24.5;
    const mesh = strip([26, 2], [cell, 0.5], 'alternating');
    const material = { youngsModulus: 1.2e6, poissonRatio: 0, density: 10 };
    const entity = world.spawn({
      membrane: { mesh, material, thickness: 0.1, pinned: nodesWhere(mesh, ([x]) => x < 2.01 * cell) },
    });
    await run(world, 15);
    const { positions } = await world.read(entity);
    const tip = nodesWhere(mesh, ([x]) => x > 25.9 * cell);
    const given = { source: 'The elastica, in Caselli and Bisegna 2013', unit: 'm', tolerance: 0.1 };
    compare('Strip in large deflection: retreat of the tip', {
      ...given,
      reference: 7.165,
      measured: 26 * cell - meanOver(positions, tip, 0),
    });
    compare('Strip in large deflection: drop of the tip', {
      ...given,
      reference: 8.946,
      measured: -meanOver(positions, tip, 1),
    });
  });

  test('curved rest shapes rest unstressed, however they are turned', async () => {
    const world = await openWorld(backend, { ...WEIGHTLESS, tolerance: 1e-5 });
    const crumpled = strip([8, 8], [0.02, 0.02], 'irregular');
    crumpled.positions = chunks(crumpled.positions, 3).flatMap(([x, , z]) => [
      x,
      0.02 * Math.sin(50 * x) * Math.cos(40 * z),
      z,
    ]);
    const meshes = [
      hollowSphereMesh({ radius: 0.1, cells: 3 }),
      tubeMesh({ radius: 0.05, length: 0.2 }),
      boxMesh({ size: 0.1, cells: 3 }),
      crumpled,
    ];
    const entities = ['bond', 'vertex'].flatMap((deformationState, row) =>
      meshes.map((mesh, index) =>
        world.spawn({
          transform: { position: [index, row, 0], rotation: [1, 2, 3, 4] },
          membrane: { mesh, deformationState, bending: 1000 },
        }),
      ),
    );
    await run(world, 3);
    for (const entity of entities)
      expect(Math.max(...(await world.read(entity)).velocities.map(Math.abs))).toBeLessThan(1e-4);
  });

  // Incompressible neo-Hookean skin: p = 2 mu t / R (1/s - 1/s^7), which peaks at s = 1.38.
  test("a balloon's pressure follows its stretch, up to the peak and, holding gas, beyond it", async () => {
    const world = await openWorld(backend, { ...WEIGHTLESS, tolerance: 1e-4 });
    const [radius, thickness, mu, ambient] = [0.1, 0.001, 3e5, 1e5];
    const mesh = hollowSphereMesh({ radius, cells: 5 });
    const material = { youngsModulus: 2 * mu * 1.4999, poissonRatio: 0.4999 };
    const law = (stretch) => ((2 * mu * thickness) / radius) * (1 / stretch - stretch ** -7);
    const gasFor = (stretch) => ({ type: 'gas', ambient, pressure: (ambient + law(stretch)) * stretch ** 3 - ambient });
    const balloons = [law(1.03), law(1.1), law(1.2), gasFor(1.38), gasFor(1.8), gasFor(2.5)].map((pressure, index) => ({
      pressure,
      entity: world.spawn({ transform: at(index), membrane: { mesh, material, thickness, pressure } }),
    }));
    await run(world, 6);
    const cases = [];
    for (const { pressure, entity } of balloons) {
      const swelling = volumeOf((await world.read(entity)).surface) / volumeOf(mesh);
      const inside = pressure.type ? (ambient + pressure.pressure) / swelling - ambient : pressure;
      const stretch = Math.cbrt(swelling);
      cases.push({
        stretch,
        source: '2μt/R (1/s − 1/s⁷)',
        reference: law(stretch),
        measured: inside,
        unit: 'Pa',
        tolerance: 0.05,
      });
    }
    compareWorst('Balloon at stretches of 1.03 to 2.5: pressure', cases);
    const reference = Array.from({ length: 81 }, (_, index) => [1 + index / 50, law(1 + index / 50)]);
    const curves = [
      { label: 'Neo-Hookean skin', reference, measured: cases.map(({ stretch, measured }) => [stretch, measured]) },
    ];
    plot({ title: 'Inflation of a balloon', x: 'Stretch', y: 'Pressure (Pa)', curves });
  });

  test('a water balloon keeps its volume, and weighs as much as its water', async () => {
    const world = await openWorld(backend);
    const floor = addFloor(world);
    const mesh = hollowSphereMesh({ radius: 0.05, cells: 3 });
    const balloon = world.spawn({
      transform: { position: [0, 0.055, 0] },
      membrane: { mesh, damping: 0.02, pressure: { type: 'liquid', fill: 1.2 } },
    });
    await run(world, 25);
    const { surface, mass } = await world.read(balloon);
    expect(ratioError(volumeOf(surface), 1.2 * volumeOf(mesh))).toBeLessThan(0.005);
    expect(ratioError(mass, 1200 * volumeOf(mesh) + 4 * Math.PI * 0.05 ** 2)).toBeLessThan(0.005);
    expect(ratioError(-world.state(floor).contactForce[1], mass * G)).toBeLessThan(0.03);
  });

  test('a sheet falls at its terminal speed through the air, and rises with a wind', async () => {
    const world = await openWorld(backend, { air: {}, timeStep: 0.05 });
    // Stiff, since a limp sheet would fold up.
    const sheet = world.spawn({
      membrane: { mesh: sheetMesh({ size: 0.2, cells: 2 }), thickness: 1e-4, bending: 1e6, drag: 1.5 },
    });
    const terminal = Math.sqrt((2 * 0.1 * G) / (1.2 * 1.5));
    await run(world, 15);
    compare('Sheet that falls through air: terminal speed', {
      source: '√(2mg / ρCA)',
      reference: terminal,
      measured: -world.state(sheet).velocity[1],
      unit: 'm/s',
      tolerance: 0.005,
    });
    world.setAir({ wind: [0, 3, 0] });
    await run(world, 15);
    expect(ratioError(world.state(sheet).velocity[1], 3 - terminal)).toBeLessThan(0.005);
  });

  test('a capsule stiffens an indentation, and adds its mass', async () => {
    const world = await openWorld(backend, { ...STATIC, ...WEIGHTLESS });
    const mesh = boxMesh({ size: [0.12, 0.04, 0.12], cells: [6, 2, 6] });
    const deformableBody = { mesh, material: { youngsModulus: 1e4 }, pinned: nodesWhere(mesh, ([, y]) => y < -0.019) };
    const nodes = nodesWhere(mesh, ([x, y, z]) => y > 0.019 && Math.hypot(x, z) < 1e-6);
    const [bare, wrapped] = [undefined, { thickness: 0.001, bending: 0, material: { youngsModulus: 1e7 } }].map(
      (membrane, index) => {
        const entity = world.spawn({ transform: at(index), deformableBody, membrane });
        world.setTargets(entity, { nodes, positions: [0, -10, index], maxForce: 2 });
        return entity;
      },
    );
    await run(world, 4);
    const [a, b] = [await world.read(bare), await world.read(wrapped)];
    const [soft, firm] = [a, b].map(({ positions }) => 0.02 - positions[3 * nodes[0] + 1]);
    expect(firm).toBeGreaterThan(0);
    expect(firm).toBeLessThan(0.8 * soft);
    expect(b.mass - a.mass).toBeCloseTo(2 * (0.12 * 0.12 + 2 * 0.12 * 0.04), 5);
  });

  test('layers keep their thickness apart, and pass on a load', async () => {
    const world = await openWorld(backend);
    const floor = addFloor(world);
    const membrane = { mesh: sheetMesh({ size: 0.15, cells: 3 }), thickness: 0.01, contactGap: 0.001 };
    // The first starts with its mid-surface on the floor.
    const layers = [0, 0.02].map((y) => world.spawn({ transform: { position: [y / 3, y, y / 5] }, membrane }));
    const cube = addCube(world, [0, 0.08, 0], { material: { youngsModulus: 1e6 } });
    await run(world, 30, async () => expect(await countCrossings(world, [...layers, cube])).toBe(0));
    for (const [index, layer] of layers.entries()) {
      const spare = world.state(layer).centerOfMass[1] - (0.005 + 0.01 * index);
      expect(spare).toBeGreaterThan(0);
      expect(spare).toBeLessThan(0.001 * (index + 1));
    }
    expect(ratioError(-world.state(floor).contactForce[1], (1 + 2 * 0.225) * G)).toBeLessThan(0.01);
  });

  test('a target pulls with no more than its force, and lets go', async () => {
    const world = await openWorld(backend, WEIGHTLESS);
    const floor = addFloor(world);
    const cube = addCube(world, [0, 0.054, 0], { cells: 1, material: { youngsModulus: 1e6 } });
    const nodes = [0, 1, 2, 3, 4, 5, 6, 7];
    world.setTargets(cube, { nodes, positions: nodes.flatMap(() => [0, -100, 0]), maxForce: 5 });
    await run(world, 10);
    expect(ratioError(world.state(floor).contactForce[1], -40)).toBeLessThan(0.01);
    world.setTargets(cube);
    await run(world, 5);
    expect(world.state(floor).contactForce[1]).toBe(0);
  });

  test.each(['neo-hookean', 'peridynamic-stretch'])(
    'both solvers bring a %s hammock to the same rest',
    async (model) => {
      const mesh = sheetMesh({ size: 0.3, cells: 8 });
      const pinned = nodesWhere(mesh, ([x]) => Math.abs(x) > 0.149);
      const shapes = [];
      for (const solver of ['pncg', 'projective']) {
        const world = await openWorld(backend, { solver, timeStep: 0.05 });
        const hammock = world.spawn({ membrane: { mesh, pinned, material: { model, youngsModulus: 2e4 } } });
        await run(world, 25);
        shapes.push(Array.from((await world.read(hammock)).positions));
      }
      const sag = -Math.min(...coordinates(shapes[0], 1));
      expect(sag).toBeGreaterThan(0.03);
      expect(Math.max(...chunks(subtract(shapes[0], shapes[1]), 3).map(norm))).toBeLessThan(0.01 * sag);
    },
  );
});

test.each([0.01, 1])(
  'a cloth of 50 by 50 cells and %d kg settles on a table at default settings',
  async (mass) => {
    const world = await openWorld('cpu');
    const table = world.spawn({
      transform: { position: [0, -0.1, 0] },
      collider: { shape: { type: 'box', size: [0.8, 0.2, 0.8] } },
    });
    const cloth = world.spawn({
      transform: { position: [0, 0.02, 0] },
      membrane: { mesh: sheetMesh({ size: 1, cells: 50 }), thickness: 0.0005, material: { density: mass / 0.0005 } },
    });
    await run(world, 180);
    const { velocities, contactForce, bounds } = await world.read(cloth);
    // In a vacuum the corners swing on for long. At a sixth of the tolerance their rms speed is 4 to 6 mm/s.
    expect(norm(Array.from(velocities)) / Math.sqrt(velocities.length / 3)).toBeLessThan(0.007);
    expect(ratioError(contactForce[1], mass * G)).toBeLessThan(0.01);
    expect(bounds.min[1]).toBeLessThan(-0.02);
    expect(await countCrossings(world, [cloth, table])).toBe(0);
  },
  300_000,
);
