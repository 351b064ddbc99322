// Files of released formats. If a test here fails, mend the engine or add a migration: the files never change.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { unpackArchive } from '../../engine/archive.ts';
import { loadScene, spawnScene } from '../../engine/index.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import { BACKENDS, G, openWorld, run } from '../support/worlds.ts';
import { AFTER, BEFORE, observe, play } from './course.ts';

const beside = (name: string): URL => new URL(name, import.meta.url);
const SNAPSHOT = readFileSync(beside('snapshot-1.bin'));
/** What the release that wrote it saw, then and `AFTER` steps on, to seven digits. */
const NOTED = JSON.parse(readFileSync(beside('snapshot-1.json'), 'utf8'));

/** The path of each value of `expected` that is absent from `found`, or further from it than the tolerance. */
function missing(found, expected, tolerance: number, path = ''): string[] {
  if (typeof expected === 'object' && expected !== null)
    return found && found.length === expected.length
      ? Object.keys(expected).flatMap((key) => missing(found[key], expected[key], tolerance, `${path}.${key}`))
      : [path];
  return found === expected || Math.abs(found - expected) <= tolerance ? [] : [`${path}: ${found}, not ${expected}`];
}

test('a scene of format 1 opens, and its fields mean what they did', async () => {
  const scene = await loadScene(beside('scene-1.json'));
  const world = await openWorld('cpu', scene.world);
  const entities = spawnScene(world, scene);
  expect(entities).toHaveLength(33);
  await play(world, BEFORE);
  const seen = observe(world, entities);
  const time = BEFORE * 0.02;
  // By implicit Euler.
  const fall = (time * (time + 0.02)) / 2;
  const closedForms = {
    block: { masses: [1000 * 0.06 ** 3] },
    lump: { masses: [(1000 * 0.04 ** 3) / 6], center: [2.41, 0.21, 0.01] },
    ghost: { center: [2 + fall, 0.2 - G * fall, 2] },
    rotor: { coordinate: [time] },
    rail: { coordinate: [0.05] },
    knob: { center: [0.5, 0.61, 2] },
    cautery: { coordinate: [-0.02] },
    glue: { bonded: [1] },
    halo: { sensed: [1] },
    spare: { center: [3, 0.5, 2] },
  };
  // Drives and joints give by a fraction of a millimetre.
  expect(missing(seen, closedForms, 5e-4)).toEqual([]);
  // The recording did nothing to these before its snapshot.
  const untouched = 'knife organ needle clay muscle putty kidney balloon bladder rope tag pendulum'.split(' ');
  expect(untouched.flatMap((name) => missing(seen[name], NOTED.saved[name], 1e-3, name))).toEqual([]);
  expect(world.state(world.find('knife')).contactForce[1]).toBeCloseTo(1, 1);
});

test.each(BACKENDS)('a snapshot of format 1 opens whole on %s', async (backend) => {
  const world = await openWorld(backend);
  const entities = await world.restore(SNAPSHOT);
  expect(entities.map(({ name }) => name)).toEqual(Object.keys(NOTED.saved));
  expect([world.timeStep, world.stats.step]).toEqual([0.02, BEFORE]);
  expect(missing(observe(world, entities), NOTED.saved, 1e-6)).toEqual([]);

  // Saving it again gives all that it held. Once there is a newer format, compare with the migrated content.
  const [old, again] = [SNAPSHOT, await world.snapshot()].map(
    (bytes) => unpackArchive(bytes, SNAPSHOT_VERSION).content,
  );
  expect(missing(again, old, 0).slice(0, 10)).toEqual([]);
});

test('it goes on as it did when it was written', async () => {
  const world = await openWorld('cpu');
  const entities = await world.restore(SNAPSHOT);
  await play(world, AFTER);
  // A better solver may stop elsewhere within its tolerance. Lost history or velocity moves things by millimetres.
  expect(missing(observe(world, entities), NOTED.later, 5e-4)).toEqual([]);
  expect(world.state(world.find('knife')).contactForce[1]).toBeCloseTo(1, 1);
  // The cutting force, and the shaft's friction over its depth.
  const { resistance, depth } = world.needleState(world.find('needle'));
  expect(resistance).toBeCloseTo(0.1 + 5 * depth, 1);
});

test('so does one of the generalized-alpha integrator', async () => {
  const world = await openWorld('cpu');
  const entities = await world.restore(readFileSync(beside('snapshot-1-lively.bin')));
  await run(world, AFTER);
  expect(missing(observe(world, entities), NOTED.lively, 5e-4)).toEqual([]);
});
