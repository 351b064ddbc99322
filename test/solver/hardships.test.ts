// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1153, 178],
  'a soft ball is thrown at the floor': [942, 172],
  'a cube hits so hard that its elements invert': [605, 171],
  'a cube is let go from twice its length': [196, 84],
  'a stiff cube is let go from a stretch': [155, 78],
  'a heavy box crushes a soft cube': [361, 92],
  'a ball is drawn across a soft block': [2080, 170],
  'a soft bar droops from its root': [789, 139],
  'a steel bar swings from one node': [3465, 192],
  'a fine sheet of paper lands on the floor': [218, 70],
  'a needle goes into a firm block': [206, 60],
  'a steel cube tumbles onto the floor': [238, 86],
  'the halves of a stiff bar fly apart': [978, 106],
  'a slab with slivers from three cuts tumbles': [402, 107],
  'rubber is squeezed in a shell of pins': [215, 79],
  'a cloth falls over a ball': [1613, 117],
  'a sheet of paper swings from two corners': [433, 61],
  'a stiff film lands on the floor': [365, 84],
  'crates fall in a heap': [717, 270],
  'a heavy crate lands on a light one': [246, 118],
  'aligned cubes meet edge to edge': [436, 121],
  'a spinning rod lands on its end': [301, 118],
  'a wall of crates is struck': [1192, 418],
  'large crates rain on each other': [721, 120],
  'a trembling ball presses a liver': [190, 67],
  'a cloth swings from two corners': [1002, 68],
  'a cube skids to a stop': [635, 154],
  'a rod of hard rubber is drawn out': [1342, 119],
  'a light die slides far out along its rail': [31, 61],
  'two light, stiff cubes whirl on a bond': [644, 135],
  'a water balloon lands': [675, 138],
  'a light, plastic bar tumbles onto the floor': [1488, 209],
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
