// npm run soak -- [--steps 100000] [--seed 0] [--backend cpu] [--shrink]

import { parseArgs } from 'node:util';
import { prepareVulkan } from '../engine/cli/chromium-vulkan.ts';
import type { WorldOptions } from '../engine/index.ts';
import { compose } from './compose.ts';
import { heldBytes } from './memory.ts';
import { play } from './play.ts';
import { shrink } from './shrink.ts';

const STEPS_A_WORLD = 200;
/**
 * Caches fill during the first worlds. After them, memory may vary by this much. It is the least of a few readings, since
 * V8's compiler may hold on to the last world for a moment.
 */
const MEMORY = { warmUp: 20, slack: 24 * 2 ** 20, readings: 5 };

const { values } = parseArgs({
  options: {
    steps: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '0' },
    backend: { type: 'string', default: 'cpu' },
    shrink: { type: 'boolean', default: false },
  },
});
const [wanted, firstSeed] = [values.steps, values.seed].map(Number);
if (!(wanted > 0 && Number.isInteger(firstSeed))) throw new RangeError('--steps and --seed take whole numbers');
const options = { backend: values.backend } as WorldOptions;
if (options.backend === 'webgpu') await prepareVulkan();

const total = { worlds: 0, steps: 0, capped: 0, refusals: 0, faults: 0 };
const readings: number[] = [];
let [baseline, growth] = [Infinity, 0];
for (let seed = firstSeed; total.steps < wanted; seed++) {
  const script = compose(seed, STEPS_A_WORLD);
  const { steps, capped, refusals, fault } = await play(script, options);
  total.worlds++;
  total.steps += steps;
  total.capped += capped;
  total.refusals += refusals.length;
  readings.push(await heldBytes());
  const bytes = Math.min(...readings.slice(-MEMORY.readings));
  if (total.worlds === MEMORY.warmUp) baseline = bytes;
  growth = Math.max(growth, bytes - baseline);
  if (process.stderr.isTTY) process.stderr.write(`${total.steps} steps\r`);
  if (!fault) continue;
  total.faults++;
  console.log(`seed ${seed}, step ${fault.step}${fault.isCapped ? ' (capped)' : ''}, ${fault.kind}: ${fault.message}`);
  if (!values.shrink) continue;
  console.log(JSON.stringify((await shrink(script, fault, options))[0]));
  break;
}
console.log(
  `${total.steps} steps in ${total.worlds} worlds: ${total.faults} faults, ${total.capped} steps at the iteration cap, ` +
    `${total.refusals} actions refused; memory grew by ${(growth / 2 ** 20).toFixed(1)} MiB`,
);
if (total.faults > 0 || growth > MEMORY.slack) process.exitCode = 1;
