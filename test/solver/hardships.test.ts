// Many of the solver's constants earn their place in these scenes: without one a step is capped, or the work rises
// past its allowance. The counts are exact on `cpu`, so a change that moves one for a good reason records it anew.

import { expect, test } from 'vitest';
import { openWorld } from '../support/worlds.ts';
import { HARDSHIPS } from './hardships.ts';

/** Over 30 steps at default settings. */
const RECORDED: Record<keyof typeof HARDSHIPS, [iterations: number, rounds: number]> = {
  'soft cubes land in a heap': [895, 113],
  'soft balls crash into each other': [988, 160],
  'a column of crates lands': [171, 93],
  'nearly incompressible cubes land on each other': [1272, 128],
  'a soft ball is thrown at the floor': [855, 120],
  'a cube hits so hard that its elements invert': [572, 133],
  'a cube is let go from twice its length': [178, 66],
  'a stiff cube is let go from a stretch': [139, 73],
  'a heavy box crushes a soft cube': [332, 84],
  'a ball is drawn across a soft block': [1629, 129],
  'a soft bar droops from its root': [636, 90],
  'a steel bar swings from one node': [2478, 159],
  'a fine sheet of paper lands on the floor': [215, 69],
  'a needle goes into a firm block': [224, 60],
  'a steel cube tumbles onto the floor': [221, 86],
  'the halves of a stiff bar fly apart': [744, 85],
  'a slab with slivers from three cuts tumbles': [373, 99],
  'rubber is squeezed in a shell of pins': [391, 94],
  'a cloth falls over a ball': [1346, 111],
  'a sheet of paper swings from two corners': [426, 62],
  'a stiff film lands on the floor': [353, 83],
  'crates fall in a heap': [664, 254],
  'a heavy crate lands on a light one': [287, 138],
  'aligned cubes meet edge to edge': [369, 89],
  'a spinning rod lands on its end': [338, 123],
  'a wall of crates is struck': [1212, 399],
  'large crates rain on each other': [788, 124],
  'a trembling ball presses a liver': [181, 64],
  'a cloth swings from two corners': [963, 66],
  'a cube skids to a stop': [527, 100],
  'a rod of hard rubber is drawn out': [1348, 119],
  'a light die slides far out along its rail': [31, 61],
  'two light, stiff cubes whirl on a bond': [551, 105],
  'a water balloon lands': [676, 141],
  'a light, plastic bar tumbles onto the floor': [915, 139],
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
