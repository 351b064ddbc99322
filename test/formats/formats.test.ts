// Files of released formats. If a test here fails, mend the engine or add a migration: the files never change.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { unpackArchive } from '../../engine/archive.ts';
import { loadScene, spawnScene } from '../../engine/index.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import { migrate } from '../../engine/world/snapshot/migrations.ts';
import { sum } from '../support/geometry.ts';
import { BACKENDS, countCrossings, G, openWorld, run } from '../support/worlds.ts';
import { AFTER, BEFORE, observe, play } from './course.ts';

const beside = (name: string): URL => new URL(name, import.meta.url);
const VERSIONS = Array.from({ length: SNAPSHOT_VERSION }, (_, index) => index + 1);
/** What the release that wrote a snapshot saw in it, to seven digits. */
const notedIn = (version: number) => JSON.parse(readFileSync(beside(`snapshot-${version}.json`), 'utf8')).saved;

/** The path of each value of `expected` that is absent from `found`, or further from it than the tolerance. */
function missing(found, expected, tolerance: number, path = ''): string[] {
  if (typeof expected === 'object' && expected !== null)
    return found && found.length === expected.length
      ? Object.keys(expected).flatMap((key) => missing(found[key], expected[key], tolerance, `${path}.${key}`))
      : [path];
  return found === expected || Math.abs(found - expected) <= tolerance ? [] : [`${path}: ${found}, not ${expected}`];
}

/** Drives and joints give by a fraction of a millimetre. */
const GIVE = 5e-4;
/** In metres: the widest default gap among the scene's resting bodies is 1.8 mm. */
const NEAR = 2e-3;

/** What any sound solver finds after so many steps. */
function closedForms(steps: number) {
  const time = steps * 0.02;
  // By implicit Euler, which the scene names.
  const fall = (time * (time + 0.02)) / 2;
  return {
    lump: { masses: [(1000 * 0.04 ** 3) / 6], center: [2.41, 0.21, 0.01] },
    ghost: { center: [2 + fall, 0.2 - G * fall, 2] },
    rotor: { coordinate: [time] },
    rail: { coordinate: [0.05] },
    knob: { center: [0.5, 0.61, 2] },
    cautery: { coordinate: [-0.02] },
    halo: { sensed: [1] },
    spare: { center: [3, 0.5, 2] },
  };
}

/** A pendulum of 0.2062 m: how far its bob is from the anchor, and its energy for each kilogram above the lowest point. */
function swingOf(world) {
  const { centerOfMass, velocity, angularVelocity } = world.state(world.find('pendulum'));
  const length = Math.hypot(centerOfMass[0] - 1, centerOfMass[1] - 0.5, centerOfMass[2] - 2);
  const kinetic = (Math.hypot(...velocity) ** 2 + 0.4 * (0.02 * Math.hypot(...angularVelocity)) ** 2) / 2;
  return { length, energy: kinetic + G * (centerOfMass[1] - 0.5 + length) };
}

test('a scene of format 1 opens, and its fields mean what they did', async () => {
  const scene = await loadScene(beside('scene-1.json'));
  const world = await openWorld('cpu', scene.world);
  const entities = spawnScene(world, scene);
  expect(entities).toHaveLength(33);
  await play(world, BEFORE);
  const seen = observe(world, entities);
  expect(missing(seen, closedForms(BEFORE), GIVE)).toEqual([]);
  expect(missing(seen, { block: { masses: [1000 * 0.06 ** 3] }, glue: { bonded: [1] } }, GIVE)).toEqual([]);
  // The recording did nothing to these before its snapshot. Another solver or contact gap may move them, but by far
  // less than a field that was misread would.
  const untouched = 'knife organ needle clay muscle putty kidney balloon bladder rope tag pendulum'.split(' ');
  expect(untouched.flatMap((name) => missing(seen[name], notedIn(1)[name], NEAR, name))).toEqual([]);
  expect(world.state(world.find('knife')).contactForce[1]).toBeCloseTo(1, 1);
});

describe.each(VERSIONS)('a snapshot of format %i', (version) => {
  const bytes = readFileSync(beside(`snapshot-${version}.bin`));
  const saved = notedIn(version);

  test.each(BACKENDS)('opens whole on %s', async (backend) => {
    const world = await openWorld(backend);
    const entities = await world.restore(bytes);
    expect(entities.map(({ name }) => name)).toEqual(Object.keys(saved));
    expect([world.timeStep, world.stats.step]).toEqual([0.02, BEFORE]);
    expect(missing(observe(world, entities), saved, 1e-6)).toEqual([]);

    // Saving it again gives all of its state, to the last bit. Its caches are no part of the promise.
    const old = migrate(unpackArchive(bytes, SNAPSHOT_VERSION).content, version);
    const again = unpackArchive(await world.snapshot(), SNAPSHOT_VERSION).content;
    expect(missing(again.state, old.state, 0).slice(0, 10)).toEqual([]);
  });

  test('goes on as physics demands', async () => {
    const world = await openWorld('cpu');
    const entities = await world.restore(bytes);
    const before = swingOf(world);
    const resting = ['clay', 'balloon', 'scan', 'scan.1'].map((name) => world.find(name));
    const apart = [...resting, ...['block', 'flag', 'pad', 'tag', 'beam'].map((name) => world.find(name))];
    for (let step = 0; step < AFTER; step++) {
      await play(world, 1);
      expect(await countCrossings(world, apart)).toBe(0);
    }
    const seen = observe(world, entities);
    expect(missing(seen, closedForms(BEFORE + AFTER), GIVE)).toEqual([]);
    for (const [name, { masses, bonded }] of Object.entries(saved)) {
      if (masses) expect(sum(seen[name].masses) / sum(masses), name).toBeCloseTo(1, 4);
      if (bonded) expect(seen[name].bonded[0], name).toBeCloseTo(bonded[0], 6);
    }
    // The clay keeps its dent, and nothing on the floor sinks or leaps.
    for (const entity of resting) {
      const { bounds } = world.state(entity);
      expect(bounds.min[1], entity.name).toBeGreaterThan(0);
      expect(Math.abs(bounds.max[1] - saved[entity.name].max[1]), entity.name).toBeLessThan(NEAR);
    }
    // Implicit Euler takes (omega h)^2 = 2% of a swing's energy in each step, and may never add any.
    expect(swingOf(world).length).toBeCloseTo(before.length, 3);
    expect(swingOf(world).energy / before.energy).toSatisfy((kept) => kept > 0.98 ** (1.5 * AFTER) && kept < 1);
    expect(world.state(world.find('knife')).contactForce[1]).toBeCloseTo(1, 1);
    // The cutting force, and the shaft's friction over its depth.
    const { resistance, depth } = world.needleState(world.find('needle'));
    expect(depth - saved.needle.depth[0]).toSatisfy((gained) => Math.abs(gained - 0.001 * AFTER) < NEAR);
    expect(resistance).toBeCloseTo(0.1 + 5 * depth, 1);
  });

  test('of the generalized-alpha integrator keeps its state, and its swing', async () => {
    const lively = readFileSync(beside(`snapshot-${version}-lively.bin`));
    const world = await openWorld('cpu');
    await world.restore(lively);
    const old = migrate(unpackArchive(lively, SNAPSHOT_VERSION).content, version);
    expect(missing(unpackArchive(await world.snapshot(), SNAPSHOT_VERSION).content.state, old.state, 0)).toEqual([]);
    const before = swingOf(world);
    await run(world, AFTER);
    expect(swingOf(world).energy / before.energy).toBeCloseTo(1, 1);
  });
});

test('the migration from format 1 drops no number', () => {
  const { content } = unpackArchive(readFileSync(beside('snapshot-1.bin')), SNAPSHOT_VERSION);
  const leavesOf = (value): unknown[] =>
    typeof value !== 'object' || value === null || ArrayBuffer.isView(value)
      ? [value]
      : Object.values(value).flatMap(leavesOf);
  const kept = new Set(leavesOf(migrate(content, 1)));
  // Only a driven collider has any use for its target.
  for (const { body, description } of content.entities)
    if (body && description.collider?.motion !== 'driven') body.target = {};
  expect(leavesOf(content).filter((leaf) => !kept.has(leaf))).toEqual([]);
});
