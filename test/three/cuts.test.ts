import * as THREE from 'three';
import { expect, test, vi } from 'vitest';
import { boxMesh, sheetMesh } from '../../engine/index.ts';
import { Stage } from '../../engine/three/index.ts';
import { run, WEIGHTLESS } from '../support/worlds.ts';
import { drawnVertices, makeFigure, openStage } from './support.ts';

const SOLID = { deformableBody: { mesh: boxMesh({ size: 0.2, cells: 3 }) } };
/** The plane at this x. */
const knifeAt = (x) => ({ positions: [x, -2, -2, x, 6, -2, x, -2, 6], triangles: [0, 1, 2] });
const facesOf = (object) => object.getObjectByName('cut faces');
const boxOf = (mesh) => new THREE.Box3().setFromPoints(drawnVertices(mesh));

function areaOf(mesh, { start, count } = { start: 0, count: mesh.geometry.index.count }) {
  const [vertices, triangle] = [drawnVertices(mesh), new THREE.Triangle()];
  let area = 0;
  for (let at = start; at < start + count; at += 3)
    area += triangle.setFromPointsAndIndices(vertices, ...mesh.geometry.index.array.subarray(at, at + 3)).getArea();
  return area;
}

test('a mesh is cut with its body, keeps its attributes and groups, and is whole again after a restore', async () => {
  const cutMaterial = new THREE.MeshBasicMaterial();
  const { world, stage } = await openStage(WEIGHTLESS, { cutMaterial });
  const mesh = new THREE.Mesh(new THREE.BoxGeometry(0.2, 0.2, 0.2));
  mesh.geometry.computeTangents();
  const entity = stage.spawn(mesh, SOLID);
  mesh.geometry.setAttribute('color', mesh.geometry.attributes.position.clone());
  const snapshot = await world.snapshot();
  for (const x of [0.02, -0.05]) {
    await world.cut(entity, knifeAt(x));
    stage.sync();
  }

  // The lips start a hair apart, which is under 1% of the body.
  const { attributes, groups } = mesh.geometry;
  expect(facesOf(mesh).material === cutMaterial).toBe(true);
  expect(areaOf(facesOf(mesh)) / 0.04).toBeCloseTo(4, 1);
  expect(facesOf(mesh).geometry.attributes.uv.count).toBe(drawnVertices(facesOf(mesh)).length);
  expect(groups.map((group) => areaOf(mesh, group) / 0.04)).toEqual(Array(6).fill(expect.closeTo(1, 1)));
  for (const [vertex, place] of drawnVertices(mesh).entries()) {
    const [color, normal, tangent] = ['color', 'normal', 'tangent'].map((name) =>
      new THREE.Vector3().fromBufferAttribute(attributes[name], vertex),
    );
    expect(color.distanceTo(place)).toBeLessThan(0.002);
    expect([tangent.length(), tangent.dot(normal)]).toEqual([expect.closeTo(1, 4), expect.closeTo(0, 4)]);
    if (normal.z > 0.9) expect(attributes.uv.getX(vertex)).toBeCloseTo(0.5 + color.x / 0.2, 4);
  }

  await world.restore(snapshot);
  stage.sync();
  expect(facesOf(mesh)).toBeUndefined();
  expect(Object.values(mesh.geometry.attributes).map(({ count }) => count)).toEqual(Array(5).fill(24));
  expect(areaOf(mesh)).toBeCloseTo(0.24, 5);
});

test('a piece that is split off gets an object of its own, which goes with it', async () => {
  const onRemesh = vi.fn();
  const { world, stage, scene } = await openStage(WEIGHTLESS, { onRemesh });
  const ball = (x) => new THREE.Mesh(new THREE.SphereGeometry(0.03, 8, 6)).translateX(x);
  const model = new THREE.Group().add(ball(-0.06), ball(0.065));
  const entity = stage.spawn(model, SOLID);
  scene.add(model);
  await world.cut(entity, knifeAt(0.02));
  const [piece] = await world.split(entity);
  world.setVelocity(piece, [6, 0, 0]);
  await run(world, 5);
  stage.sync();

  const copy = stage.objectOf(piece);
  expect(copy.parent === scene && copy.children[1].material === model.children[1].material).toBe(true);
  const counts = ({ children }) => children.slice(0, 2).map(({ geometry }) => geometry.index.count);
  expect([counts(model), counts(copy)]).toEqual([
    [240, 0],
    [0, 240],
  ]);
  expect(boxOf(copy.children[1]).getCenter(new THREE.Vector3()).x).toBeCloseTo(0.565, 2);
  expect([boxOf(facesOf(model)).min.x, boxOf(facesOf(copy)).min.x]).toEqual(
    [0.02, 0.52].map((x) => expect.closeTo(x, 2)),
  );
  const told = onRemesh.mock.calls.map(
    ([{ mesh, restPositions }]) => restPositions.length / 3 - drawnVertices(mesh).length,
  );
  expect(told).toEqual(Array(6).fill(0));

  world.remove(piece);
  stage.dispose();
  expect([scene.children.length, model.children.length]).toEqual([1, 2]);
});

test('bodies without a display mesh are shown before and after a cut, and a membrane has no cut faces', async () => {
  const { world, stage } = await openStage(WEIGHTLESS);
  const block = world.spawn(SOLID);
  const sheet = world.spawn({
    transform: { position: [0, 1, 0] },
    membrane: { mesh: sheetMesh({ size: 0.2, cells: 3 }) },
  });
  const cloth = stage.show(sheet);
  for (const entity of [block, sheet]) await world.cut(entity, knifeAt(0.02));
  const solid = stage.show(block, new THREE.MeshBasicMaterial({ color: 'red' }));
  await world.ablate(block, [-0.1, -0.1, -0.1], 0.05);
  stage.sync();
  expect(facesOf(solid).material.color.toArray()).toEqual([0.6, 0, 0]);
  expect(areaOf(facesOf(solid))).toBeGreaterThan(0.08);
  expect(facesOf(cloth)).toBeUndefined();
  expect(areaOf(cloth) / 0.04).toBeCloseTo(1, 1);
  expect(drawnVertices(cloth).filter(({ x }) => Math.abs(x - 0.02) < 0.002).length).toBeGreaterThanOrEqual(8);
  expect(() => new Stage(world, { cutMaterial: 'red' })).toThrow(/cutMaterial is "red"; it must be a Material/);
});

test('a cape that is cut and split stays on its figure', async () => {
  const { world, stage } = await openStage();
  const { figure, hips } = makeFigure();
  const cape = new THREE.Mesh(new THREE.PlaneGeometry(0.3, 0.4, 4, 4)).translateY(0.75).translateZ(0.13);
  const entity = stage.hang(cape, figure, { nodes: [0, 1, 2, 3, 4] });
  await world.cut(entity, knifeAt(0.05));
  await world.split(entity);
  const { positions } = (await world.read(entity)).surface;
  expect(Math.max(...positions.filter((_, at) => at % 3 === 0))).toBeCloseTo(0.05, 2);
  hips.position.z = 0.1;
  await run(world, 20);
  expect(world.state(entity).bounds.max[1]).toBeCloseTo(0.95, 2);
  expect(world.state(entity).bounds.min[0]).toBeCloseTo(-0.15, 1);
});
