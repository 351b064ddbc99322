// What the first release did, and the features' hooks must go on doing.

import { expect, test } from 'vitest';
import { InputError, Needle } from '../../engine/index.ts';
import { openWorld } from '../support/worlds.ts';
import { BOX, stepDuring, thrownBy } from './support.ts';

const STRAND = { mesh: { positions: [0, 0.1, 0, 0, 0.05, 0, 0, 0, 0] } };

test('a strand beside a collider is refused by the name of the strand', async () => {
  const world = await openWorld('cpu');
  const error = thrownBy(() => world.spawn({ strand: STRAND, collider: { shape: BOX } }));
  expect(error).toBeInstanceOf(InputError);
  expect(error.field).toBe('strand');
});

test('a needle whose component is replaced around a step still reports that step', async () => {
  const world = await openWorld('cpu');
  const needle = world.spawn({ strand: STRAND, needle: {} });
  await stepDuring(world, () => needle.removeComponent(Needle));
  needle.addComponent(Needle);
  const { positions } = await world.read(needle);
  expect(positions[7]).toBeLessThan(-1e-3);
  expect(world.needleState(needle).tip[1]).toBeCloseTo(positions[7], 6);
});
