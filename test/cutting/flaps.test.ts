// A flap is a group of elements that hangs by a node or an edge.
import { expect, test } from 'vitest';
import { requireBody } from '../../engine/facade/inspect.ts';
import { type Cuts, cutsOf } from '../../engine/features/cutting/cuts.ts';
import { type Entity, hollowSphereMesh, sphereMesh, type TriangleMesh, type World } from '../../engine/index.ts';
import { fansAround } from '../../engine/mesh/cutting/cut-mesh.ts';
import { mapped } from '../mesh/shapes.ts';
import { countGroups } from '../mesh/support.ts';
import { seededRandom } from '../support/random.ts';
import { openWorld, WEIGHTLESS } from '../support/worlds.ts';
import { acrossY, expectSound } from './support.ts';

function expectNoFlaps(world: World, entity: Entity): void {
  const { mesh } = cutsOf(requireBody(world, entity).hostBody) as Cuts;
  const tetrahedra = mesh.elements.flatMap(({ cells, corners }) => (cells.length ? corners.map(({ id }) => id) : []));
  expect(countGroups(tetrahedra, 3)).toBe(world.pieces(entity).length);
  expect(mesh.vertices.filter((vertex) => fansAround([vertex]).length > 1).map(({ id }) => id)).toEqual([]);
}

/** With bumps so fine that two of them poke into one tetrahedron. */
function bumpyBall(waves: number): TriangleMesh {
  return mapped(hollowSphereMesh({ radius: 1, cells: 12 }), ([x, y, z]) => {
    const bump = Math.sin(waves * x) * Math.sin(waves * y + 1) * Math.sin(waves * z + 2);
    return [x, y, z].map((value) => 0.05 * value * (1 + 0.15 * bump));
  });
}

test.each([
  ['copies of an element with the same nodes', 9, 4],
  ['elements that meet at a node alone', 11, 7],
])('the first cut leaves no flap in a lattice that has %s', async (_, waves, resolution) => {
  const world = await openWorld('cpu', WEIGHTLESS);
  const body = world.spawn({ deformableBody: { mesh: bumpyBall(waves), resolution } });
  const { mass } = await world.read(body);
  expect((await world.cut(body, acrossY(0.003))).pieceCount).toBe(2);
  expectNoFlaps(world, body);
  await expectSound(world, body, mass);
});

test('shaky cuts that cross, and ablations over them, leave no flap', async () => {
  const world = await openWorld('cpu', WEIGHTLESS);
  const body = world.spawn({ deformableBody: { mesh: sphereMesh() } });
  const random = seededRandom(1);
  const shake = (): number => 0.004 * (random() - 0.5);
  for (const isAlongX of [true, false]) {
    const path = Array.from({ length: 16 }, (_, at) => [0.008 * at - 0.06, shake()]);
    const positions = path.flatMap(([a, b]) => (isAlongX ? [a, 0, b, a, 0.1, b] : [b, 0, a, b, 0.1, a]));
    const triangles = path.slice(1).flatMap((_, at) => [0, 1, 2, 1, 3, 2].map((corner) => 2 * at + corner));
    expect((await world.cut(body, { positions, triangles })).changed).toBe(true);
    expectNoFlaps(world, body);
  }
  for (const x of [-0.02, 0, 0.02]) {
    expect((await world.ablate(body, [x, 0.04 + shake(), shake()], 0.012)).changed).toBe(true);
    expectNoFlaps(world, body);
  }
});
