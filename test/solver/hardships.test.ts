// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1094, 178],
  'a soft ball is thrown at the floor': [934, 173],
  'a cube hits so hard that its elements invert': [604, 174],
  'a cube is let go from twice its length': [196, 84],
  'a stiff cube is let go from a stretch': [165, 85],
  'a heavy box crushes a soft cube': [357, 91],
  'a ball is drawn across a soft block': [2196, 182],
  'a soft bar droops from its root': [789, 139],
  'a steel bar swings from one node': [3352, 191],
  'a fine sheet of paper lands on the floor': [212, 76],
  'a needle goes into a firm block': [202, 60],
  'a steel cube tumbles onto the floor': [241, 90],
  'the halves of a stiff bar fly apart': [1030, 115],
  'a slab with slivers from three cuts tumbles': [413, 119],
  'rubber is squeezed in a shell of pins': [227, 82],
  'a cloth falls over a ball': [1790, 133],
  'a sheet of paper swings from two corners': [404, 61],
  'a stiff film lands on the floor': [426, 100],
  'crates fall in a heap': [619, 272],
  'a heavy crate lands on a light one': [287, 153],
  'aligned cubes meet edge to edge': [452, 123],
  'a spinning rod lands on its end': [256, 113],
  'a wall of crates is struck': [1162, 446],
  'large crates rain on each other': [661, 120],
  'a trembling ball presses a liver': [187, 64],
  'a cloth swings from two corners': [991, 67],
  'a cube skids to a stop': [620, 152],
  'a rod of hard rubber is drawn out': [757, 92],
  'a light die slides far out along its rail': [31, 61],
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
