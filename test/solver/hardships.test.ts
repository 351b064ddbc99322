// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [1009, 114],
  'soft balls crash into each other': [1252, 176],
  'a column of crates lands': [166, 93],
  'nearly incompressible cubes land on each other': [1207, 129],
  'a soft ball is thrown at the floor': [903, 116],
  'a cube hits so hard that its elements invert': [619, 136],
  'a cube is let go from twice its length': [187, 69],
  'a stiff cube is let go from a stretch': [151, 78],
  'a heavy box crushes a soft cube': [319, 85],
  'a ball is drawn across a soft block': [1562, 128],
  'a soft bar droops from its root': [680, 91],
  'a steel bar swings from one node': [3274, 187],
  'a fine sheet of paper lands on the floor': [217, 70],
  'a needle goes into a firm block': [208, 60],
  'a steel cube tumbles onto the floor': [233, 87],
  'the halves of a stiff bar fly apart': [969, 107],
  'a slab with slivers from three cuts tumbles': [402, 107],
  'rubber is squeezed in a shell of pins': [379, 98],
  'a cloth falls over a ball': [1812, 126],
  'a sheet of paper swings from two corners': [423, 60],
  'a stiff film lands on the floor': [363, 84],
  'crates fall in a heap': [659, 264],
  'a heavy crate lands on a light one': [280, 147],
  'aligned cubes meet edge to edge': [425, 94],
  'a spinning rod lands on its end': [282, 118],
  'a wall of crates is struck': [1422, 592],
  'large crates rain on each other': [726, 120],
  'a trembling ball presses a liver': [189, 66],
  'a cloth swings from two corners': [1002, 68],
  'a cube skids to a stop': [619, 101],
  'a rod of hard rubber is drawn out': [1346, 119],
  'a light die slides far out along its rail': [31, 61],
  'two light, stiff cubes whirl on a bond': [645, 137],
  'a water balloon lands': [675, 138],
  'a light, plastic bar tumbles onto the floor': [1425, 198],
};
/** Heaps are chaotic, so their counts move with any change. Over all the scenes that averages out. */
const ALLOWANCE = 1.2;
const MEAN_ALLOWANCE = 1.03;

const counted = new Map();

function countsOf(name) {
  if (!counted.has(name)) counted.set(name, count(name));
  return counted.get(name);
}

async function count(name) {
  const world = await openWorld('cpu');
  const steer = await HARDSHIPS[name](world);
  const counts = { iterations: 0, rounds: 0, cappedSteps: [] };
  for (let step = 1; step <= 30; step++) {
    steer?.(step);
    await world.step();
    if (!world.stats.converged) counts.cappedSteps.push(step);
    counts.iterations += world.stats.iterations;
    counts.rounds += world.stats.sweeps;
  }
  return counts;
}

test.each(Object.keys(HARDSHIPS))('every step converges when %s', async (name) => {
  const { iterations, rounds, cappedSteps } = await countsOf(name);
  expect(cappedSteps).toEqual([]);
  expect(iterations).toBeLessThan(ALLOWANCE * RECORDED[name][0]);
  expect(rounds).toBeLessThan(ALLOWANCE * RECORDED[name][1]);
});

test.each(['iterations', 'rounds'])('the hardships together take no more %s than recorded', async (kind) => {
  const names = Object.keys(HARDSHIPS);
  let logarithm = 0;
  for (const name of names)
    logarithm += Math.log((await countsOf(name))[kind] / RECORDED[name][Number(kind === 'rounds')]) / names.length;
  expect(Math.exp(logarithm)).toBeLessThan(MEAN_ALLOWANCE);
});
