import { describe, expect, test } from 'vitest';
import { packArchive, unpackArchive } from '../../engine/archive.ts';
import { BodyState, hollowSphereMesh, SnapshotError, sheetMesh } from '../../engine/index.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import { addCube, addFloor, LONG_RUN_BACKENDS, openRig, openWorld, run } from '../support/worlds.ts';
import { addBlock, listen, TOP } from './support.ts';

const isEqual = (a, b) => Buffer.compare(a, b) === 0;

/** Has every feature, and a past that leaves gaps in the tables. */
async function buildFair(world) {
  world.setAir({ wind: [2, 0, 0] });
  const early = addCube(world, [-3, 1, 0]);
  addFloor(world);
  const jelly = addCube(world, [0, 0.06, 0], { name: 'jelly', velocity: [0.5, -1, 0], torque: [0, 0.05, 0] });
  addBlock(world, [0.02, 0.18, 0], { name: 'ball', shape: { type: 'sphere', radius: 0.04 } });
  const tool = addBlock(world, [1, 0.5, 0], { name: 'tool', motion: 'driven' });
  addBlock(world, [1.05, 0.52, 0.01], {
    name: 'wheel',
    joint: { type: 'hinge', to: tool, motor: { speed: 2, maxForce: 1 } },
  });
  const load = addCube(world, [1, 0.3, 0], { name: 'load', cells: 1 });
  const hook = world.spawn({
    name: 'hook',
    attachment: { body: load, nodes: TOP, to: tool, stiffness: 500, breakForce: 6 },
  });
  const flag = world.spawn({
    name: 'flag',
    transform: { position: [2, 1, 0] },
    membrane: { mesh: sheetMesh({ size: 0.2, cells: 2 }) },
  });
  world.setTargets(flag, { nodes: Uint16Array.of(0), positions: [1.9, 1, -0.1] });
  world.spawn({ name: 'line', attachment: { body: flag, nodes: [8], to: jelly, stiffness: 1 } });
  const balloon = { mesh: hollowSphereMesh({ radius: 0.05, cells: 1 }), pressure: { type: 'gas', pressure: 100 } };
  world.spawn({ name: 'balloon', transform: { position: [3, 0.06, 0] }, membrane: balloon });
  const sleeper = addCube(world, [4, 1, 0], { name: 'sleeper', cells: 1, angularVelocity: [0, 3, 0] });
  world.spawn({ name: 'eye', sensor: { shape: { type: 'sphere', radius: 0.2 }, on: tool } });
  world.setTarget(tool, { position: [1, 0.505, 0], rotation: [0, 0.1, 0, 1] });
  await run(world, 2);
  world.remove(early);
  world.release(hook, [2]);
  world.set(sleeper, { enabled: false });
  world.set(jelly, { deformableBody: { material: { youngsModulus: 5e4 } } });
  await run(world, 2);
}

async function play(world, heard) {
  heard.length = 0;
  world.applyImpulse(world.find('load'), [0, -2, 0]);
  await run(world, 2);
  world.remove(world.find('ball'));
  addCube(world, [0, 0.2, 0], { name: 'late', cells: 1, velocity: [0, -2, 0] });
  world.set(world.find('sleeper'), { enabled: true });
  world.setTarget(world.find('tool'), { position: [1, 0.7, 0] });
  await run(world, 5);
  const names = ['jelly', 'tool', 'wheel', 'load', 'flag', 'balloon', 'sleeper', 'late'];
  const readings = await Promise.all(names.map((name) => world.read(world.find(name))));
  return { readings, heard: [...heard], energy: await world.energy(), joint: world.jointState(world.find('wheel')) };
}

describe.each(LONG_RUN_BACKENDS)('on %s', (backend) => {
  test.each([{}, { integrator: 'generalized-alpha' }, { solver: 'projective', maxIterations: 20 }])(
    'with %j, every feature replays to the bit, in the same world and a new one',
    async (options) => {
      const [world, fresh] = [await openWorld(backend, options), await openWorld(backend, { timeStep: 0.1 })];
      await buildFair(world);
      const [heard, heardAfresh] = [listen(world), listen(fresh)];
      const bytes = await world.snapshot();
      const first = await play(world, heard);
      for (const name of ['bondBreak', 'sensorExit', 'contactBegin']) expect(first.heard.join()).toContain(name);
      await world.restore(bytes);
      expect(isEqual(await world.snapshot(), bytes)).toBe(true);
      expect(await play(world, heard)).toEqual(first);
      addCube(fresh, [0, 0.06, 0], { cells: 3 });
      await fresh.step();
      await fresh.restore(bytes.buffer);
      expect(await play(fresh, heardAfresh)).toEqual(first);
    },
  );
});

test('survivors keep their handles, the dead get new ones, and newcomers go', async () => {
  const world = await openWorld('cpu');
  const [kept, lost] = ['kept', 'lost'].map((name, x) => addCube(world, [x, 0, 0], { name }));
  const own = world.createEntity('camera');
  const bytes = await world.snapshot();
  world.set(kept, { name: 'renamed', membrane: {} });
  world.remove(lost);
  const late = addCube(world, [1, 0, 0]);
  await world.step();
  const [first, second] = await world.restore(bytes);
  expect(first).toBe(kept);
  expect([kept.name, second.name, kept.getComponent(BodyState).step, world.stats.step]).toEqual(['kept', 'lost', 0, 0]);
  expect([lost, late, second, own].map((entity) => world.has(entity))).toEqual([false, false, true, true]);
  expect((await world.restore(bytes))[1]).toBe(second);
});

test('what is done while a snapshot waits for the device comes after it', async () => {
  const { world, device } = await openRig('cpu');
  await buildFair(world);
  const meddle = () => {
    world.remove(world.find('balloon'));
    world.remove(world.find('line'));
    world.release(world.find('hook'), [3]);
    addCube(world, [3, 0.06, 0], { name: 'balloon' });
    world.set(world.find('jelly'), { deformableBody: { force: [1, 0, 0] } });
    world.setAir({ density: 3 });
  };
  const calm = await world.snapshot();
  const submit = device.submit.bind(device);
  device.submit = (...work) => {
    device.submit = submit;
    return submit(...work).then(meddle);
  };
  const heard = listen(world);
  expect(isEqual(await world.snapshot(), calm)).toBe(true);
  const first = await play(world, heard);
  await world.restore(calm);
  meddle();
  expect(await play(world, heard)).toEqual(first);
});

describe('a bad snapshot is refused, and changes nothing', () => {
  test('if it is damaged, cut short or newer', async () => {
    const world = await openWorld('cpu');
    const cube = addCube(world, [0, 0, 0]);
    const bytes = await world.snapshot();
    await world.step();
    const present = await world.snapshot();
    for (const [bad, message] of [
      [bytes.map((byte, index) => byte ^ Number(index === 999)), 'damaged'],
      [bytes.subarray(0, -1), 'truncated'],
      [new Uint8Array(), 'truncated'],
      [new TextEncoder().encode('{"version":1}'), 'not a Palpate snapshot'],
      [packArchive(SNAPSHOT_VERSION + 1, {}), 'newer'],
      [packArchive(SNAPSHOT_VERSION, null), 'valid world'],
    ])
      await expect(world.restore(bad)).rejects.toMatchObject({
        name: 'SnapshotError',
        message: expect.stringContaining(message),
      });
    expect([world.has(cube), isEqual(await world.snapshot(), present)]).toEqual([true, true]);
  });

  test('if any one value is of the wrong kind; and without any one, it is refused or runs', async () => {
    const world = await openWorld('cpu');
    const tool = addBlock(world, [0, 0.2, 0], { motion: 'driven' });
    addBlock(world, [0, 0.25, 0.01], { joint: { type: 'hinge', to: tool } });
    world.set(addCube(world, [0, 0, 0], { cells: 1 }), { attachment: { nodes: [2], to: tool } });
    world.spawn({ sensor: { shape: { type: 'sphere' }, on: tool } });
    await world.step();
    const bytes = await world.snapshot();
    const { content } = unpackArchive(bytes, SNAPSHOT_VERSION);
    const accepted = [];
    async function spoil(parent, path) {
      for (const [key, value] of Object.entries(parent)) {
        for (const bad of [undefined, Number.NaN]) {
          parent[key] = ArrayBuffer.isView(value) && bad !== undefined ? Float64Array.from(value).fill(bad) : bad;
          const error = await world.restore(packArchive(SNAPSHOT_VERSION, content)).then(
            () => {},
            (thrown) => thrown,
          );
          parent[key] = value;
          if (error) {
            expect(error, `${path}.${key}`).toBeInstanceOf(SnapshotError);
            continue;
          }
          if (bad !== undefined && (typeof value !== 'object' || Object.keys(value).length > 0))
            accepted.push(`${path}.${key}`);
          await world.step();
          expect((await world.energy()).kinetic, `${path}.${key}`).toBeLessThan(Infinity);
          await world.restore(bytes);
        }
        const isVector = typeof value[0] === 'number' && value.length > 2;
        if (typeof value === 'object' && !isVector && !ArrayBuffer.isView(value)) await spoil(value, `${path}.${key}`);
      }
    }
    await spoil(content, '');
    // Nothing reads a solid's triangles, or a selection once its bonds are made. A cache whose revision is not known is
    // passed over, and the rows of any other are checked.
    const isUnread = /mesh.triangles|attachment.nodes|^.caches(.\w+(.revision|.entities)?)?$/;
    expect(accepted.filter((path) => !isUnread.test(path))).toEqual([]);
    expect(isEqual(await world.snapshot(), bytes)).toBe(true);
  });
});
