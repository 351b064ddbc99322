// All of tissue's tests that run on WebGPU by default. They are in one file so that its pipelines are compiled once.

import { describe, expect, test } from 'vitest';
import { boxMesh } from '../../engine/index.ts';
import { recoverRestShape } from '../../engine/recovery/recover.ts';
import { compare, plot } from '../support/comparisons.ts';
import { chunks, farthest, nodesWhere } from '../support/geometry.ts';
import { buildTissues } from '../support/tissues.ts';
import { BACKENDS, backendOptions, LONG_RUN_BACKENDS, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';
import { testDerivatives } from './derivatives.ts';
import { BLOCK, FRACTIONAL, KAPPA, liverModulus, MARCHESSEAU, MU, ZHANG } from './papers.ts';
import {
  addGhost,
  addShearedCube,
  addSpindle,
  meanStress,
  moduli,
  oscillate,
  readSpindle,
  STATIC,
} from './specimens.ts';

describe.each(BACKENDS)('on %s', (backend) => {
  testDerivatives(backend);
});

// These take many iterations. The test of snapshots below holds WebGPU's histories to those of `cpu`.
describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test('a recovered rest shape sags back into the scan', async () => {
    const mesh = boxMesh({ size: [0.04, 0.08, 0.04], cells: [1, 2, 1] });
    const deformableBody = { mesh, material: 'liver', pinned: nodesWhere(mesh, ([, y]) => y > 0.039) };
    const { description, converged } = await recoverRestShape({ deformableBody }, await backendOptions(backend));
    expect(converged).toBe(true);
    expect(farthest(description.deformableBody.mesh.positions, mesh.positions)).toBeGreaterThan(0.1 * 0.08);
    const world = await openWorld(backend, { timeStep: 1, tolerance: 1e-5 });
    const body = world.spawn({ deformableBody: { ...description.deformableBody, initialPositions: undefined } });
    await run(world, 4);
    compare('Hanging block of `liver`, from its recovered rest shape: largest miss', {
      source: 'The given shape, to 1% of its size',
      reference: 0,
      measured: 1000 * farthest((await world.read(body)).positions, mesh.positions),
      unit: 'mm',
      within: 0.8,
    });
  });

  test('hyperelastic models meet their papers in uniaxial stress', async () => {
    const world = await openWorld(backend, STATIC);
    const rivlin = { ...moduli(12567, 326210), model: 'mooney-rivlin', secondShare: 3000 / 6283.5 };
    const kirchhoff = { ...moduli(2000, 3000 + 4000 / 3), model: 'st-venant-kirchhoff' };
    const cases = [
      ['Neo-Hookean', BLOCK, 1.5, 6854.06, 0.82073],
      ['Neo-Hookean', BLOCK, 0.7, -8757.5, 1.191455],
      ['Mooney-Rivlin', rivlin, 1.5, 10978.5, 0.823227],
      ['Mooney-Rivlin', rivlin, 0.7, -19988.8, 1.186527],
      ['St Venant-Kirchhoff', kirchhoff, 0.8, -748.8, Math.sqrt(1 + 0.3 * 0.36)],
    ];
    const spindles = cases.map(([, material, stretch]) => addSpindle(world, material, stretch));
    await run(world, 2);
    for (const [index, [name, material, stretch, stress, side]] of cases.entries()) {
      const { nominal, sides } = await readSpindle(world, spindles[index]);
      const source = material === kirchhoff ? 'Goulette and Chen 2015, E (s³ − s)/2' : `The energy in ${ZHANG}`;
      // The strain is uniform, so only the solver and rounding err.
      const label = `${name} at stretch ${stretch}`;
      compare(`${label}: nominal stress`, {
        source,
        reference: stress,
        measured: nominal,
        unit: 'Pa',
        tolerance: 1e-3,
      });
      compare(`${label}: side stretch`, { source, reference: side, measured: sides[0], unit: '', tolerance: 1e-4 });
    }
  });

  test('a stretched bar of many tetrahedra bears the same stress, as do the other neo-Hookean models', async () => {
    const world = await openWorld(backend, STATIC);
    const mesh = boxMesh({ size: [0.04, 0.02, 0.02], cells: [4, 2, 2] });
    const pinned = nodesWhere(mesh, ([x]) => Math.abs(x) > 0.019);
    // Only the ends are given their width.
    const initialPositions = chunks(mesh.positions, 3).flatMap(([x, ...others], node) => [
      1.5 * x,
      ...others.map((value) => value * (pinned.includes(node) ? 0.82073 : 1)),
    ]);
    const bar = addGhost(world, { mesh, material: BLOCK, pinned, initialPositions });
    const models = ['neo-hookean', 'stable-neo-hookean'];
    const spindles = models.map((model) => addSpindle(world, { ...moduli(MU, KAPPA), model }, 1.5));
    await run(world, 2);
    const given = { source: `The neo-Hookean energy in ${ZHANG}`, reference: 6854.06, unit: 'Pa' };
    const measured = (await meanStress(world, bar))[0] * 0.82073 ** 2;
    compare('Bar of 96 tetrahedra at stretch 1.5: nominal stress', { ...given, measured, tolerance: 1e-3 });
    // These have other volume laws than the paper's, which count for little at nu = 0.49.
    for (const [index, model] of models.entries()) {
      const { nominal } = await readSpindle(world, spindles[index]);
      compare(`\`${model}\` at stretch 1.5: nominal stress`, { ...given, measured: nominal, tolerance: 0.01 });
    }
  });

  test('a liver that is held in shear relaxes as its paper says', async () => {
    const world = await openWorld(backend, WEIGHTLESS);
    const cube = addShearedCube(world, 'liver', 1e-3);
    const measured = [];
    await run(world, 60, async (step) => {
      if (step <= 6 || step % 6 === 0) measured.push([step / 60, (await meanStress(world, cube))[3] / 1e-3]);
    });
    // The shear comes on over the first step, so the modulus is that of half a step earlier: 1.6% more at 0.1 s.
    for (const [time, reference] of [
      [0.1, 466.7],
      [1, 337.1],
    ])
      compare(`\`liver\` held in shear: modulus after ${time} s`, {
        source: `${MARCHESSEAU}, table 1`,
        reference,
        measured: measured.find(([at]) => at === time)[1],
        unit: 'Pa',
        tolerance: 0.03,
      });
    const reference = Array.from({ length: 101 }, (_, index) => [index / 100, liverModulus(index / 100)]);
    plot({
      title: 'Relaxation of the liver',
      x: 'Time (s)',
      y: 'Shear modulus (Pa)',
      curves: [{ label: 'Steps of 1/60 s', reference, measured }],
    });
  });

  test("the fractional liver's stress leads its strain by 18 degrees", async () => {
    const world = await openWorld(backend, { ...WEIGHTLESS, timeStep: 1 / 30, tolerance: 1e-5 });
    const { storage, loss } = await oscillate(world, 'fractional-liver', 1, 2);
    const source = `${FRACTIONAL}, 126.4 (iω)^0.2 Pa`;
    const phase = (Math.atan2(loss, storage) * 180) / Math.PI;
    compare('`fractional-liver` at 1 Hz: phase', { source, reference: 18, measured: phase, unit: '°', within: 1 });
    // The series is fitted to 2%.
    compare('`fractional-liver` at 1 Hz: modulus', {
      source,
      reference: 182.55,
      measured: Math.hypot(storage, loss),
      unit: 'Pa',
      tolerance: 0.02,
    });
  });
});

test('webgpu goes on from a snapshot of every kind of tissue as cpu does, and the other way round', async () => {
  const worlds = await Promise.all(BACKENDS.map((backend) => openWorld(backend, { tolerance: 3e-4 })));
  let bodies = buildTissues(worlds[0]);
  await run(worlds[0], 3);
  const read = (world, entities) => Promise.all(entities.map(async (body) => (await world.read(body)).positions));
  for (const [from, to] of [worlds, worlds.toReversed()]) {
    const copies = await to.restore(await from.snapshot());
    const start = await read(from, bodies);
    await Promise.all(worlds.map((world) => run(world, 2)));
    const [original, copied] = [await read(from, bodies), await read(to, copies)];
    // Each back end stops within the tolerance, which is a micrometre a step.
    for (const [index, positions] of original.entries())
      expect(farthest(positions, copied[index])).toBeLessThan(0.01 * farthest(positions, start[index]) + 1e-5);
    bodies = copies;
  }
});
