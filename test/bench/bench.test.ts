// That the benchmark measures what it says. No time is asserted.
import { expect, test } from 'vitest';
import { measureAccuracy } from '../../bench/accuracy.ts';
import { timeCourses } from '../../bench/courses.ts';
import { jolt } from '../../bench/engines/jolt.ts';
import { mujoco } from '../../bench/engines/mujoco.ts';
import { palpate } from '../../bench/engines/palpate.ts';
import { rapier } from '../../bench/engines/rapier.ts';
import { springsOf } from '../../bench/engines/springs.ts';
import { raceGradients } from '../../bench/gradient.ts';
import { modelOf } from '../../bench/model.ts';
import { profile } from '../../bench/profile.ts';
import { race } from '../../bench/race.ts';
import { refereeFor } from '../../bench/referee.ts';
import { openRig } from '../../bench/rig.ts';
import { cantileverErrors } from '../../bench/scenes/cantilever.ts';
import { cubeAt } from '../../bench/scenes/resting.ts';
import { FLOOR } from '../../bench/scenes/trial.ts';
import { TYPICAL } from '../../bench/scenes/typical.ts';
import { boxMesh, sheetMesh } from '../../engine/index.ts';

const trialOf = (...entities) => ({ scene: { world: {}, entities } });
const SMALL = boxMesh({ size: 0.1, cells: 1 });

test('every engine is given the same stiffness, masses and pins', async () => {
  // A bar that hangs from its top stretches by rho g L^2 / (2 E). At nu = 1/4 springs alone can stand for the solid.
  const mesh = boxMesh({ size: [0.1, 0.4, 0.1], cells: [1, 4, 1] });
  const pinned = [...Array(20).keys()].filter((node) => mesh.positions[3 * node + 1] > 0.19);
  const material = { youngsModulus: 2e5, poissonRatio: 0.25, density: 1000 };
  const trial = trialOf({ deformableBody: { mesh, material, pinned } });
  const model = await modelOf(trial.scene);
  const contenders = [
    await palpate(trial, 'cpu'),
    await mujoco(model, { contact: 'none', tolerance: 1e-6, iterations: 100 }),
    await rapier(model, { solver: 'Fem' }),
    await jolt(model, { substeps: 40, radius: 0 }),
  ];
  const stretch = (1000 * 9.81 * 0.4 ** 2) / (2 * 2e5);
  const foot = [...Array(20).keys()].filter((node) => mesh.positions[3 * node + 1] < -0.19);
  const results = await race(
    contenders.map((contender) => ({ contender, model })),
    120,
    {
      observe: ([nodes]) => foot.reduce((sum, node) => sum - 0.2 - nodes[3 * node + 1], 0) / foot.length,
      errors: (history) => ({ stretch: history.reduce((sum, value) => sum + value) / history.length / stretch - 1 }),
    },
  );
  // The held end stiffens the bar by a few per cent. Springs on a lattice are not isotropic, so Jolt gets more room.
  for (const { name, errors } of results)
    expect(Math.abs(errors.stretch), name).toBeLessThan(/Jolt/.test(name) ? 0.3 : 0.1);
});

test('springs store the energy of a uniform swelling of a sheet whose Poisson ratio is 1/3', async () => {
  const material = { youngsModulus: 1e6, poissonRatio: 1 / 3, density: 1000 };
  const { scene } = trialOf({ membrane: { mesh: sheetMesh({ size: 1, cells: 2 }), material, thickness: 0.001 } });
  const [sheet] = (await modelOf(scene)).bodies;
  const side = ([a, b]) =>
    Math.hypot(...[0, 2].map((axis) => sheet.positions[3 * a + axis] - sheet.positions[3 * b + axis]));
  const energy = springsOf(sheet).reduce((sum, { nodes, stiffness }) => sum + (stiffness * side(nodes) ** 2) / 2, 0);
  // For each squared strain it is E V / (1 - nu).
  expect(energy).toBeCloseTo((1e6 * 0.001) / (1 - 1 / 3), 6);
});

test('the referee finds a body that is through any tile of a level', async () => {
  const level = { collider: { shape: { type: 'mesh', mesh: sheetMesh({ size: 6, cells: 12 }) } } };
  const model = await modelOf(trialOf(level, cubeAt(0, 0, SMALL)).scene);
  const hasCrossing = refereeFor(model);
  const shifted = (by: number[]) => [model.bodies[0].positions.map((value, at) => value + by[at % 3])];
  for (const x of [-2.71, 0.03, 2.13])
    expect([0, -0.01].map((y) => hasCrossing(shifted([x, y, 0.6 * x])))).toEqual([false, true]);
});

test("the cantilever's errors are those of a known swing, and need a long enough run", () => {
  // The reference is 115.5 mm, with a half period of 0.2742 s.
  const swing = (steps: number, sag: number, halfPeriod: number): number[] =>
    Array.from({ length: steps }, (_, step) => sag * (1 - Math.cos((Math.PI * (step + 1)) / 60 / halfPeriod)));
  expect(cantileverErrors(swing(240, 1.1 * 0.1155, 0.2742), 1 / 60).sag).toBeCloseTo(0.1, 2);
  expect(cantileverErrors(swing(30, 0.1155, 1.05 * 0.2742), 1 / 60)).toEqual({ firstPeak: expect.closeTo(0.05, 2) });
  expect(cantileverErrors(swing(5, 0.1155, 0.2742), 1 / 60)).toEqual({});
});

test('the kernels and the plain gradient compute the same thing', async () => {
  const [kernels, plain] = await raceGradients('cpu', 1);
  // Both round positions to single precision, a millionth of an edge, against strains of a tenth.
  expect(kernels.norm / plain.norm).toBeCloseTo(1, 4);
});

test('a profile has the stages that ran, and they add up to its kernels', async () => {
  const { stages, kernels } = await profile(trialOf(FLOOR, cubeAt(0, 0, SMALL)), 'cpu', 5);
  expect(Object.keys(stages)).toEqual(expect.arrayContaining(['start', 'broad_phase', 'iterate', 'finish', 'host']));
  expect(kernels).toHaveProperty('solidGradient');
  const sum = (times: object): number => Object.values(times).reduce((a, b) => a + b);
  expect(sum(kernels) + stages.host).toBeCloseTo(sum(stages), 6);
});

// The scenes that lean on the examples, which can change under them. Spawning the others too would take seconds.
test.each(['organ', 'retraction'])('the scene %s starts clear, with no force on its tool', async (name) => {
  const trial = TYPICAL[name].make();
  const { world, step } = await openRig(trial, 'cpu');
  const overlaps: unknown[] = [];
  world.on('overlap', (overlap) => overlaps.push(overlap));
  await step();
  expect(overlaps).toEqual([]);
  expect(trial.toolForce(world)).toBe(0);
  world.dispose();
});

test('a course runs for its own steps or those asked for, and gives the height of what moves', async () => {
  const crate = {
    transform: { position: [1, 2, 0] },
    collider: { shape: { type: 'box', size: 0.1 }, motion: 'dynamic' },
  };
  const cube = { ...cubeAt(0, 0, SMALL), transform: { position: [0, 1, 0] } };
  const courses = { fall: { steps: 6, make: () => trialOf(FLOOR, cube, crate) } };
  for (const asked of [undefined, 3]) {
    const [{ meanHeight }] = await timeCourses(courses, asked, { backend: 'cpu' });
    const steps = asked ?? 6;
    // Implicit Euler falls by g h^2 n (n + 1) / 2.
    expect(meanHeight).toBeCloseTo(1.5 - (9.81 * steps * (steps + 1)) / 2 / 60 ** 2, 3);
  }
});

test('a reference step differs from the step that it judges by its tolerance alone', async () => {
  const probe = {
    name: 'probe',
    transform: { position: [0.01, 0.116, 0] },
    collider: { shape: { type: 'sphere', radius: 0.01 }, motion: 'driven' },
  };
  const trial = {
    ...trialOf(FLOOR, probe, cubeAt(0, 0, boxMesh({ size: 0.1, cells: 3 }))),
    steer: (world, step) => world.setTarget(world.find('probe'), { position: [0.01, 0.11 - 0.004 * step, 0] }),
  };
  const courses = { press: { steps: 6, make: () => trial } };
  const [alike] = await measureAccuracy(courses, undefined, { backend: 'cpu' }, 1);
  expect(alike).toMatchObject({ samples: 6, p90: 0, unconverged: 0 });
  const [finer] = await measureAccuracy(courses, undefined, { backend: 'cpu' });
  expect(finer.median).toBeGreaterThan(0);
  // Far less than the 4 mm that the probe moves in a step.
  expect(finer.p90).toBeLessThan(2e-4);
});

test('the median error of a step is under half of what the tolerance allows at rest', async () => {
  const [{ median }] = await measureAccuracy({ cubes: TYPICAL.incompressible }, undefined, { backend: 'cpu' });
  expect(median).toBeLessThan((0.5 * 3e-3 * 9.81) / 60 ** 2);
});

test('in a landing, the error is under half of what the tolerance allows in an impact', async () => {
  const [{ median, p90 }] = await measureAccuracy({ cubes: TYPICAL.incompressible }, 20, { backend: 'cpu' });
  expect(median).toBeLessThan((3e-3 * 9.81) / 60 ** 2);
  expect(p90).toBeLessThan((0.5 * 10 * 3e-3 * 9.81) / 60 ** 2);
});
