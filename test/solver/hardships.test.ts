// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1181, 164],
  'a soft ball is thrown at the floor': [1014, 166],
  'a cube hits so hard that its elements invert': [579, 140],
  'a cube is let go from twice its length': [215, 80],
  'a stiff cube is let go from a stretch': [199, 92],
  'a heavy box crushes a soft cube': [401, 90],
  'a ball is drawn across a soft block': [2165, 175],
  'a soft bar droops from its root': [901, 137],
  'a steel bar swings from one node': [3709, 193],
  'a fine sheet of paper lands on the floor': [223, 71],
  'a needle goes into a firm block': [206, 60],
  'a steel cube tumbles onto the floor': [258, 78],
  'the halves of a stiff bar fly apart': [924, 77],
  'a slab with slivers from three cuts tumbles': [457, 106],
  'rubber is squeezed in a shell of pins': [215, 76],
  'a cloth falls over a ball': [1715, 119],
  'a sheet of paper swings from two corners': [402, 62],
  'a stiff film lands on the floor': [403, 83],
  'crates fall in a heap': [692, 268],
  'a heavy crate lands on a light one': [244, 123],
  'aligned cubes meet edge to edge': [589, 130],
  'a spinning rod lands on its end': [299, 123],
  'a wall of crates is struck': [1211, 421],
  'large crates rain on each other': [755, 126],
  'a trembling ball presses a liver': [213, 70],
  'a cloth swings from two corners': [992, 67],
  'a cube skids to a stop': [667, 143],
  'a rod of hard rubber is drawn out': [1453, 120],
  'a light die slides far out along its rail': [32, 61],
};
/** Heaps are chaotic, so their counts move with any change. The weakest constants save little more than this. */
const ALLOWANCE = 1.2;

test.each(Object.keys(HARDSHIPS))('every step converges when %s', async (name) => {
  const world = await openWorld('cpu');
  const steer = await HARDSHIPS[name](world);
  let [iterations, rounds] = [0, 0];
  for (let step = 1; step <= 30; step++) {
    steer?.(step);
    await world.step();
    expect(world.stats.converged, `step ${step}`).toBe(true);
    iterations += world.stats.iterations;
    rounds += world.stats.sweeps;
  }
  expect(iterations).toBeLessThan(ALLOWANCE * RECORDED[name][0]);
  expect(rounds).toBeLessThan(ALLOWANCE * RECORDED[name][1]);
});
