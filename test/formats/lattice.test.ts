// The release of format 1 wrote this snapshot. It has a surface whose lattice had a flap, cut in two and spinning, and
// before it a collider of the same mesh. The file never changes.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { DeformableBody, type Entity } from '../../engine/index.ts';
import { countCrossings, openWorld, run } from '../support/worlds.ts';

/** As that release saw them. */
const MASSES = [0.1842754666, 0.0023645927];

test('a body of format 1 keeps the lattice that it was saved with, also when it is made or saved again', async () => {
  const world = await openWorld('cpu');
  const expectWhole = async (): Promise<void> => {
    const egg = world.find('egg') as Entity;
    expect(world.pieces(egg).map(({ mass }) => mass)).toEqual(MASSES.map((mass) => expect.closeTo(mass, 8)));
    expect((await world.read(egg)).positions).toHaveLength(3 * 96);
    expect(await countCrossings(world, [egg])).toBe(0);
  };
  await world.restore(readFileSync(new URL('snapshot-1-lattice.bin', import.meta.url)));
  await expectWhole();
  // The user's own surface has no mark, and is still the same mesh.
  const { hasFlaps, ...mesh } = world.find('egg').getComponent(DeformableBody).mesh;
  expect(hasFlaps).toBe(true);
  world.set(world.find('egg') as Entity, { deformableBody: { mesh, selfContact: false } });
  await run(world, 2);
  await expectWhole();
  await world.restore(await world.snapshot());
  await expectWhole();
  await world.split(world.find('egg') as Entity);
  await world.restore(await world.snapshot());
  expect(world.pieces(world.find('egg.1') as Entity)[0].mass).toBeCloseTo(MASSES[1], 8);
});
