// Most cuts patch a body's rows. These tests judge that by the body and the tables that are built from nothing.

import { deepStrictEqual } from 'node:assert';
import { expect, onTestFinished, test, vi } from 'vitest';
import { packArchive, unpackArchive } from '../../engine/archive.ts';
import { BackendError } from '../../engine/errors.ts';
import { requireBody } from '../../engine/facade/inspect.ts';
import { elementsWithin } from '../../engine/mesh/cutting/search.ts';
import { Simulation } from '../../engine/simulation/simulation.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import { seeded } from '../support/random.ts';
import { BACKENDS, countCrossings, openRig, openWorld, run } from '../support/worlds.ts';
import { above, acrossY, addBlock, below, blade } from './support.ts';

const PRONY = [
  { weight: 0.3, time: 0.1 },
  { weight: 0.2, time: 1 },
];
const VISCOUS = { youngsModulus: 2e4, poissonRatio: 0.48, prony: PRONY };
const BODIES = {
  plain: { material: { youngsModulus: 2e4 } },
  viscous: { material: VISCOUS },
  mixed: {
    material: {
      ...VISCOUS,
      regions: [
        {
          ...below(-0.02),
          material: { poissonRatio: 0.3, density: 1500, prony: [], plasticity: { yieldStress: 100 } },
        },
        { ...above(0.02), material: { fibers: [1, -1].map((y) => ({ direction: [1, y, 0], modulus: 1e4 })) } },
      ],
    },
  },
};

/** A slit that advances into a block's side, and burns that empty elements and nodes. */
const OPERATIONS = [0, 1, 2, 3].flatMap((turn) => [
  (world, block) => world.cut(block, blade([0.045 - 0.016 * turn, -0.02, 0.007], [0.008, 0, 0], [0, 0.05, 0])),
  (world, block) => world.ablate(block, [-0.05, -0.05 + 0.012 * turn, 0.05], 0.03),
]);

function hang(world, body) {
  return addBlock(world, { cells: 5, pinned: above(0.049), ...body });
}

function spyOnPatches() {
  const spy = vi.spyOn(Simulation.prototype, 'apply');
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.flatMap(([command]) => command.patch ?? []);
}

const contentOf = async (world) => unpackArchive(await world.snapshot(), SNAPSHOT_VERSION).content;

async function savedCutsOf(world) {
  const { state, caches } = await contentOf(world);
  const [{ key, body, features }] = state.entities;
  return { cuts: features.cutting.cuts, memory: body.memory, numbering: caches.cutting.entities[key] };
}

const farthest = (one, other) => Math.max(...one.map((value, at) => Math.abs(value - other[at])));

test.each(Object.keys(BODIES))('a patched %s body is the one that its snapshot builds', async (kind) => {
  const [world, other] = [await openWorld('cpu'), await openWorld('cpu')];
  const patches = spyOnPatches();
  const block = hang(world, BODIES[kind]);
  const digest = (own, entity) => {
    const { body, made } = requireBody(own, entity).hostBody;
    const { ordering, elementIndices, pieceCount } = made.soft.shape;
    const { blends, edges, triangles, rest } = body.surface;
    return [
      body.parts,
      body.nodes.masses,
      body.nodes.mobilities,
      blends,
      edges,
      triangles,
      rest,
      ordering,
      elementIndices,
      pieceCount,
    ];
  };
  for (const operate of [...OPERATIONS, () => world.cut(block, acrossY(-0.033)), OPERATIONS[0]]) {
    await operate(world, block);
    const [twin] = await other.restore(await world.snapshot());
    deepStrictEqual(digest(world, block), digest(other, twin));
  }
  expect(world.pieces(block).length).toBeGreaterThan(1);
  expect(patches().length).toBeGreaterThanOrEqual(5);
  // Some have moved elements from the end into gaps.
  expect(patches().some(({ rows, sources }) => rows.some((row, at) => row < sources[at]))).toBe(true);
});

test.each(Object.keys(BODIES))('the patched tables of a %s body step as fresh ones do', async (kind) => {
  const play = async (reloads) => {
    // The two solves take different ways, so each must end well within the bound below.
    const world = await openWorld('cpu', { tolerance: 3e-5, maxIterations: 2000 });
    const block = hang(world, BODIES[kind]);
    await world.step();
    for (const [turn, operate] of OPERATIONS.entries()) {
      await operate(world, block);
      // After a snapshot, the simulation is built anew.
      if (reloads) await world.snapshot();
      // Some cuts follow the last at once.
      if (turn % 3 > 0) await world.step();
    }
    expect(await countCrossings(world, [block])).toBe(0);
    return (await world.read(block)).positions;
  };
  // The order of the nodal volumes sways the last bits.
  expect(farthest(await play(false), await play(true))).toBeLessThan(1e-6);
});

test.each(BACKENDS)(
  'on %s, each element remembers what the one that it comes from did',
  async (backend) => {
    const world = await openWorld(backend, { maxIterations: 4 });
    const patches = spyOnPatches();
    const block = hang(world, backend === 'cpu' ? BODIES.mixed : BODIES.viscous);
    await OPERATIONS[0](world, block);
    await run(world, 2);
    const before = await savedCutsOf(world);
    // The reload that follows a snapshot waits for a step, so these cuts are made on the device as it is.
    for (const operate of OPERATIONS.slice(1)) await operate(world, block);
    // This makes the body again.
    world.set(block, { deformableBody: { damping: 0.01 } });
    const { cuts, memory, numbering } = await savedCutsOf(world);
    const given = cuts.corners.length / 4 - cuts.elementParents.length;
    const known = before.cuts.corners.length / 4;
    const ancestorOf = (id) => (id < known ? id : ancestorOf(cuts.elementParents[id - given]));
    for (const [name, values] of Object.entries(memory)) {
      const width = before.memory[name].length / known;
      const rowsOf = (all, ids) => ids.flatMap((id) => [...all.subarray(width * id, width * (id + 1))]);
      const ids = [...numbering.elements];
      expect(rowsOf(values, ids), name).toEqual(rowsOf(before.memory[name], ids.map(ancestorOf)));
    }
    expect(memory['mode1.diagonal'].some(Boolean)).toBe(true);
    expect(patches().length).toBeGreaterThanOrEqual(5);
  },
  120_000,
);

test('a patch that finds no room, at any of its tables, changes nothing', async () => {
  const { world, device } = await openRig('cpu');
  const patches = spyOnPatches();
  const block = hang(world, BODIES.viscous);
  await OPERATIONS[0](world, block);
  await run(world, 2);
  const { cuts, memory, numbering } = await savedCutsOf(world);
  const capacity = device.capacity.bind(device);
  for (const full of ['nodes', 'primitives', 'elementCopies', 'volumeMembers', 'regions']) {
    const spies = [
      vi.spyOn(device, 'capacity').mockImplementation((table) => (table === full ? 0 : capacity(table))),
      vi.spyOn(device, 'reserve').mockImplementationOnce(() => {
        for (const spy of spies) spy.mockRestore();
        throw new BackendError('no room');
      }),
    ];
    await expect(OPERATIONS[1](world, block)).rejects.toThrow('no room');
    expect(await savedCutsOf(world), full).toMatchObject({ cuts, memory, numbering });
  }
  expect(patches()).toHaveLength(5);
  expect((await OPERATIONS[1](world, block)).changed).toBe(true);
  await world.step();
  expect(await countCrossings(world, [block])).toBe(0);
});

test('a snapshot whose numbering leaves an element out is refused', async () => {
  const world = await openWorld('cpu');
  await OPERATIONS[0](world, hang(world, BODIES.plain));
  const content = await contentOf(world);
  const { elements } = content.caches.cutting.entities[content.state.entities[0].key];
  elements[0] = elements[1];
  await expect(world.restore(packArchive(SNAPSHOT_VERSION, content))).rejects.toThrow('caches.cutting.elements');
});

test('the search by blocks finds the elements whose boxes meet the bounds, wherever their copies have gone', async () => {
  const world = await openWorld('cpu');
  const block = hang(world, BODIES.plain);
  for (const operate of OPERATIONS.slice(0, 4)) await operate(world, block);
  const { mesh } = requireBody(world, block).hostBody.made.cuts;
  const random = seeded(0);
  const places = mesh.nodes.map(({ id, origin, rest }) => (id === origin ? rest : random.vector(0.1)));
  for (let trial = 0; trial < 50; trial++) {
    const low = random.vector(0.08);
    const high = low.map((least) => least + 0.01);
    const meets = ({ corners }, axis) =>
      corners.some(({ id }) => places[id][axis] >= low[axis]) &&
      corners.some(({ id }) => places[id][axis] <= high[axis]);
    const expected = mesh.elements.filter(
      (element) => element.cells.length > 0 && [0, 1, 2].every((axis) => meets(element, axis)),
    );
    expect(elementsWithin(mesh, places.flat(), { low, high }).map(({ id }) => id)).toEqual(
      expected.map(({ id }) => id),
    );
  }
});

test('a body that is amended in its sleep wakes', async () => {
  const world = await openWorld('cpu', { gravity: [0, 0, 0], timeStep: 1 });
  const patches = spyOnPatches();
  const block = hang(world, BODIES.plain);
  for (const turn of [0, 2]) await OPERATIONS[turn](world, block);
  await run(world, 3);
  expect(world.state(block).asleep).toBe(true);
  await OPERATIONS[4](world, block);
  expect([world.state(block).asleep, patches().length]).toEqual([false, 1]);
  world.set(block, { deformableBody: { force: [0, -1, 0] } });
  await world.step();
  expect(world.state(block).centerOfMass[1]).toBeLessThan(-1e-5);
  expect(await countCrossings(world, [block])).toBe(0);
});
