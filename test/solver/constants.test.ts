// Keeps the list of tuning constants whole, and has the tests for those that no other test misses.

import { expect, test } from 'vitest';
import { boxMesh, sheetMesh } from '../../engine/index.ts';
import { projectSources } from '../../kernels/build/sources.ts';
import { CONSTANTS, FOLDERS } from '../../scripts/constants/table.ts';
import { addRigid, box, countCrossings, openWorld, run, WEIGHTLESS } from '../support/worlds.ts';

/** Facts of nature and of f32, which nobody chose. */
const FACTS = ['STANDARD_GRAVITY', 'ANCHOR_SPACING', 'QUANTUM'];

test('every real constant of the solver is listed with a test that fails without it', () => {
  const declared = Object.entries(projectSources())
    .filter(([path]) => FOLDERS.some((folder) => path.startsWith(`${folder}/`)))
    .flatMap(([, text]) => [...text.matchAll(/^const (\w+) = (vec4f|\d+[.e])/gm)].map(([, name]) => name));
  expect(declared).toContain('FORCING');
  expect(declared.filter((name) => !(name in CONSTANTS) && !FACTS.includes(name))).toEqual([]);
});

test('a rigid body that spins thousands of times a second is stepped, and stays where it is', async () => {
  const world = await openWorld('cpu', WEIGHTLESS);
  const top = addRigid(world, box(0.1), [0, 0, 0], { angularVelocity: [0, 3e4, 1e3] });
  await run(world, 2, () => expect(world.stats.converged).toBe(true));
  expect(Math.hypot(...world.state(top).centerOfMass)).toBeLessThan(1e-4);
});

test('a struck cantilever keeps its first mode, though its force passes through zero', async () => {
  const world = await openWorld('cpu', { ...WEIGHTLESS, integrator: 'generalized-alpha', liveliness: 1 });
  world.spawn({
    deformableBody: {
      mesh: boxMesh({ size: [0.3, 0.03, 0.03], cells: [10, 2, 2] }),
      material: { youngsModulus: 1e6 },
      pinned: { box: { min: [-1, -1, -1], max: [-0.149, 1, 1] } },
      velocity: [0, 0.05, 0],
    },
  });
  await run(world, 120);
  const { kinetic, elastic } = await world.energy();
  // The first mode's effective mass is 61.3% of a cantilever's. The others are too fast for the step, and are damped out.
  const firstMode = 0.5 * 0.613 * 0.27 * 0.05 ** 2;
  expect((kinetic + elastic) / firstMode).toBeGreaterThan(0.7);
  expect((kinetic + elastic) / firstMode).toBeLessThan(1);
});

test('two embedded parts that start a hair apart still make contact', async () => {
  const contactGap = 0.01;
  const host = [-1, -1, -1, 3, -1, -1, -1, 3, -1, -1, -1, 3].map((value) => 0.3 * value);
  const part = (size, height) => {
    const { positions, triangles } = boxMesh({ size: [size, 0.05, size], cells: 1 });
    return { positions: Array.from(positions, (value, at) => value + (at % 3 === 1 ? height : 0)), triangles };
  };
  const [lower, upper] = [part(0.1, -0.025), part(0.05, 0.025 + 5e-4 * contactGap)];
  const embedding = {
    fill: Array(8).fill(1e-4),
    positions: [...lower.positions, ...upper.positions],
    triangles: [...lower.triangles, ...upper.triangles.map((vertex) => vertex + 8)],
    hosts: [...Array(8).fill(0), ...Array(8).fill(1)],
  };
  const mesh = { positions: [...host, ...host], tetrahedra: [0, 1, 2, 3, 4, 5, 6, 7], embedding };
  const world = await openWorld('cpu');
  const body = world.spawn({ deformableBody: { mesh, contactGap, pinned: [0, 1, 2, 3] } });
  await run(world, 3, async () => expect(await countCrossings(world, [body])).toBe(0));
});

test("a sheet that drifts takes one iteration a step, since the predictor does not repeat the solver's error", async () => {
  const world = await openWorld('cpu', WEIGHTLESS);
  const { positions, triangles } = sheetMesh({ size: 0.3, cells: 12 });
  const mesh = { positions: positions.map((value, at) => value + 1e-5 * Math.sin(at * at)), triangles };
  world.spawn({ membrane: { mesh, angularVelocity: [0.3, 0, 0.2] } });
  await run(world, 60, () => expect(world.stats.iterations).toBe(1));
});
