import { expect, test } from 'vitest';
import { boxMesh, hollowSphereMesh, InputError, sheetMesh, sphereMesh } from '../../engine/index.ts';
import { recoverRestShape } from '../../engine/recovery/recover.ts';
import { compare } from '../support/comparisons.ts';
import { chunks, farthest, mean, nodesWhere, turn } from '../support/geometry.ts';
import { G, openWorld, run } from '../support/worlds.ts';

const CPU = { backend: 'cpu' };
const FLOOR = { collider: { shape: { type: 'plane' } } };
const BEAM = boxMesh({ size: [0.2, 0.04, 0.04], cells: [10, 2, 2] });
const CLAMP = { box: { min: [-1, -1, -1], max: [-0.099, 1, 1] } };
const beamOf = (material, others = {}) => ({ deformableBody: { mesh: BEAM, pinned: CLAMP, material, ...others } });

/** How far the body's surface gets from where it starts. On a support it also shifts, to sit at its contact gap. */
async function driftOf(description, others = []) {
  const world = await openWorld('cpu');
  const [body] = [description, ...others].map((entity) => world.spawn(entity));
  const read = async () => {
    const { surface, centerOfMass } = await world.read(body);
    return surface.positions.map((value, at) => value - (others.length > 0 ? centerOfMass[at % 3] : 0));
  };
  const start = await read();
  await run(world, 30);
  return farthest(await read(), start);
}

test('a hanging bar is shorter at rest by rho g L^2 / 2E', async () => {
  const options = { ...CPU, gravity: [G, 0, 0], tolerance: 1e-5 };
  const { description } = await recoverRestShape(beamOf({ youngsModulus: 1e6, poissonRatio: 0 }), options);
  const { positions } = description.deformableBody.mesh;
  compare('Hanging bar: shortening of its recovered rest shape', {
    source: 'ρgL² / 2E',
    reference: (1e6 * G * 0.2 ** 2) / 2e6,
    measured: 1000 * (0.1 - mean(nodesWhere(BEAM, ([x]) => x > 0.099).map((node) => positions[3 * node]))),
    unit: 'mm',
    // The tolerance is 2 micrometres.
    tolerance: 0.02,
  });
});

test('a beam that sags by over half its length is recovered, and sags back from rest', async () => {
  const { description, converged, error } = await recoverRestShape(beamOf({ youngsModulus: 5e4 }), CPU);
  expect(converged).toBe(true);
  expect(error).toBeLessThan(2e-4);
  expect(farthest(description.deformableBody.mesh.positions, BEAM.positions)).toBeGreaterThan(0.1);
  const world = await openWorld('cpu', { timeStep: 0.1, tolerance: 1e-4 });
  const beam = world.spawn({ deformableBody: { ...description.deformableBody, initialPositions: undefined } });
  await run(world, 40);
  const measured = 1000 * farthest((await world.read(beam)).positions, BEAM.positions);
  const source = 'The given shape, to 1% of its size';
  compare('Soft cantilever, from its recovered rest shape: largest miss', {
    source,
    reference: 0,
    measured,
    unit: 'mm',
    within: 2,
  });
});

test.each([
  [
    'turned and scaled',
    {
      ...beamOf({ youngsModulus: 5e4 }),
      transform: { position: [1, 2, 3], rotation: turn([1, 2, -1], 1), scale: [0.7, 1, 1.3] },
    },
  ],
  [
    'viscous and porous',
    beamOf({
      preset: 'porous-liver',
      youngsModulus: 3e5,
      porosity: { drainedModulus: 1e5, fluidModulus: 1e6, outlets: CLAMP },
    }),
  ],
  ['in a capsule', { ...beamOf({ youngsModulus: 5e4 }), membrane: { material: { youngsModulus: 5e5 } } }],
  [
    'meshed from a surface',
    {
      deformableBody: {
        mesh: hollowSphereMesh({ radius: 0.1, cells: 3 }),
        resolution: 4,
        material: 'brain',
        pinned: { box: { min: [-1, 0.04, -1], max: [1, 1, 1] } },
      },
    },
  ],
  [
    'lying on a floor',
    {
      transform: { position: [0, 0.042, 0] },
      deformableBody: { mesh: boxMesh({ size: [0.2, 0.08, 0.2], cells: 4 }), material: 'brain' },
    },
    [FLOOR],
  ],
])('a body that is %s stays as it was scanned', async (_, scanned, supports = []) => {
  const { description, converged } = await recoverRestShape(scanned, { ...CPU, supports });
  expect(converged).toBe(true);
  expect(await driftOf(scanned, supports)).toBeGreaterThan(0.006);
  // 1% of the size.
  expect(await driftOf(description, supports)).toBeLessThan(0.002);
});

test('regions, fibres and surfaces still mean what they did in the scan', async () => {
  const tip = { box: { min: [0.04, -1, -1], max: [1, 1, 1] }, material: { preset: 'muscle', density: 2000 } };
  const material = { youngsModulus: 1e5, fibers: [{ direction: [1, 0, 0], modulus: 1e4 }], regions: [tip] };
  const surface = sphereMesh({ radius: 0.015, cells: 2 });
  const moved = {
    positions: surface.positions.map((value, at) => value + (at % 3 ? 0 : 0.07)),
    triangles: surface.triangles,
  };
  const scanned = beamOf(material, { displayMesh: moved, contactMesh: moved });
  const before = structuredClone(scanned);
  const { description } = await recoverRestShape(scanned, CPU);
  expect(scanned).toEqual(before);

  const { mesh, material: carried } = description.deformableBody;
  expect(carried.regions[0].tetrahedra).toHaveLength(72);
  // In each tetrahedron a direction is that of the edge that lay along it.
  for (const [axis, length, directions] of [
    [0, 0.02, carried.fibers[0].direction],
    [1, 0.02, carried.regions[0].material.muscle.direction],
  ])
    for (const [index, corners] of chunks(BEAM.tetrahedra, 4).entries()) {
      const edge = (positions, [a, b]) => [0, 1, 2].map((k) => (positions[3 * b + k] - positions[3 * a + k]) / length);
      const along = corners
        .flatMap((a) => corners.map((b) => [a, b]))
        .find(
          (ends) =>
            farthest(
              edge(BEAM.positions, ends),
              [0, 1, 2].map((k) => Number(k === axis)),
            ) < 1e-9,
        );
      expect(farthest(chunks(directions, 3)[index], edge(mesh.positions, along))).toBeLessThan(1e-9);
    }
  expect(farthest(description.deformableBody.displayMesh.positions, moved.positions)).toBeGreaterThan(0.02);
  const world = await openWorld('cpu');
  const body = world.spawn(description);
  expect(farthest(world.interpolateDisplay(body).positions, moved.positions)).toBeLessThan(1e-6);
  const plain = await openWorld('cpu');
  const surfaces = [await world.read(body), await plain.read(plain.spawn(scanned))].map((own) => own.surface.positions);
  expect(farthest(...surfaces)).toBeLessThan(1e-6);
});

test('a search that is cut short says so, and gives a body that can be spawned', async () => {
  const { description, converged, error, trials } = await recoverRestShape(beamOf({ youngsModulus: 5e4 }), {
    ...CPU,
    maxTrials: 2,
  });
  expect([converged, trials]).toEqual([false, 2]);
  expect(error).toBeGreaterThan(0.01);
  expect(await driftOf(description)).toBeGreaterThan(0.01);
});

test.each([
  [beamOf('jelly', { pinned: undefined }), {}, /pinned holds no node, and there are no `supports`/],
  [
    { transform: { position: [0, 1, 0] }, ...beamOf('jelly', { pinned: undefined }) },
    { supports: [FLOOR] },
    /supports do not hold the body/,
  ],
  [beamOf('fractional-liver'), {}, /creeps without end/],
  [beamOf('jelly', { initialPositions: BEAM.positions }), {}, /initialPositions cannot be given/],
  [beamOf('jelly', { dampnig: 1 }), {}, /did you mean 'damping'/],
  [{ membrane: { mesh: sheetMesh() } }, {}, /only a solid/],
  [
    beamOf('jelly'),
    { supports: [{ collider: { ...FLOOR.collider, motion: 'driven' } }] },
    /supports\[0\].collider.motion/,
  ],
  [beamOf('jelly'), { tolerance: 0 }, /tolerance is 0/],
  [beamOf('jelly'), { maxTrial: 3 }, /did you mean 'maxTrials'/],
])('recovery %# is refused', async (description, options, message) => {
  const error = await recoverRestShape(description, { ...CPU, ...options }).catch((thrown) => thrown);
  expect(error instanceof InputError).toBe(true);
  expect(error.message).toMatch(message);
});
