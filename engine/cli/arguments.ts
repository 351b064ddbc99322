import { parseArgs } from 'node:util';
import { suggest } from '../check.ts';
import { MOST_THREADS } from '../compute/cpu/threads/auto.ts';
import { PalpateError } from '../errors.ts';
import { FORMAT_NAMES } from '../io/formats.ts';
import { UNITS, type Units } from '../io/load-mesh.ts';

const BACKENDS = ['auto', 'cpu', 'webgpu'] as const;
const KINDS = ['solid', 'membrane'] as const;
const DEFAULT_SECONDS = 3;

export const EXIT = { success: 0, failure: 1, usage: 2, crossing: 3, interrupted: 130 };

export const HELP = `Usage: palpate run <scene.json | mesh file> [options]
       palpate inspect <mesh file> [--units UNIT] [--json]
       palpate mesh <surface file> -o BODY.msh [options]

Meshes are read from ${FORMAT_NAMES} files.

run simulates a scene without a window. A bare mesh is dropped on a floor.
  --backend NAME       ${BACKENDS.join(', ')} (default: the scene's, or else auto)
  --threads N|auto     the most threads for cpu, with the same results (default: the scene's, or else auto)
  --seconds N          simulated time (default: ${DEFAULT_SECONDS})
  --check              test every frame exactly for crossing surfaces
  -o, --out FILE.glb   write an animation for any glTF viewer
  -o, --out DIR        write every frame; open DIR/frames.pvd in ParaView
  --as KIND            what a bare surface becomes: ${KINDS.join(', ')} (default: solid, unless it is wide open)
  --resolution N       cells along a bare surface's longest side

inspect gives a mesh's counts, size, likely units, quality, holes and crossings, and what to do about each.

mesh fills a surface with tetrahedra, and saves them as a Gmsh file that loads as the same body.
  -o, --out FILE.msh   where to write it
  --resolution N       cells along the longest side (default: enough for about 3,000 tetrahedra)
  --thickness T        make the surface the middle of a wall this thick, in its own units
  --region NAME=FILE   make the part within another surface a group; may be repeated

For all:
  --units UNIT         what a mesh file is measured in: ${UNITS.join(', ')}
  --json               print the result as JSON
  -h, --help           print this text
  -v, --version        print the version

Exit status: 0 done, 1 failed, 2 wrong usage, 3 --check found a crossing, 130 interrupted.`;

export class UsageError extends PalpateError {
  override readonly name = 'UsageError';
}

export interface InspectOptions {
  file: string;
  units?: Units;
  json: boolean;
}

export interface RunOptions extends InspectOptions {
  backend?: (typeof BACKENDS)[number];
  threads?: number | 'auto';
  seconds: number;
  check: boolean;
  out?: string;
  as?: (typeof KINDS)[number];
  resolution?: number;
}

export interface MeshOptions extends InspectOptions {
  out: string;
  resolution?: number;
  /** In the file's units. */
  thickness?: number;
  regions: Map<string, string>;
}

export type Command =
  | { name: 'help' | 'version' }
  | { name: 'run'; options: RunOptions }
  | { name: 'inspect'; options: InspectOptions }
  | { name: 'mesh'; options: MeshOptions };

const FLAGS = {
  backend: { type: 'string' },
  threads: { type: 'string' },
  seconds: { type: 'string' },
  check: { type: 'boolean' },
  out: { type: 'string', short: 'o' },
  as: { type: 'string' },
  resolution: { type: 'string' },
  thickness: { type: 'string' },
  region: { type: 'string' },
  units: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

type Flag = keyof typeof FLAGS;
/** Each flag's values, in order. */
type Flags = Map<Flag, (string | undefined)[]>;

const COMMANDS: Record<string, { takes: string; example: string; flags: Flag[] }> = {
  run: {
    takes: 'one scene or mesh file',
    example: 'scene.json',
    flags: ['backend', 'threads', 'seconds', 'check', 'out', 'as', 'resolution'],
  },
  inspect: { takes: 'one mesh file', example: 'liver.stl', flags: [] },
  mesh: {
    takes: 'one surface file',
    example: 'liver.stl -o liver.msh',
    flags: ['out', 'resolution', 'thickness', 'region'],
  },
};

export function parseCommand(words: string[]): Command {
  // Not strict, because Node's own messages run to several lines and suggest nothing.
  const { positionals, tokens } = parseArgs({ args: words, options: FLAGS, strict: false, tokens: true });
  const flags: Flags = new Map();
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const flag = checkFlag(token);
    flags.set(flag, [...(flags.get(flag) ?? []), token.value]);
  }

  const [name, ...files] = positionals;
  if (flags.has('help') || name === 'help') return { name: 'help' };
  if (flags.has('version')) return { name: 'version' };
  if (!name) throw new UsageError('no command was given; try "palpate run scene.json", or "palpate --help"');
  if (!Object.hasOwn(COMMANDS, name))
    throw new UsageError(`"${name}" is not a command; ${suggest(name, Object.keys(COMMANDS))}`);
  const { takes, example, flags: own } = COMMANDS[name];
  const usage = `try "palpate ${name} ${example}", or "palpate --help"`;
  if (files.length !== 1 || !files[0]) throw new UsageError(`${name} takes ${takes}; ${usage}`);
  for (const flag of flags.keys())
    if (![...own, 'units', 'json'].includes(flag)) throw new UsageError(`${name} has no --${flag}; ${usage}`);

  const common = { file: files[0], units: choice(flags, 'units', UNITS), json: flags.has('json') };
  const [out, resolution] = [flags.get('out')?.at(-1), positive(flags, 'resolution')];
  if (resolution !== undefined && !Number.isInteger(resolution))
    throw new UsageError(`--resolution is ${resolution}; it must be a whole number of cells`);
  if (name === 'inspect') return { name, options: common };
  if (name === 'mesh') {
    if (!out || !/\.msh$/i.test(out)) throw new UsageError(`mesh needs -o and a name that ends in .msh; ${usage}`);
    return {
      name,
      options: { ...common, out, resolution, thickness: positive(flags, 'thickness'), regions: regionsOf(flags) },
    };
  }
  if (/\.gltf$/i.test(out ?? '')) throw new UsageError('--out writes glTF as one binary file; end its name in .glb');
  const seconds = positive(flags, 'seconds') ?? DEFAULT_SECONDS;
  const [backend, as] = [choice(flags, 'backend', BACKENDS), choice(flags, 'as', KINDS)];
  const [threads, check] = [threadsOf(flags), flags.has('check')];
  return { name: 'run', options: { ...common, backend, threads, seconds, check, out, as, resolution } };
}

function checkFlag({ name, rawName, value }: { name: string; rawName: string; value?: string }): Flag {
  const known = Object.keys(FLAGS).map((flag) => `--${flag}`);
  if (!known.includes(`--${name}`)) throw new UsageError(`${rawName} is not an option; ${suggest(rawName, known)}`);
  const flag = name as Flag;
  const takesValue = FLAGS[flag].type === 'string';
  if (takesValue && (!value || value.startsWith('--'))) throw new UsageError(`${rawName} needs a value`);
  if (!takesValue && value !== undefined) throw new UsageError(`${rawName} takes no value`);
  return flag;
}

function choice<Choice extends string>(flags: Flags, flag: Flag, choices: readonly Choice[]): Choice | undefined {
  const value = flags.get(flag)?.at(-1);
  if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
  throw new UsageError(`--${flag} is "${value}"; ${suggest(value, choices)}`);
}

function positive(flags: Flags, flag: Flag): number | undefined {
  const value = flags.get(flag)?.at(-1);
  if (value === undefined) return undefined;
  if (Number(value) > 0 && Number(value) < Infinity) return Number(value);
  throw new UsageError(`--${flag} is "${value}"; it must be a number above 0`);
}

function threadsOf(flags: Flags): number | 'auto' | undefined {
  const value = flags.get('threads')?.at(-1);
  if (value === undefined || value === 'auto') return value;
  const count = Number(value);
  if (Number.isInteger(count) && count >= 1 && count <= MOST_THREADS) return count;
  throw new UsageError(`--threads is "${value}"; it must be auto, or a whole number from 1 to ${MOST_THREADS}`);
}

function regionsOf(flags: Flags): Map<string, string> {
  const regions = new Map<string, string>();
  for (const value of flags.get('region') ?? []) {
    const [, name, file] = /^([^=]+)=(.+)$/s.exec(value ?? '') ?? [];
    if (!name) throw new UsageError(`--region is "${value}"; write NAME=FILE, such as tumour=tumour.stl`);
    if (regions.has(name)) throw new UsageError(`--region names "${name}" twice`);
    regions.set(name, file);
  }
  return regions;
}
