// Makes the snapshot of a new format, and notes what it holds: npx tsx test/formats/record.ts
// It refuses to replace the files of a format that has them.
import { writeFileSync } from 'node:fs';
import { createWorld, loadScene, spawnScene } from '../../engine/index.ts';
import { SNAPSHOT_VERSION } from '../../engine/world/snapshot/format.ts';
import { BEFORE, observe, operate, play } from './course.ts';

const beside = (name: string): URL => new URL(name, import.meta.url);

const scene = await loadScene(beside('scene-1.json'));
const world = await createWorld(scene.world);
spawnScene(world, scene);
await play(world, BEFORE - 5);
await operate(world);
await play(world, 5);
const bytes = await world.snapshot();
const entities = await world.restore(bytes);
const saved = observe(world, entities);
world.dispose();

// The other integrator has a history of its own.
const other = await createWorld({ ...scene.world, integrator: 'generalized-alpha', liveliness: 0.9 });
spawnScene(other, { entities: scene.entities.filter(({ name }) => /muscle|pendulum/.test(name)) });
for (let step = 0; step < 3; step++) await other.step();
const livelyBytes = await other.snapshot();
other.dispose();

const noted = JSON.stringify({ saved }, (_, value) =>
  typeof value === 'number' ? Number(value.toPrecision(7)) : value,
);
for (const [ending, content] of Object.entries({ '.bin': bytes, '-lively.bin': livelyBytes, '.json': noted }))
  writeFileSync(beside(`snapshot-${SNAPSHOT_VERSION}${ending}`), content, { flag: 'wx' });
