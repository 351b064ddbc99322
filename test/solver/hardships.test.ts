// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1007, 115],
  'a soft ball is thrown at the floor': [858, 112],
  'a cube hits so hard that its elements invert': [567, 113],
  'a cube is let go from twice its length': [195, 68],
  'a stiff cube is let go from a stretch': [151, 78],
  'a heavy box crushes a soft cube': [319, 85],
  'a ball is drawn across a soft block': [1543, 125],
  'a soft bar droops from its root': [680, 91],
  'a steel bar swings from one node': [3274, 187],
  'a fine sheet of paper lands on the floor': [227, 71],
  'a needle goes into a firm block': [206, 60],
  'a steel cube tumbles onto the floor': [237, 85],
  'the halves of a stiff bar fly apart': [969, 107],
  'a slab with slivers from three cuts tumbles': [388, 103],
  'rubber is squeezed in a shell of pins': [379, 98],
  'a cloth falls over a ball': [1725, 122],
  'a sheet of paper swings from two corners': [423, 60],
  'a stiff film lands on the floor': [401, 85],
  'crates fall in a heap': [647, 220],
  'a heavy crate lands on a light one': [359, 150],
  'aligned cubes meet edge to edge': [423, 88],
  'a spinning rod lands on its end': [264, 111],
  'a wall of crates is struck': [1299, 345],
  'large crates rain on each other': [720, 117],
  'a trembling ball presses a liver': [189, 66],
  'a cloth swings from two corners': [1002, 68],
  'a cube skids to a stop': [591, 98],
  'a rod of hard rubber is drawn out': [1346, 119],
  'a light die slides far out along its rail': [31, 61],
  'two light, stiff cubes whirl on a bond': [645, 137],
  'a water balloon lands': [648, 128],
  'a light, plastic bar tumbles onto the floor': [1400, 197],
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
