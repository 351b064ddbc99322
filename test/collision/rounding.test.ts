// Contact at the limits of f32.

import { describe, expect, test } from 'vitest';
import { readColumn } from '../../engine/compute/rows.ts';
import { boxMesh } from '../../engine/index.ts';
import { projectSources } from '../../kernels/build/sources.ts';
import { columnAt, compile, run, useBackend } from '../compute/support.ts';
import { rotate, subtract, turn } from '../support/geometry.ts';
import { seeded } from '../support/random.ts';
import { addCube, BACKENDS, countCrossings, openWorld, WEIGHTLESS } from '../support/worlds.ts';

const sources = projectSources();
const build = compile(
  `import package::collision::distance::{closestApproach};
  struct Sample { kind: u32, points: mat3x3f, distance: f32 }
  struct Counts { samples: u32 }
  var<storage, read_write> counts: Counts;
  var<storage, read_write> samples: array<Sample>;
  @each(samples, counts.samples) fn measure(row: u32) {
    samples[row].distance = closestApproach(samples[row].kind, samples[row].points).distance;
  }`,
  Object.fromEntries(['collision/distance.wgsl', 'math/matrix.wgsl'].map((path) => [path, sources[path]])),
);

const DISTANCE = 1e-4;
/** The first primitive lies that far above the second. */
const SLENDER = [
  [
    'a short edge and a long one that is nearly parallel',
    1,
    [-0.1, DISTANCE, -2e-4, 0.1, DISTANCE, 2e-4, -1, 0, 0, 9, 0, 0],
  ],
  ['a point and a sliver', 0, [0, DISTANCE, 0, -1, 0, -2e-3, 9, 0, -2e-3, 4, 0, 0.02]],
];

describe.each(BACKENDS)('on %s', (kind) => {
  const backend = useBackend(kind, build);

  test.each(SLENDER)('the distance between %s is right however they are turned', async (_, pairKind, numbers) => {
    const count = 200;
    const random = seeded(1);
    const [origin, ...others] = [0, 3, 6, 9].map((at) => numbers.slice(at, at + 3));
    const points = Array.from({ length: count }, random.rotation).flatMap((rotation) =>
      others.flatMap((point) => rotate(subtract(point, origin), rotation)),
    );
    backend().reserve({ samples: count });
    backend().write(columnAt(build, 'counts.samples'), 0, Uint32Array.of(count));
    backend().write(columnAt(build, 'samples.kind'), 0, new Uint32Array(count).fill(pairKind));
    backend().write(columnAt(build, 'samples.points'), 0, Float32Array.from(points));
    await backend().submit([run('measure')]);
    const distances = await readColumn(backend(), columnAt(build, 'samples.distance'), 0, count);
    // A few times the rounding of the farthest point.
    expect(Math.max(...Array.from(distances, (distance) => Math.abs(distance - DISTANCE)))).toBeLessThan(4e-6);
  });
});

test.each([0.3, 0.7, 1.1])('two crumbs a micron apart do not cross when they are flung 200 m: %d', async (angle) => {
  const world = await openWorld('cpu', { ...WEIGHTLESS, maxIterations: 1 });
  const rotation = turn([0, 0, 1], angle);
  const mesh = boxMesh({ size: 1e-3, cells: 1 });
  const crumb = { mesh, rotation, material: { youngsModulus: 0.01 }, velocity: [9000, 7000, 8000] };
  const crumbs = [[0, 0, 0], rotate([1.001e-3, 0, 2e-4], rotation)].map((place) => addCube(world, place, crumb));
  await world.step();
  expect(await countCrossings(world, crumbs)).toBe(0);
  expect(world.state(crumbs[0]).centerOfMass[0]).toBeGreaterThan(1);
});
