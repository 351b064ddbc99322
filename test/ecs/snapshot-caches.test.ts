// A snapshot's caches only make a replay exact. Without them a world must open, and go on soundly.
import { describe, expect, test } from 'vitest';
import { packArchive, unpackArchive } from '../../engine/archive.ts';
import { SnapshotError, sheetMesh, strandMesh } from '../../engine/index.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import {
  addCube,
  addFloor,
  addRigid,
  BACKENDS,
  ball,
  box,
  countCrossings,
  G,
  H,
  openWorld,
  run,
} from '../support/worlds.ts';

/** Every kind of body, pressed together or in flight, a kilometre from the origin. */
async function busyWorld(options = {}) {
  const world = await openWorld('cpu', options);
  const at = (x: number, y: number) => [1000 + x, y, 0];
  addFloor(world);
  const cut = addCube(world, at(0, 0.053), { name: 'cut', material: 'liver' });
  addRigid(world, box(0.06), at(0, 0.14), { mass: 0.5, angularVelocity: [0, 3, 0] });
  addRigid(world, box(0.05), at(0.3, 0.027), { mass: 0.05 });
  addRigid(world, box(0.1), at(0.3, 0.11), {
    motion: 'driven',
    maxForce: 500,
    rest: { target: { position: at(0.3, 0) } },
  });
  addRigid(world, ball(0.03), at(0.6, 5), {
    velocity: [1, 2, 0],
    angularVelocity: [0, 0, 9],
    rest: { name: 'thrown' },
  });
  addRigid(world, box(0.05), at(2, 1), { velocity: [0, 1, 0], rest: { name: 'idle', enabled: false } });
  world.spawn({ transform: { position: at(0, 0.2) }, membrane: { mesh: sheetMesh({ size: 0.15, cells: 4 }) } });
  world.spawn({ transform: { position: at(-0.3, 0.08) }, strand: { mesh: strandMesh({ length: 0.1, segments: 5 }) } });
  await run(world, 8);
  await world.cut(cut, { positions: [999, 0.03, -1, 1001, 0.03, -1, 1000, 0.03, 0.01], triangles: [0, 1, 2] });
  await run(world, 6);
  return world;
}

const contentOf = async (world) => unpackArchive(await world.snapshot(), SNAPSHOT_VERSION).content;

const SPOILERS = {
  'no caches': () => undefined,
  'caches of another revision': (caches) =>
    Object.fromEntries(Object.keys(caches).map((owner) => [owner, { revision: 99, entities: 'in a later layout' }])),
  "only the nodes' own": ({ anchors, reducedNodes }) => ({ anchors, reducedNodes }),
  "all but the rigid bodies' nodes": ({ reducedNodes: _, ...others }) => others,
};

describe.each(['implicit-euler', 'generalized-alpha'])('under %s, a snapshot', (integrator) => {
  test.each(Object.keys(SPOILERS))('with %s opens, and goes on without a crossing', async (name) => {
    const world = await busyWorld({ integrator });
    const { state, caches } = await contentOf(world);
    const cold = await openWorld('cpu');
    const entities = await cold.restore(packArchive(SNAPSHOT_VERSION, { state, caches: SPOILERS[name](caches) }));
    const active = entities.filter((entity) => entity.name !== 'idle');
    const [thrown, twin] = [cold.find('thrown'), world.find('thrown')];
    expect(cold.state(thrown)).toEqual(world.state(twin));
    expect((await cold.read(cold.find('cut'))).positions).toEqual((await world.read(world.find('cut'))).positions);

    await run(cold, 20, async () => expect(await countCrossings(cold, active)).toBe(0));
    await run(world, 20);
    // Free flight needs no cache. The tolerance allows 0.5 mm/s, which at this ball's rim is 0.016 rad/s.
    const flight = cold.state(thrown);
    expect(flight.velocity).toEqual([1, 2 - 34 * G * H, 0].map((speed) => expect.closeTo(speed, 3)));
    expect(flight.angularVelocity).toEqual([0, 0, 9].map((spin) => expect.closeTo(spin, 2)));
    expect(
      Math.abs(cold.state(cold.find('cut')).centerOfMass[1] - world.state(world.find('cut')).centerOfMass[1]),
    ).toBeLessThan(0.002);
    cold.set(cold.find('idle'), { enabled: true });
    await cold.step();
    expect(cold.state(cold.find('idle')).velocity[1]).toBeCloseTo(1 - G * cold.timeStep, 4);
  });
});

test.each(BACKENDS)('one with no caches opens on %s with all its state', async (backend) => {
  const { state } = await contentOf(await busyWorld());
  const cold = await openWorld(backend);
  await cold.restore(packArchive(SNAPSHOT_VERSION, { state, caches: {} }));
  const again = await contentOf(cold);
  const withoutPositions = (saved) =>
    saved.entities.map(({ body: { nodes, ...body }, ...entity }) => ({
      ...entity,
      body,
      velocities: nodes?.velocities,
    }));
  expect(withoutPositions(again.state)).toEqual(withoutPositions(state));
  // The device holds an offset of at most 0.12 mm in f32.
  for (const [index, { body }] of state.entities.entries())
    for (const [at, value] of body.nodes?.positions.entries() ?? [])
      expect(Math.abs(again.state.entities[index].body.nodes.positions[at] - value)).toBeLessThan(1e-11);
});

test('an unknown cache is passed over, and the replay stays exact', async () => {
  const world = await busyWorld();
  const { state, caches } = await contentOf(world);
  const other = await openWorld('cpu');
  const later = { revision: 1, entities: { 1: { nodes: { factor: new Float32Array(7) } } } };
  const entities = await other.restore(
    packArchive(SNAPSHOT_VERSION, { state, caches: { ...caches, multigrid: later } }),
  );
  await run(other, 10, async () => expect(await countCrossings(other, entities.slice(0, 6))).toBe(0));
  await run(world, 10);
  expect(await contentOf(other)).toEqual(await contentOf(world));
});

test('state that this release cannot read is refused by name', async () => {
  const world = await busyWorld();
  const { state, caches } = await contentOf(world);
  for (const [features, message] of [
    [{ fluid: { version: 1 } }, /features.fluid is no feature of this release/],
    [{ cutting: { version: 2 } }, /features.cutting.version is newer than this release/],
  ]) {
    const bytes = packArchive(SNAPSHOT_VERSION, {
      state: { ...state, features: { ...state.features, ...features } },
      caches,
    });
    await expect(world.restore(bytes)).rejects.toSatisfy(
      (error) => error instanceof SnapshotError && message.test(error.message),
    );
  }
});

test('a plate that resists by bending alone takes about the same iterations after a snapshot as without one', async () => {
  const [world, restored] = [await openWorld('cpu'), await openWorld('cpu')];
  const pinned = { box: { min: [-1, -1, -1], max: [-0.07, 1, 1] } };
  const mesh = sheetMesh({ size: 0.2, cells: 8 });
  for (const each of [world, restored]) {
    each.spawn({ membrane: { mesh, thickness: 0.01, material: { youngsModulus: 1e6 }, pinned } });
    await run(each, 3);
  }
  await restored.restore(await restored.snapshot());
  let [usual, later] = [0, 0];
  for (let step = 0; step < 10; step++) {
    await Promise.all([world.step(), restored.step()]);
    usual += world.stats.iterations;
    later += restored.stats.iterations;
  }
  // The restored one assembles its matrix in other steps. With no bending in it, it would take several times as many.
  expect(Math.abs(later / usual - 1)).toBeLessThan(0.2);
});
