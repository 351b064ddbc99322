import { expect, test } from 'vitest';
import { boxMesh, hollowSphereMesh, sheetMesh, sphereMesh } from '../../engine/index.ts';
import { MATERIAL_MODELS } from '../../engine/materials/models.ts';
import { chunks, norm, subtract, turn } from '../support/geometry.ts';
import { buildWorkshop } from '../support/workshop.ts';
import { addCube, addFloor, BACKENDS, IS_THOROUGH, openWorld, run } from '../support/worlds.ts';

const SQUARE = { positions: [-0.2, 0, -0.2, 0.2, 0, -0.2, 0.2, 0, 0.2, -0.2, 0, 0.2], triangles: [0, 1, 2, 0, 2, 3] };

/** Between them, these use every feature. Each returns the bodies to compare. */
const SCENES = {
  'every material and collider'(world) {
    const shapes = [
      { type: 'sphere', radius: 0.05 },
      { type: 'capsule', radius: 0.02, length: 0.06 },
      { type: 'box', size: 0.1 },
      {
        type: 'mesh',
        mesh: { ...SQUARE, positions: SQUARE.positions.map((value, i) => (i % 3 === 1 ? 0.05 : value)) },
      },
    ];
    for (const [x, shape] of shapes.entries()) world.spawn({ transform: { position: [x, 0, 0] }, collider: { shape } });
    world.spawn({ transform: { position: [0, -1, 0] }, collider: { shape: { type: 'plane' } } });
    return Object.keys(MATERIAL_MODELS).map((model, x) =>
      addCube(world, [x + 0.01, x < 4 ? 0.106 : -0.944, 0.005], {
        material: { model },
        damping: 0.005 * x,
        velocity: [0.2, -0.3, 0],
      }),
    );
  },

  'solids meeting, one through an embedded surface'(world) {
    addFloor(world);
    const contactMesh = sphereMesh({ radius: 0.045, cells: 2 });
    return [
      addCube(world, [0, 0.054, 0]),
      addCube(world, [0.02, 0.17, 0.01], { rotation: turn([1, 2, 3], 0.2), velocity: [0, -0.5, 0], contactMesh }),
    ];
  },

  'membranes in the wind, under pressure and as a capsule'(world) {
    addFloor(world);
    world.setAir({ wind: [1, 3, 0] });
    const mesh = sheetMesh({ size: 0.2, cells: 4 });
    const ball = hollowSphereMesh({ radius: 0.05, cells: 2 });
    const bodies = [
      { membrane: { mesh, pinned: [0, 4], bending: 100 } },
      {
        membrane: {
          mesh,
          pinned: [0, 4],
          deformationState: 'vertex',
          bending: 100,
          material: { model: 'peridynamic-stretch' },
        },
      },
      { membrane: { mesh: ball, pressure: { type: 'gas', pressure: 2e4 } } },
      { membrane: { mesh: ball, pressure: { type: 'liquid', fill: 1.1 }, damping: 0.01 } },
      { deformableBody: { mesh: boxMesh({ size: 0.1, cells: 1 }) }, membrane: {} },
    ].map((description, x) => world.spawn({ transform: { position: [x, 0.056, 0] }, ...description }));
    world.setTargets(bodies[4], { nodes: [0], positions: [4, 0.1, 0], maxForce: 5 });
    return bodies;
  },

  'rigid bodies, joints and attachments': buildWorkshop,
  'the same, with generalized-alpha': buildWorkshop,

  'the projective solver'(world) {
    const membrane = {
      mesh: sheetMesh({ size: 0.2, cells: 4 }),
      pinned: [0, 4, 20, 24],
      material: { youngsModulus: 1e4 },
    };
    world.spawn({ transform: { position: [0, -0.06, 0] }, collider: { shape: { type: 'sphere', radius: 0.05 } } });
    return [world.spawn({ membrane })];
  },
};

// Each scene has pipelines of its own to compile. The kernels of these two are compared one by one in any case.
const NAMES = Object.keys(SCENES).filter((name) => IS_THOROUGH || !/alpha|projective/.test(name));

test.each(NAMES)('the back ends agree on %s', async (name) => {
  const outcomes = [];
  for (const backend of BACKENDS) {
    const world = await openWorld(backend, {
      tolerance: 5e-4,
      integrator: name.includes('alpha') ? 'generalized-alpha' : 'implicit-euler',
      solver: name.includes('projective') ? 'projective' : 'pncg',
    });
    const bodies = SCENES[name](world);
    const read = () => Promise.all(bodies.map(async (body) => Array.from((await world.read(body)).surface.positions)));
    const start = await read();
    await run(world, 4);
    expect(world.stats.contacts).toBeGreaterThan(0);
    outcomes.push((await read()).map((positions, index) => subtract(positions, start[index])));
  }
  const farthest = (moves) => Math.max(...chunks(moves, 3).map(norm));
  for (const [index, moves] of outcomes[0].entries()) {
    expect(farthest(moves)).toBeGreaterThan(0.003);
    // Each back end stops somewhere within the tolerance, and contact magnifies the difference.
    expect(farthest(subtract(moves, outcomes[1][index]))).toBeLessThan(0.01 * farthest(moves));
  }
});
