import { describe, expect, test, vi } from 'vitest';
import { boxMesh, findCrossings, InputError, OverlapError, sheetMesh } from '../../engine/index.ts';
import {
  addCube,
  addFloor,
  BACKENDS,
  countCrossings,
  LONG_RUN_BACKENDS,
  openWorld,
  run,
  WEIGHTLESS,
} from '../support/worlds.ts';
import { addBlock, BOTTOM, expectNear, thrownBy } from './support.ts';

/** The events of one kind, with names for their entities. */
function collect(world, name) {
  const heard = [];
  world.on(name, (event) => heard.push({ ...event, entity: event.entity.name, other: event.other?.name }));
  return heard;
}

const speedOf = (world, entity) => Math.hypot(...world.state(entity).velocity);
const crossingsOf = async (world, a, b) =>
  findCrossings((await world.read(a)).surface, b && (await world.read(b)).surface);

describe('separate', () => {
  test.each(BACKENDS)('moves the newcomer the short way out, at rest, and says so, on %s', async (backend) => {
    const world = await openWorld(backend, WEIGHTLESS);
    const heard = collect(world, 'overlap');
    const first = addCube(world, [0, 0, 0], { name: 'first' });
    const second = addCube(world, [0.08, 0.011, 0.007], { name: 'second' });
    await run(world, 2);
    expect(await countCrossings(world, [first, second])).toBe(0);
    expect(heard).toMatchObject([{ entity: 'second', other: 'first', outcome: 'separated' }]);
    // They overlap by 20 mm, and the gap is 3 mm.
    expectNear(heard[0].shift, [0.025, 0, 0], 0.004);
    expectNear(world.state(first).centerOfMass, [0, 0, 0], 1e-6);
    expect(speedOf(world, second)).toBeLessThan(1e-4);
  });

  test('parts a crowd of every kind that is spawned at one place in the floor', async () => {
    const world = await openWorld('cpu');
    const crowd = [0, 1, 2].flatMap(() => [
      addCube(world, [0, 0, 0]),
      addBlock(world, [0, 0, 0]),
      addBlock(world, [0, 0, 0], { shape: { type: 'sphere', radius: 0.04 } }),
      world.spawn({ membrane: { mesh: sheetMesh({ size: 0.1, cells: 3 }) } }),
    ]);
    addFloor(world);
    await world.step();
    const faceted = crowd.filter((_, index) => index % 4 !== 2);
    expect(await countCrossings(world, faceted)).toBe(0);
    for (const body of crowd) {
      expect(world.state(body).bounds.min[1]).toBeGreaterThan(0);
      expect(speedOf(world, body)).toBeLessThan(0.3);
    }
  });

  test('lifts a body that is sunk past its middle in a floor of triangles', async () => {
    const world = await openWorld('cpu');
    world.spawn({ collider: { shape: { type: 'mesh', mesh: sheetMesh({ size: 20, cells: 1 }) } } });
    const cube = addCube(world, [0, -0.01, 0]);
    await run(world, 10);
    expect(world.state(cube).bounds.min[1]).toBeGreaterThan(0);
  });

  test('shrinks a wedged body, which grows back against the walls', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    // The walls' diagonals are out of reach, since the barrier pushes a vertex that is near one sideways.
    const walls = [-1, 1].map((side) =>
      world.spawn({ transform: { position: [side * 0.549, 0.25, 0] }, collider: { shape: { type: 'box', size: 1 } } }),
    );
    const cube = addCube(world, [0, 0, 0]);
    await run(world, 20);
    expect(await countCrossings(world, [cube, ...walls])).toBe(0);
    expectNear(world.state(cube).centerOfMass, [0, 0, 0], 1e-4);
    expect(world.state(walls[1]).contactForce[0]).toBeGreaterThan(10);
  });

  test('bends a pinned body out, and leaves its pins where they are', async () => {
    const world = await openWorld('cpu', WEIGHTLESS);
    const block = addBlock(world, [0.07, 0.2, 0], { motion: 'static' });
    const mesh = boxMesh({ size: [0.05, 0.4, 0.05], cells: [1, 8, 1] });
    const post = world.spawn({ deformableBody: { mesh, pinned: { box: { min: [-1, -1, -1], max: [1, -0.19, 1] } } } });
    await run(world, 10);
    const { positions } = await world.read(post);
    const foot = (values) => Array.from(values).filter((_, at) => mesh.positions[at - (at % 3) + 1] < -0.19);
    expectNear(foot(positions), foot(mesh.positions), 1e-7);
    expect(await countCrossings(world, [post, block])).toBe(0);
  });

  test('a driven collider with no target stays where it is moved to', async () => {
    const world = await openWorld('cpu');
    addFloor(world);
    const tool = addBlock(world, [0, 0.02, 0], { motion: 'driven' });
    await run(world, 10);
    expect(world.state(tool).position[1]).toBeGreaterThan(0.05);
    expect(Math.hypot(...world.state(tool).contactForce)).toBeLessThan(0.01);
  });
});

describe('a bonded overlap', () => {
  /** The foot of a cube is 1 cm deep in a slab, and bonded to it. */
  async function graft(backend) {
    const world = await openWorld(backend, WEIGHTLESS);
    const heard = collect(world, 'overlap');
    const mesh = boxMesh({ size: [0.6, 0.1, 0.2], cells: [12, 1, 4] });
    const bed = world.spawn({ name: 'bed', deformableBody: { mesh, pinned: BOTTOM } });
    const organ = addCube(world, [-0.21, 0.09, 0.003], { name: 'organ', cells: 4 });
    const bond = world.spawn({ attachment: { body: organ, nodes: BOTTOM, to: bed } });
    return { world, heard, bed, organ, bond };
  }

  test.each(LONG_RUN_BACKENDS)('stays where it is, unloaded, on %s', async (backend) => {
    const { world, heard, organ } = await graft(backend);
    await run(world, 2);
    expect(heard).toMatchObject([{ entity: 'organ', other: 'bed', outcome: 'held' }]);
    expectNear(world.state(organ).centerOfMass, [-0.21, 0.09, 0.003], 1e-5);
    expectNear(world.state(organ).contactForce, [0, 0, 0], 1e-6);
  });

  test('is exempt at that place alone', async () => {
    const { world, bed, organ, bond } = await graft('cpu');
    await world.step();
    world.remove(bond);
    world.set(organ, { deformableBody: { force: [0, -20, 0] } });
    await run(world, 40);
    // It sinks by up to two cells, until parts that touch no sunk vertex meet the bed.
    expect(world.state(organ).centerOfMass[1]).toBeGreaterThan(0.03);
    expect(world.state(bed).contactForce[1]).toBeCloseTo(-20, 0);
  });

  test('ends once the two have parted, also after a snapshot', async () => {
    const { world, bed, organ, bond } = await graft('cpu');
    await world.restore(await world.snapshot());
    await world.step();
    expectNear(world.state(organ).contactForce, [0, 0, 0], 1e-6);
    world.remove(bond);
    world.setVelocity(organ, [0, 0.2, 0]);
    await run(world, 20);
    world.set(organ, { deformableBody: { force: [0, -20, 0] } });
    await run(world, 30, async () => expect(await crossingsOf(world, organ, bed)).toEqual([]));
    expect(world.touching(organ).map(({ name }) => name)).toEqual(['bed']);
  });
});

test('ignore lets a body leave, and contact then holds', async () => {
  const world = await openWorld('cpu');
  const heard = collect(world, 'overlap');
  addFloor(world);
  const cube = addCube(world, [0, 0, 0], { onOverlap: 'ignore', velocity: [0, 1.5, 0] });
  await world.step();
  expect(heard).toMatchObject([{ other: 'floor', outcome: 'ignored' }]);
  expect(world.state(cube).bounds.min[1]).toBeLessThan(-0.02);
  await run(world, 40);
  expect(world.state(cube).bounds.min[1]).toBeGreaterThan(0);
});

test("error names both and the place, and a body's own choice goes before the world's", async () => {
  const world = await openWorld('cpu', { onOverlap: 'error' });
  addCube(world, [1, 0, 0], { name: 'liver' });
  const error = thrownBy(() => addCube(world, [1.09, 0.01, 0.01], { name: 'gallbladder' }));
  expect(error).toBeInstanceOf(OverlapError);
  expect(error.message).toMatch(/gallbladder.*liver.*near \(1\.0[45]/);
  expect(world.has(addCube(world, [1.09, 0, 0], { onOverlap: 'separate' }))).toBe(true);
  expect(thrownBy(() => addCube(world, [5, 0, 0], { onOverlap: 'merge' }))).toBeInstanceOf(InputError);
});

describe('a mesh that crosses itself at rest', () => {
  /** Two strips of 1 m along x. The upper one dips through the lower near x = 0, and is 5 cm above it elsewhere. */
  function crossedStrips() {
    const lower = sheetMesh({ size: [1, 0.2], cells: [10, 2] });
    const upper = sheetMesh({ size: [1, 0.13], cells: [10, 2] });
    const raised = Array.from(upper.positions, (value, at) =>
      at % 3 === 1 ? (Math.abs(upper.positions[at - 1]) < 0.01 ? -0.02 : 0.05) : value + 0.011,
    );
    const count = lower.positions.length / 3;
    return {
      mesh: {
        positions: [...lower.positions, ...raised],
        triangles: [...lower.triangles, ...Array.from(upper.triangles, (vertex) => vertex + count)],
      },
      pinned: Array.from({ length: count }, (_, node) => node),
    };
  }

  test.each(LONG_RUN_BACKENDS)('simulates with a warning, and crosses nowhere else, on %s', async (backend) => {
    const world = await openWorld(backend, { maxIterations: 20 });
    const heard = collect(world, 'warning');
    const shirt = world.spawn({ name: 'shirt', membrane: { ...crossedStrips(), velocity: [0, -1, 0] } });
    await run(world, 6, async () => {
      for (const { point } of await crossingsOf(world, shirt)) expect(Math.abs(point[0])).toBeLessThan(0.25);
    });
    expect(heard).toMatchObject([{ entity: 'shirt', message: expect.stringMatching(/shirt.*crosses itself/) }]);
    const { positions } = await world.read(shirt);
    const heights = (isWanted) => positions.filter((_, at) => at > 99 && at % 3 === 1 && isWanted(positions[at - 1]));
    // The ends have landed on the lower strip, and next to the knot it has gone through.
    expect(Math.min(...heights((x) => Math.abs(x) > 0.3))).toBeGreaterThan(0);
    expect(Math.max(...heights((x) => Math.abs(x) > 0.3))).toBeLessThan(0.03);
    expect(Math.min(...heights((x) => Math.abs(x) > 0.06 && Math.abs(x) < 0.15))).toBeLessThan(0);
  });

  test('warns on the console if nothing listens', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const world = await openWorld('cpu');
    world.spawn({ membrane: crossedStrips() });
    await run(world, 2);
    expect(warn.mock.calls).toEqual([[expect.stringContaining('crosses itself')]]);
    warn.mockRestore();
  });
});
