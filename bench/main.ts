import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { Input } from '../engine/check.ts';
import { autoThreads } from '../engine/compute/cpu/threads/auto.ts';
import { parseThreads } from '../engine/facade/create-world.ts';
import { createWorld } from '../engine/index.ts';
import type { Options } from './contest.ts';
import { sharedDevice } from './device.ts';
import { RACES } from './races.ts';

async function parseCommand(): Promise<{ names: string[]; options: Options; steps?: number; json?: boolean }> {
  const { values, positionals } = parseArgs({
    options: {
      backend: { type: 'string', default: 'cpu' },
      steps: { type: 'string' },
      threads: { type: 'string' },
      alone: { type: 'boolean' },
      profile: { type: 'boolean' },
      json: { type: 'boolean' },
    },
    allowPositionals: true,
  });
  const known = Object.keys(RACES);
  const names = positionals.map((name) => new Input(name, 'bench', 'the race').oneOf(...known));
  const backend = new Input(values.backend, 'bench', '--backend').oneOf('cpu', 'webgpu');
  const steps = numeric(values.steps, '--steps').optional((given) => given.number({ whole: true, least: 1 }));
  const asked = numeric(values.threads, '--threads').optional(parseThreads);
  // As a number, so that the workers start before the clock does.
  const threads = asked === 'auto' ? await autoThreads() : asked;
  const options: Options = { ...values, backend, threads };
  return { names: names.length > 0 ? names : known, options, steps, json: values.json };
}

/** An option's text, as a number if it is one. */
function numeric(text: string | undefined, option: string): Input {
  return new Input(Number.isNaN(Number(text)) ? text : Number(text), 'bench', option);
}

async function describeMachine({ backend, threads }: Options): Promise<string> {
  const world = await createWorld({
    backend,
    threads,
    gpuDevice: backend === 'cpu' ? undefined : await sharedDevice(),
  });
  const { backendDescription } = world;
  world.dispose();
  return `${cpus()[0]?.model.trim()}, ${cpus().length} cores, Node ${process.versions.node}, ${backendDescription}`;
}

try {
  const { names, options, steps: asked, json } = await parseCommand();
  const machine = await describeMachine(options);
  const reports: object[] = [];
  if (!json) console.log(`${machine}\n`);
  for (const race of names) {
    const steps = asked ?? RACES[race].steps;
    const { figures, text } = await RACES[race].hold(steps, options);
    reports.push({ race, steps, machine, ...figures });
    if (!json) console.log(`${race}${steps ? ` (--steps ${steps})` : ''}\n\n${text}`);
  }
  if (json) console.log(JSON.stringify(reports, undefined, 2));
} catch (error) {
  console.error((error as Error).message);
  process.exit(1);
}
// A native WebGPU instance can keep Node alive for ever.
process.stdout.write('', () => process.exit());
