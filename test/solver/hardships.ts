// Small scenes, each hard for the solver in one way. A builder may return what to do before each step.

import { boxMesh, sheetMesh, sphereMesh } from '../../engine/index.ts';
import { acrossX, blade } from '../cutting/support.ts';
import { addNeedle, addPhantom } from '../needles/support.ts';
import { nodesWhere, turn } from '../support/geometry.ts';
import { addCube, addFloor, addRigid, ball, box, capsule } from '../support/worlds.ts';

const TILT = turn([1, 2, 3], 0.5);
const BASE = { box: { min: [-1, -1, -1], max: [1, -0.049, 1] } };
const ROOT = { box: { min: [-9, -1, -1], max: [-0.099, 1, 1] } };
const bar = (world, body) =>
  world.spawn({ deformableBody: { mesh: boxMesh({ size: [0.2, 0.03, 0.03], cells: [10, 2, 2] }), ...body } });
const sheet = (world, position, membrane, rotation = undefined) =>
  world.spawn({
    transform: { position, rotation },
    membrane: { mesh: sheetMesh({ size: 0.3, cells: 8 }), ...membrane },
  });

export const HARDSHIPS = {
  'soft cubes land in a heap'(world) {
    addFloor(world);
    for (let level = 0; level < 4; level++)
      addCube(world, [0.02 * level, 0.1 + 0.17 * level, 0.01 * level], { cells: 3, rotation: TILT });
  },
  'soft balls crash into each other'(world) {
    addFloor(world);
    const mesh = sphereMesh({ radius: 0.05, cells: 2 });
    for (let place = 0; place < 6; place++) {
      const position = [0.03 * Math.sin(2 * place), 0.06 + 0.12 * place, 0.03 * Math.cos(2 * place)];
      world.spawn({ transform: { position }, deformableBody: { mesh, velocity: [0, -place, 0], friction: 0.3 } });
    }
  },
  'a column of crates lands'(world) {
    addFloor(world);
    for (let place = 0; place < 10; place++) addRigid(world, box(0.1), [0.005 * (place % 2), 0.055 + 0.11 * place, 0]);
  },
  'nearly incompressible cubes land on each other'(world) {
    addFloor(world);
    const material = { youngsModulus: 5e4, poissonRatio: 0.499 };
    for (const place of [0, 1]) addCube(world, [0.02 * place, 0.06 + 0.15 * place, 0], { cells: 4, material });
  },
  'a soft ball is thrown at the floor'(world) {
    addFloor(world);
    const body = { mesh: sphereMesh({ radius: 0.05, cells: 4 }), velocity: [2, -6, 0] };
    world.spawn({ transform: { position: [0, 0.2, 0] }, deformableBody: body });
  },
  'a cube hits so hard that its elements invert'(world) {
    addFloor(world);
    const material = { model: 'neo-hookean', youngsModulus: 2e4 };
    addCube(world, [0, 0.3, 0], { cells: 3, rotation: TILT, velocity: [0, -15, 0], material });
  },
  'a cube is let go from twice its length'(world) {
    const mesh = boxMesh({ size: 0.1, cells: 3 });
    const initialPositions = mesh.positions.map((value, at) => (at % 3 === 0 ? 2 * value : value));
    addCube(world, [0, 0, 0], { mesh, initialPositions, material: { model: 'st-venant-kirchhoff' } });
  },
  'a stiff cube is let go from a stretch'(world) {
    const mesh = boxMesh({ size: 0.1, cells: 3 });
    const initialPositions = mesh.positions.map((value, at) => (at % 3 === 0 ? 1.8 * value : 0.7 * value));
    addCube(world, [0, 0, 0], { mesh, initialPositions, material: { youngsModulus: 1e7 } });
  },
  'a heavy box crushes a soft cube'(world) {
    addFloor(world);
    addCube(world, [0, 0.053, 0], { cells: 3, material: { model: 'fixed-corotated' } });
    addRigid(world, box([0.3, 0.04, 0.3]), [0, 0.13, 0], { mass: 30 });
  },
  'a ball is drawn across a soft block'(world) {
    addCube(world, [0, 0, 0], { cells: 5, pinned: BASE });
    const tool = addRigid(world, ball(0.01), [-0.03, 0.062, 0.003], { motion: 'driven' });
    return (step) => world.setTarget(tool, { position: [-0.03 + 0.002 * step, 0.04, 0.003] });
  },
  'a soft bar droops from its root': (world) => void bar(world, { pinned: ROOT }),
  'a steel bar swings from one node': (world) =>
    void bar(world, { pinned: [0], material: { youngsModulus: 2e11, density: 7800 } }),
  'a fine sheet of paper lands on the floor'(world) {
    addFloor(world);
    const material = { youngsModulus: 3e9, density: 800 };
    sheet(
      world,
      [0, 0.06, 0],
      { mesh: sheetMesh({ size: 0.3, cells: 14 }), thickness: 1e-4, material },
      turn([1, 0, 2], 0.2),
    );
  },
  'a needle goes into a firm block'(world) {
    addPhantom(world, { youngsModulus: 1e6 }, { cells: 4 });
    const { moveTo } = addNeedle(world, { punctureForce: 0.05, cuttingForce: 0.02 });
    return (step) => moveTo([0.002 + 0.001 * Math.sin(step / 3), 0.003 - 0.0012 * step, 0.003]);
  },
  'a steel cube tumbles onto the floor'(world) {
    addFloor(world);
    const body = { cells: 3, material: { youngsModulus: 2e11, density: 7800 }, angularVelocity: [3, 5, 8] };
    addCube(world, [0, 0.2, 0], { rotation: TILT, ...body });
  },
  async 'the halves of a stiff bar fly apart'(world) {
    const whole = bar(world, { material: { youngsModulus: 1e9 }, angularVelocity: [0, 2, 9] });
    await world.cut(whole, acrossX(0.013));
  },
  async 'a slab with slivers from three cuts tumbles'(world) {
    addFloor(world);
    const slab = addCube(world, [0, 0.3, 0], {
      cells: 3,
      material: { youngsModulus: 3e6 },
      angularVelocity: [6, 1, 8],
    });
    for (const lean of [0.001, 0.01, 0.03])
      await world.cut(slab, blade([0.017, 0.35, 0], [lean, 0.05, 0], [0.3 * lean, 0, 0.1]));
  },
  'rubber is squeezed in a shell of pins'(world) {
    const mesh = boxMesh({ size: 0.1, cells: 4 });
    const pinned = nodesWhere(mesh, (point) => point.some((value) => Math.abs(value) > 0.049));
    const initialPositions = mesh.positions.map((value, at) => (pinned.includes(at / 3) ? 0.97 * value : value));
    addCube(world, [0, 0, 0], { mesh, pinned, initialPositions, material: { poissonRatio: 0.499 } });
  },
  'a cloth falls over a ball'(world) {
    addFloor(world);
    world.spawn({ transform: { position: [0, 0.05, 0] }, collider: { shape: ball(0.05) } });
    sheet(world, [0.01, 0.3, 0], { mesh: sheetMesh({ size: 0.3, cells: 14 }) }, TILT);
  },
  'a sheet of paper swings from two corners': (world) =>
    void sheet(world, [0, 0, 0], { thickness: 1e-4, material: { youngsModulus: 3e9, density: 800 }, pinned: [0, 8] }),
  'a stiff film lands on the floor'(world) {
    addFloor(world);
    sheet(world, [0, 0.2, 0], { thickness: 1e-4, bending: 0, material: { youngsModulus: 1e9 } }, TILT);
  },
  'crates fall in a heap'(world) {
    addFloor(world);
    for (let level = 0; level < 8; level++)
      addRigid(world, box(0.1), [0.03 * (level % 3), 0.1 + 0.16 * level, 0.01 * level], { rotation: TILT });
  },
  'a heavy crate lands on a light one'(world) {
    addFloor(world);
    addRigid(world, box(0.1), [0, 0.052, 0], { mass: 0.01 });
    addRigid(world, box(0.1), [0.01, 0.25, 0], { mass: 100 });
  },
  'aligned cubes meet edge to edge'(world) {
    addFloor(world);
    addCube(world, [0, 0.053, 0]);
    addCube(world, [0.099, 0.2, 0], { velocity: [0, -3, 0] });
  },
  'a spinning rod lands on its end'(world) {
    addFloor(world);
    addRigid(world, capsule(0.01, 0.2), [0, 0.2, 0], { rotation: TILT, angularVelocity: [2, 40, 3] });
  },
  'a wall of crates is struck'(world) {
    addFloor(world);
    for (let place = 0; place < 24; place++)
      addRigid(world, box(0.1), [0.103 * (place % 4) + 0.02 * ((place >> 2) % 2), 0.051 + 0.101 * (place >> 2), 0]);
    addRigid(world, ball(0.08), [0.15, 0.2, 0.5], { mass: 20, velocity: [0, 1, -6] });
  },
  'large crates rain on each other'(world) {
    addFloor(world);
    for (let place = 0; place < 54; place++) {
      const layer = Math.floor(place / 9);
      const across = (cell, phase) => 0.7 * cell + 0.075 * Math.sin(phase * place) + 0.3 * (layer % 2);
      const position = [across(place % 3, 7), 0.3 + 0.6 * layer, across(Math.floor(place / 3) % 3, 3)];
      addRigid(world, box(0.5), position, { density: 200, velocity: [0, -layer, 0] });
    }
  },
  'a trembling ball presses a liver'(world) {
    addCube(world, [0, 0, 0], { cells: 6, pinned: BASE, material: 'liver', gravityScale: 0 });
    const tool = addRigid(world, ball(0.008), [0.003, 0.06, 0.003], { motion: 'driven' });
    return (step) => world.setTarget(tool, { position: [0.003, 0.06 - 3e-4 * step + 1e-4 * Math.sin(step), 0.003] });
  },
  'a cloth swings from two corners': (world) =>
    void sheet(world, [0, 0, 0], { mesh: sheetMesh({ size: 0.5, cells: 24 }), pinned: [0, 24] }),
  'a cube skids to a stop'(world) {
    addFloor(world);
    addCube(world, [0, 0.06, 0], { cells: 3, velocity: [3, -3, 0] });
  },
  'a rod of hard rubber is drawn out'(world) {
    const rod = bar(world, { pinned: ROOT, material: { youngsModulus: 3e7 } });
    return (step) =>
      world.setTargets(rod, { nodes: [98], positions: [0.1 + 0.005 * step, 0.015, 0.015], maxForce: 1e5 });
  },
  'a light die slides far out along its rail'(world) {
    const rail = addRigid(world, capsule(0.01, 0.15), [0, 0, 0], { motion: 'driven' });
    const rest = { joint: { type: 'slider', to: rail, axis: [0.1, -0.4, 1] } };
    addRigid(world, box(0.04), [0.2, 0.1, 0], { density: 50, velocity: [0, -1, 3], rest });
  },
  'two light, stiff cubes whirl on a bond'(world) {
    const material = { youngsModulus: 1e7, density: 10 };
    const [one, other] = [1, -1].map((side) =>
      addCube(world, [0.08 * side, 0, 0], {
        material,
        velocity: [0, side, 0.3 * side],
        angularVelocity: [9 * side, 0, 4],
      }),
    );
    world.spawn({ attachment: { body: one, nodes: [0], to: other } });
  },
  'a water balloon lands'(world) {
    addFloor(world);
    const pressure = { type: 'liquid', bulkModulus: 1e8 };
    const membrane = { mesh: sphereMesh({ radius: 0.05, cells: 3 }), material: { youngsModulus: 3e5 }, pressure };
    world.spawn({ transform: { position: [0, 0.2, 0] }, membrane });
  },
  'a light, plastic bar tumbles onto the floor'(world) {
    addFloor(world);
    const material = {
      youngsModulus: 3e6,
      poissonRatio: 0.45,
      density: 10,
      plasticity: { yieldStress: 300, hardening: 1e5 },
    };
    world.spawn({
      transform: { position: [0, 0.2, 0], rotation: TILT },
      deformableBody: {
        mesh: boxMesh({ size: [0.2, 0.03, 0.03], cells: [6, 1, 1] }),
        material,
        angularVelocity: [9, 20, 25],
      },
    });
  },
};
