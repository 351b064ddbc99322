// What a collider's shape means for contact: which of its edges count, and how wide a gap it keeps.
import { describe, expect, test } from 'vitest';
import { gapBetween } from '../../engine/bodies/gap.ts';
import { WORLD_FRAME } from '../../engine/bodies/pose.ts';
import { geometryOf } from '../../engine/bodies/shape.ts';
import { cleanSurface, creasesOf } from '../../engine/bodies/surface.ts';
import { createStaticCollider } from '../../engine/features/rigid/rigid.ts';
import { boxMesh, sheetMesh, sphereMesh } from '../../engine/index.ts';
import { norm, turn } from '../support/geometry.ts';
import {
  addCube,
  addRigid,
  ball,
  box,
  capsule,
  countCrossings,
  LONG_RUN_BACKENDS,
  openWorld,
  run,
  WEIGHTLESS,
} from '../support/worlds.ts';

describe('creases', () => {
  const count = (mesh) => creasesOf(cleanSurface(mesh)).length / 2;
  const hinge = (tip, second = [1, 0, 3]) => ({
    positions: [0, 0, 0, 1, 0, 0, 0, 0, 1, ...tip],
    triangles: [0, 1, 2, ...second],
  });

  test('are the edges of a box, the border of a sheet, and all the edges of a rounded body', () => {
    expect(count(boxMesh({ size: [1, 2, 3], cells: [3, 3, 3] }))).toBe(12 * 3);
    expect(count(sheetMesh({ size: 1, cells: 5 }))).toBe(4 * 5);
    const round = cleanSurface(sphereMesh({ radius: 1, cells: 2 }));
    expect(creasesOf(round)).toEqual(round.edges);
  });

  test('keep the edges of the round parts of a compound', () => {
    const parts = [capsule(0.1, 1), box([1, 1, 1]), ball(0.1), box([1, 2, 3])].map((shape) => ({
      ...WORLD_FRAME,
      shape,
    }));
    expect(creasesOf(geometryOf({ type: 'compound', parts }, [1, 1, 1])).length / 2).toBe(3 + 12 + 1 + 12);
  });

  test('do not depend on winding, and include a slight fold, a doubled-back one and a fin', () => {
    expect(count(hinge([0, 0, -1]))).toBe(4);
    expect(count(hinge([0, 0, -1], [0, 1, 3]))).toBe(4);
    expect(count(hinge([0, 1e-6, -1]))).toBe(5);
    expect(count(hinge([1, 0, 1]))).toBe(5);
    expect(count(hinge([1, 0, 1], [0, 1, 3]))).toBe(5);
    expect(count(hinge([0, 0, -1, 0, 1, 0], [1, 0, 3, 0, 1, 4]))).toBe(7);
  });

  test('are enough to stop a rod that is thrown flat across the other edges', async () => {
    const world = await openWorld('cpu');
    const table = world.spawn({ collider: { shape: { type: 'mesh', mesh: sheetMesh({ size: 0.2, cells: 4 }) } } });
    const rods = [0.1, 0.5].map((length, index) =>
      addRigid(world, box([length, 0.004, 0.004]), [0, 0.1, 0.05 * index - 0.02], {
        rotation: turn([0, 1, 0], 0.05),
        velocity: [0, -20, 0],
      }),
    );
    await run(world, 30, async () => expect(await countCrossings(world, [table, ...rods])).toBe(0));
    for (const rod of rods) expect(world.state(rod).position[1]).toBeGreaterThan(0.002);
  });
});

describe('the gap between a collider and a deformable body', () => {
  /** The air between a 5 mm ball and a coarse cube when it first pushes with 5 mN. */
  async function airAtTouch(backend, contactGap) {
    const world = await openWorld(backend, WEIGHTLESS);
    const pinned = { box: { min: [-1, -1, -1], max: [1, -0.049, 1] } };
    const cube = addCube(world, [0, 0, 0], { material: { youngsModulus: 1e4 }, pinned, contactGap });
    const tip = addRigid(world, ball(0.0025), [0.01, 0.056, 0.02], { motion: 'driven', maxForce: 5, mass: 0.02 });
    for (let step = 1; step < 12 && norm(world.state(tip).contactForce) < 0.005; step++) {
      world.setTarget(tip, { position: [0.01, 0.056 - 0.0005 * step, 0.02] });
      await world.step();
      expect(world.stats.converged).toBe(true);
    }
    expect(norm(world.state(tip).contactForce)).toBeGreaterThanOrEqual(0.005);
    return world.closestPoint([...world.state(tip).position], { only: [cube] }).distance - 0.0025;
  }

  test.each(LONG_RUN_BACKENDS)('follows a small tool, on %s', async (backend) => {
    const air = await airAtTouch(backend, undefined);
    expect(air).toBeGreaterThan(0);
    expect(air).toBeLessThan(0.03 * 0.005);
  });

  test('is the one that the user has set', async () => {
    expect(await airAtTouch('cpu', 0.002)).toBeGreaterThan(0.0015);
  });

  test('takes the width of the narrowest part, and stays within what the barrier can make up for', () => {
    const gapTo = (shape) => {
      const { surface } = createStaticCollider(shape, { ...WORLD_FRAME, scale: [1, 1, 1] });
      return gapBetween(surface, { gap: 0.003, naturalGap: 0.003 });
    };
    expect(gapTo({ type: 'plane' })).toBe(0.003);
    expect(gapTo(box([1, 0.001, 1]))).toBe(0.003);
    expect(gapTo(capsule(0.005, 1))).toBeCloseTo(0.0003, 9);
    const parts = [box([1, 1, 1]), ball(0.005)].map((shape) => ({ ...WORLD_FRAME, shape }));
    expect(gapTo({ type: 'compound', parts })).toBeCloseTo(0.0003, 9);
    expect(gapTo(ball(1e-5))).toBeCloseTo(0.00003, 9);
  });
});

test('a long, slender collider has no candidates half of its width away', async () => {
  const candidatesAt = async (clearance) => {
    const world = await openWorld('cpu', WEIGHTLESS);
    addCube(world, [0, -0.05, 0], { cells: 10, selfContact: false });
    addRigid(world, box([0.4, 0.005, 0.005]), [0, 0.0025 + clearance, 0]);
    await world.step();
    return world.stats.candidates;
  };
  expect(await candidatesAt(0.0005)).toBeGreaterThan(0);
  expect(await candidatesAt(0.0025)).toBe(0);
});
