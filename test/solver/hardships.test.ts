// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1058, 163],
  'a soft ball is thrown at the floor': [945, 158],
  'a cube hits so hard that its elements invert': [598, 160],
  'a cube is let go from twice its length': [199, 80],
  'a stiff cube is let go from a stretch': [172, 87],
  'a heavy box crushes a soft cube': [371, 90],
  'a ball is drawn across a soft block': [2151, 169],
  'a soft bar droops from its root': [873, 137],
  'a steel bar swings from one node': [3534, 185],
  'a fine sheet of paper lands on the floor': [211, 75],
  'a needle goes into a firm block': [207, 60],
  'a steel cube tumbles onto the floor': [265, 86],
  'the halves of a stiff bar fly apart': [921, 77],
  'a slab with slivers from three cuts tumbles': [421, 107],
  'rubber is squeezed in a shell of pins': [229, 80],
  'a cloth falls over a ball': [1853, 128],
  'a sheet of paper swings from two corners': [406, 64],
  'a stiff film lands on the floor': [374, 96],
  'crates fall in a heap': [697, 277],
  'a heavy crate lands on a light one': [226, 120],
  'aligned cubes meet edge to edge': [507, 129],
  'a spinning rod lands on its end': [272, 119],
  'a wall of crates is struck': [1205, 424],
  'large crates rain on each other': [743, 117],
  'a trembling ball presses a liver': [190, 67],
  'a cloth swings from two corners': [992, 67],
  'a cube skids to a stop': [585, 133],
  'a rod of hard rubber is drawn out': [1434, 120],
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
