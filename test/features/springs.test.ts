// Adds a kind of body to a copy of the project, with no edit to the engine but its registration, and builds that.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { openAnyDevice } from '../../engine/compute/webgpu/device.ts';
import { addCube, addFloor, countCrossings, G, run } from '../support/worlds.ts';
import { drawnVertices } from '../three/support.ts';

const root = mkdtempSync(join(tmpdir(), 'palpate-springs-'));
let palpate: typeof import('../../engine/index.ts');
let Stage: typeof import('../../engine/three/index.ts').Stage;

function register(file: string, name: string, from: string): void {
  const path = join(root, 'engine/features', file);
  const listed = readFileSync(path, 'utf8').replace('[] = [', `[] = [${name},`);
  writeFileSync(path, `import { ${name} } from './springs/${from}';\n${listed}`);
}

beforeAll(async () => {
  for (const path of ['engine', 'kernels', 'xr', 'package.json', 'tsconfig.json', 'tsdown.config.ts'])
    cpSync(path, join(root, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(root, 'node_modules'), 'junction');
  for (const file of ['feature.ts', 'terms.ts', 'springs.wgsl'])
    cpSync(
      `test/features/springs/${file}`,
      join(root, file.endsWith('.ts') ? 'engine' : 'kernels', 'features/springs', file),
    );
  register('index.ts', 'springFeature', 'feature.ts');
  register('physics.ts', 'springPhysics', 'terms.ts');
  for (const command of ['tsx/dist/cli.mjs kernels/build/main.ts', 'tsdown/dist/run.mjs --no-dts'])
    execFileSync(process.execPath, `node_modules/${command}`.split(' '), { cwd: root, stdio: 'pipe' });
  const load = (entry: string) => import(pathToFileURL(join(root, 'dist', entry)).href);
  [palpate, { Stage }] = await Promise.all([load('index.js'), load('three.js')]);
});

afterAll(() => rmSync(root, { recursive: true }));

async function open(options = {}) {
  const world = await palpate.createWorld({ backend: 'cpu', ...options });
  onTestFinished(() => world.dispose());
  return world;
}

/** A body of springs, of 2 kg, falls on a solid of 1 kg that stands on the floor. */
function stack(world) {
  addFloor(world);
  const solid = addCube(world, [0, 0.055, 0], { material: { youngsModulus: 1e6 } });
  const springs = world.spawn({
    transform: { position: [0.005, 0.2, 0], scale: 0.8 },
    springs: { mesh: palpate.boxMesh({ size: 0.1, cells: 2 }), mass: 2, stiffness: 5000 },
  });
  return { solid, springs };
}

const positionsOf = async (world, entity) => (await world.read(entity)).positions;

test('it hangs as its closed form says, and stores that energy', async () => {
  const world = await open();
  // A regular tetrahedron, with its apex below. Each of three springs holds that with 2/3 of its stiffness.
  const radius = 0.1 / Math.sqrt(3);
  const base = [0, 1, 2].flatMap((k) => [
    radius * Math.cos((2 * Math.PI * k) / 3),
    0,
    radius * Math.sin((2 * Math.PI * k) / 3),
  ]);
  const mesh = { positions: [...base, 0, -0.1 * Math.sqrt(2 / 3), 0], tetrahedra: [0, 1, 2, 3] };
  const body = world.spawn({ springs: { mesh, pinned: [0, 1, 2], mass: 4, stiffness: 10_000 } });
  await run(world, 60);
  const sag = G / (2 * 10_000);
  // The springs turn as it sags, which stiffens them by 0.3%.
  expect((mesh.positions[10] - (await positionsOf(world, body))[10]) / sag).toBeCloseTo(1, 2);
  expect((await world.energy(body)).elastic / ((G * sag) / 2)).toBeCloseTo(1, 1);
});

test('it collides, comes to rest on another body, sleeps and wakes', async () => {
  const world = await open();
  const { solid, springs } = stack(world);
  await run(world, 150, async () => expect(await countCrossings(world, [solid, springs])).toBe(0));
  expect(world.touching(springs)).toEqual([solid]);
  expect(world.state(springs).asleep).toBe(true);
  expect(world.state(springs).contactForce[1] / (2 * G)).toBeCloseTo(1, 2);
  expect(world.raycast([0, 1, 0], [0, -1, 0]).entity).toBe(springs);
  world.applyImpulse(springs, [0, 2, 0]);
  await world.step();
  expect(world.state(springs)).toMatchObject({
    asleep: false,
    velocity: { 1: expect.toSatisfy((speed) => speed > 0.7) },
  });
});

test('its fields are checked and changed like any other', async () => {
  const world = await open();
  const { springs } = stack(world);
  expect(() => world.set(springs, { springs: { stiffness: -1 } })).toThrow(/springs.stiffness is -1/);
  expect(() => world.set(springs, { springs: { stifness: 1 } })).toThrow(/did you mean 'stiffness'/);
  world.set(springs, { springs: { mass: 5 } });
  expect((await world.read(springs)).mass).toBeCloseTo(5, 5);
});

test('it is drawn where it is', async () => {
  const world = await open();
  const { springs } = stack(world);
  const stage = new Stage(world);
  onTestFinished(() => stage.dispose());
  const mesh = stage.show(springs);
  await run(world, 30);
  stage.sync();
  const heights = drawnVertices(mesh).map(({ y }) => y);
  const { min, max } = world.state(springs).bounds;
  expect(max[1]).toBeLessThan(0.22);
  expect([Math.min(...heights), Math.max(...heights)]).toEqual([expect.closeTo(min[1], 5), expect.closeTo(max[1], 5)]);
});

test('it takes the same course in a worker, and from a snapshot', async () => {
  const [world, remote, restored] = [await open(), await open({ worker: true }), await open({ worker: true })];
  const [{ springs }, twin] = [stack(world), stack(remote)];
  for (const each of [world, remote]) await run(each, 8);
  expect(await positionsOf(remote, twin.springs)).toEqual(await positionsOf(world, springs));
  const [, , again] = await restored.restore(await world.snapshot());
  for (const each of [world, restored]) await run(each, 8);
  expect(await positionsOf(restored, again)).toEqual(await positionsOf(world, springs));
});

test('it runs on WebGPU, and goes on when the device is lost', async () => {
  const { device, release } = await openAnyDevice();
  const [world, steady] = [await open({ backend: 'webgpu', gpuDevice: device }), await open()];
  const [{ solid, springs }, twin] = [stack(world), stack(steady)];
  const losses = [];
  world.on('deviceLost', (event) => losses.push(event));
  await run(world, 8);
  expect(world.touching(springs)).toEqual([solid]);
  release();
  await device.lost;
  await run(world, 60, async () => expect(await countCrossings(world, [solid, springs])).toBe(0));
  await run(steady, 68);
  expect(losses).toHaveLength(1);
  expect(world.state(springs).centerOfMass[1]).toBeCloseTo(steady.state(twin.springs).centerOfMass[1], 3);
});
