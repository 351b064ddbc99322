import { describe, expect, test } from 'vitest';
import {
  boxMesh,
  cylinderMesh,
  hollowSphereMesh,
  sheetMesh,
  sphereMesh,
  torusMesh,
  tubeMesh,
} from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { distanceToSegment } from '../../engine/mesh/crossings.ts';
import { add, chunks, coordinates, dot, norm, rotate, scale, subtract, turn } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { addFloor, countCrossings, IS_THOROUGH, openWorld, run } from '../support/worlds.ts';

const MESHES = [
  boxMesh({ size: 0.1, cells: 1 }),
  boxMesh({ size: 0.1, cells: 2 }),
  boxMesh({ size: [0.16, 0.005, 0.08], cells: [4, 1, 2] }),
  boxMesh({ size: [0.18, 0.015, 0.015], cells: [8, 1, 1] }),
  sphereMesh({ radius: 0.05, cells: 2 }),
  cylinderMesh({ radius: 0.03, length: 0.12, cells: 2 }),
  torusMesh({ radius: 0.06, tubeRadius: 0.02, cells: 1 }),
];
const SKINS = [
  sheetMesh({ size: 0.14, cells: 4 }),
  tubeMesh({ radius: 0.03, length: 0.12, cells: 2 }),
  hollowSphereMesh({ radius: 0.05, cells: 2 }),
];
const SHEET = {
  positions: [-0.08, 0, -0.08, 0.08, 0, -0.08, 0.08, 0.02, 0.08, -0.08, 0, 0.08],
  triangles: [0, 1, 2, 0, 2, 3],
};
const SHAPES = [
  { type: 'sphere', radius: 0.04 },
  { type: 'capsule', radius: 0.005, length: 0.2 },
  { type: 'box', size: [0.12, 0.004, 0.12] },
  { type: 'mesh', mesh: SHEET },
];
const CAPS = [1, 2, 5, 30, 300];

/** Four bodies thrown at an obstacle and at each other, above a floor. */
async function throwBodies(backend, seed, steps) {
  const random = seeded(seed);
  const timeStep = random.pick([1 / 240, 1 / 60, 1 / 20]);
  const world = await openWorld(backend, {
    maxIterations: CAPS[seed % CAPS.length],
    timeStep,
    solver: seed % 7 === 3 ? 'projective' : 'pncg',
  });
  const centre = [0, 0.15, 0];
  const [shape, rotation] = [random.pick(SHAPES), random.rotation()];
  const floor = addFloor(world, random.between(0, 1));
  const obstacle = world.spawn({ transform: { position: centre, rotation }, collider: { shape } });
  const bodies = [0, 1, 2, 3].map((index) => {
    const position = [
      0.3 * Math.cos((index * Math.PI) / 2),
      random.between(0.15, 0.4),
      0.3 * Math.sin((index * Math.PI) / 2),
    ];
    const aim = subtract(add(centre, random.vector(0.04)), position);
    const isMembrane = random.between(0, 1) < 0.35;
    return world.spawn({
      transform: { position, rotation: random.rotation() },
      [isMembrane ? 'membrane' : 'deformableBody']: {
        mesh: random.pick(isMembrane ? SKINS : MESHES),
        ...(isMembrane && { thickness: random.logBetween(1e-4, 5e-3), bending: random.pick([0, 1]) }),
        material: {
          model: isMembrane ? undefined : random.pick(Object.keys(MATERIAL_MODELS)),
          youngsModulus: random.logBetween(1e3, 1e9),
          poissonRatio: random.between(0, 0.49),
          density: random.logBetween(100, 10_000),
        },
        friction: random.between(0, 1),
        velocity: scale(aim, random.logBetween(2, 100) / norm(aim)),
        angularVelocity: random.vector(20),
      },
    });
  });

  const ends = [-0.5, 0.5].map((side) => add(centre, rotate([0, side * (shape.length ?? 0), 0], rotation)));
  let strongest = 0;
  await run(world, steps, async (step) => {
    expect(await countCrossings(world, [...bodies, obstacle]), `crossings in step ${step}`).toBe(0);
    for (const body of bodies) {
      const { surface } = await world.read(body);
      expect(Math.min(...coordinates(surface.positions, 1)), `height in step ${step}`).toBeGreaterThan(0);
      if (shape.radius) expect(distanceToSegment(surface, ...ends).distance).toBeGreaterThan(shape.radius);
    }
    strongest = Math.max(
      strongest,
      ...[...bodies, obstacle, floor].map((entity) => norm(world.state(entity).contactForce)),
    );
  });
  expect(strongest, 'the bodies never touched anything').toBeGreaterThan(0);
}

describe('random bodies at random speeds and iteration caps never cross', () => {
  test.each(Array.from({ length: Number(process.env.PALPATE_SEEDS ?? 60) }, (_, seed) => seed))(
    'on cpu, seed %i',
    (seed) => throwBodies('cpu', seed, 30),
  );
  test.each(IS_THOROUGH ? [0, 1, 2] : [1])('on webgpu, seed %i', (seed) => throwBodies('webgpu', seed, 8));
});

test.each([
  ['the narrowest gap allowed', 0.1, 10, 3e-5],
  ['a narrow gap on a vast floor', 0.1, 1000, 1e-4],
  ['a tiny body on a vast floor', 0.002, 300, undefined],
])('with %s, a cube neither crosses nor freezes on its corner', async (_, size, width, contactGap) => {
  const world = await openWorld('cpu');
  const mesh = sheetMesh({ size: width, cells: 1 });
  const floor = world.spawn({
    transform: { rotation: turn([1, 0, 2], 0.2) },
    collider: { shape: { type: 'mesh', mesh } },
  });
  const cube = world.spawn({
    transform: { position: [0, 0.1, 0], rotation: turn([3, 1, 2], 0.9) },
    deformableBody: { mesh: boxMesh({ size, cells: 2 }), contactGap, velocity: [0, -3, 0] },
  });
  await run(world, 60, async () => expect(await countCrossings(world, [cube, floor])).toBe(0));
  const { contactForce, mass, positions } = await world.read(cube);
  const heights = chunks(positions, 3).map((point) => dot(point, rotate([0, 1, 0], turn([1, 0, 2], 0.2))));
  expect(Math.max(...heights) - Math.min(...heights)).toBeLessThan(1.05 * size);
  expect(contactForce[1] / mass).toBeGreaterThan(5);
  expect(contactForce[1] / mass).toBeLessThan(15);
});
