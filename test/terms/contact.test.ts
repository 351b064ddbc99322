import { describe, expect, test } from 'vitest';
import { tables } from '../../engine/compute/generated/layout.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { contact } from '../../engine/contact/barrier.ts';
import { friction } from '../../engine/contact/friction.ts';
import { add, chunks, closestApproach, combine, cross, norm, scale, subtract, sum } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { BACKENDS, H } from '../support/worlds.ts';
import { curvatureAlong, differenceGradient, openProbe, relativeError, slopeAlong } from './probe.ts';

const GAP = 0.01;
const FRICTION = 0.6;
// A clearance is a difference of lengths twenty times its size, and the barrier's curvature has it cubed.
const ROUNDING = 5e-4;

const EDGES = [
  [0, 1],
  [0, 2],
  [0, 3],
  [1, 2],
  [1, 3],
  [2, 3],
];
const TRIANGLES = [
  [0, 1, 2],
  [0, 1, 3],
  [0, 2, 3],
  [1, 2, 3],
];
const barrier = (d) => (d < GAP ? (GAP - d) ** 3 / (2 * d) : 0);

// Two tetrahedra, the first below y = 0 and the second 4 mm above it.
const FLAT_TOP = [
  [-0.05, 0, -0.04],
  [0.06, 0, -0.03],
  [0, 0, 0.07],
  [0, -0.08, 0],
];
const RIDGE = [
  [-0.05, 0, 0],
  [0.05, 0, 0],
  [0, -0.08, -0.05],
  [0, -0.08, 0.05],
];
const PEAK = [
  [0, 0, 0],
  [-0.05, -0.08, -0.04],
  [0.06, -0.08, -0.03],
  [0, -0.08, 0.07],
];
const above = (points, angle, shift) =>
  points.map(([x, y, z]) =>
    add([x * Math.cos(angle) - z * Math.sin(angle), 0.004 - y, x * Math.sin(angle) + z * Math.cos(angle)], shift),
  );
const ARRANGEMENTS = {
  'a point on a face': [FLAT_TOP, above(PEAK, 0.3, [0.004, 0, 0.002])],
  'a point beside an edge': [RIDGE, above(PEAK, 0.3, [0.01, 0, 0.001])],
  'a point beside a point': [PEAK, above(PEAK, 0.7, [0.001, 0, 0.0005])],
  'crossed edges': [RIDGE, above(RIDGE, 1.1, [0.01, 0, 0.005])],
  'nearly parallel edges': [RIDGE, above(RIDGE, 0.02, [0.03, 0, 0])],
  'a face on a face': [FLAT_TOP, above(FLAT_TOP, 0.9, [0.003, 0, 0.002])],
};

const solidOf = (points) => ({
  deformableBody: {
    mesh: { positions: points.flat(), tetrahedra: [0, 1, 2, 3] },
    contactGap: GAP,
    friction: FRICTION,
    selfContact: false,
  },
});

/** Every pair between the two tetrahedra, by brute force, with its parts as functions of all positions. */
async function listPairs({ device, start }) {
  // kappa is a parameter here, not under test. With four nodes a body, all on the surface, no order changes.
  const barrierStiffnesses = await readColumn(device, tables.vertices.barrierStiffness, 0, 8);
  const second = (indices) => indices.map((index) => index + 4);
  const points = [0, 1, 2, 3].flatMap((point) =>
    TRIANGLES.flatMap((face) => [
      [point, ...second(face)],
      [point + 4, ...face],
    ]),
  );
  const edges = EDGES.flatMap((a) => EDGES.map((b) => [...a, ...second(b)]));
  return [...points, ...edges]
    .map((nodes) => {
      const split = edges.includes(nodes) ? 2 : 1;
      const at = (x) => nodes.map((node) => x.slice(3 * node, 3 * node + 3));
      const sides = (x) => [subtract(at(x)[1], at(x)[0]), subtract(at(x)[3], at(x)[2])];
      const threshold = split === 2 ? 1e-3 * (norm(sides(start)[0]) * norm(sides(start)[1])) ** 2 : 0;
      const ratio = (x) => Math.min(norm(cross(...sides(x))) ** 2 / threshold, 1);
      return {
        at,
        kappa: Math.min(...nodes.map((node) => barrierStiffnesses[node])),
        closest: (x) => closestApproach(at(x), split),
        distance: (x) => closestApproach(at(x), split).distance,
        mollifier: (x) => ratio(x) * (2 - ratio(x)),
      };
    })
    .filter((pair) => pair.distance(start) < 1.5 * GAP);
}

const barrierOf = ([d]) => barrier(d);

describe.each(BACKENDS)('on %s', (backend) => {
  describe.each(Object.entries(ARRANGEMENTS))('%s', (_, bodies) => {
    test('contact has the gradient of its energy, and its Gauss-Newton curvature', async () => {
      const random = seeded(5);
      const probe = await openProbe(backend, bodies.map(solidOf));
      const pairs = await listPairs(probe);
      const u = random.vector(3e-4, 24);
      const x = add(probe.start, u);
      // The mollifier scales the force, and exerts none itself.
      const energy = (at) => sum(pairs.map((pair) => pair.kappa * pair.mollifier(x) * barrier(pair.distance(at))));
      expect(relativeError(await probe.gradient(contact, u), differenceGradient(energy, x, 1e-8))).toBeLessThan(
        ROUNDING,
      );

      const direction = random.vector(1, 24);
      const gaussNewton = sum(
        pairs.map((pair) => {
          const d = pair.distance(x);
          const normal = curvatureAlong(barrierOf, [d], [1], 1e-6) * slopeAlong(pair.distance, x, direction, 1e-8) ** 2;
          return pair.kappa * pair.mollifier(x) * normal;
        }),
      );
      expect(relativeError(await probe.curvature(contact, direction), gaussNewton)).toBeLessThan(ROUNDING);
    });

    test.each([
      ['sticking', 4e-6],
      ['sliding', 4e-4],
    ])('%s friction has the derivatives of its energy', async (_, size) => {
      const probe = await openProbe(backend, bodies.map(solidOf));
      const { start } = probe;
      const e = 1e-3 * H;
      const smoothed = (y) => (y < e ? y ** 2 / e - y ** 3 / (3 * e * e) + e / 3 : y);
      const terms = (await listPairs(probe)).map((pair) => {
        const { distance, weights, offset } = pair.closest(start);
        const load = -pair.kappa * pair.mollifier(start) * slopeAlong(barrierOf, [distance], [1], 1e-8);
        return (u) => FRICTION * load * smoothed(norm(cross(combine(weights, pair.at(u)), offset)) / distance);
      });
      const energy = (u) => sum(terms.map((term) => term(u)));
      const random = seeded(6);
      const u = random.vector(size, 24);
      expect(relativeError(await probe.gradient(friction, u), differenceGradient(energy, u, 1e-4 * size))).toBeLessThan(
        ROUNDING,
      );

      // Exact while every slip grows. Going back it may only be larger, so that the line search cannot overshoot.
      const onwards = add(scale(u, 1 / size), random.vector(0.1, 24));
      const exact = curvatureAlong(energy, u, onwards, 1e-3 * size);
      const backwards = await probe.curvature(friction, scale(onwards, -1));
      expect(backwards).toBeGreaterThan(exact);
      // The exact value is a small difference of terms as large as that one.
      expect(Math.abs((await probe.curvature(friction, onwards)) - exact)).toBeLessThan(
        1e-2 * ROUNDING * backwards + ROUNDING * exact,
      );
    });
  });

  test('the curvature of contact is the true one along a shared normal', async () => {
    const probe = await openProbe(backend, [
      solidOf(above(FLAT_TOP, 0, [0, 0, 0])),
      { collider: { shape: { type: 'plane' } } },
    ]);
    const barrierStiffnesses = await readColumn(probe.device, tables.vertices.barrierStiffness, 0, 4);
    const energy = (x) => sum(chunks(x, 3).map(([, y], node) => barrierStiffnesses[node] * barrier(y)));
    const random = seeded(7);
    const [u, direction] = [random.vector(1e-3, 12), random.vector(1, 12)];
    const x = add(probe.start, u);
    expect(relativeError(await probe.gradient(contact, u), differenceGradient(energy, x, 1e-8))).toBeLessThan(ROUNDING);
    expect(
      relativeError(await probe.curvature(contact, direction), curvatureAlong(energy, x, direction, 1e-6)),
    ).toBeLessThan(ROUNDING);
  });
});
