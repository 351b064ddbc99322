import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import type { Summary } from '../../engine/cli/summary.ts';
import { autoThreads } from '../../engine/compute/cpu/threads/auto.ts';
import { loadMesh } from '../../engine/io/load-mesh.ts';
import { version } from '../../package.json';
import { GMSH_2, writeFiles } from '../io/files.ts';
import { COMMAND, FLOOR, inPackage, inShell, JELLY, palpate, sceneFile, summaryOf } from './support.ts';

vi.setConfig({ testTimeout: 60_000 });

/** The files that an index lists for one part, in order of time. */
function framesOf(index: string, part: number): string[] {
  const entries = readFileSync(index, 'utf8').matchAll(new RegExp(`part="${part}".* file="(.*)"`, 'g'));
  return Array.from(entries, ([, file]) => join(dirname(index), file));
}

function coordinates(grid: string, array: string, axis: number): number[] {
  const bytes = Buffer.from(
    new RegExp(`Name="${array}"[^>]*>([^<]*)`).exec(readFileSync(grid, 'utf8'))?.[1] ?? '',
    'base64',
  );
  expect(bytes.readUInt32LE()).toBe(bytes.length - 4);
  return Array.from({ length: (bytes.length - 4) / 12 }, (_, node) => bytes.readFloatLE(4 + 12 * node + 4 * axis));
}

test('--help and --version', async () => {
  expect(await palpate('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('Usage: palpate run') });
  expect(inShell('"$@"', '--version')).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test('the summary gives the back end, sizes, time, iterations and check', async () => {
  const { status, stdout, stderr } = await palpate(
    'run',
    sceneFile([FLOOR, JELLY], { backend: 'cpu' }),
    '--seconds=0.5',
    '--check',
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(/Back end +cpu/);
  expect(stdout).toContain('1 body, 1 collider, 27 nodes, 48 tetrahedra');
  expect(stdout).toMatch(/ms a step[\s\S]*hit the cap[\s\S]*no crossing in 31 frames/);
  expect(stdout).toMatch(/Contacts .*\(most [1-9]/);
  expect(stderr).toMatch(/step 30 of 30\n$/);
});

test("the scene's options reach the world, and --backend overrides its choice", async () => {
  const summary = await summaryOf(
    sceneFile([FLOOR, JELLY], { backend: 'webgpu', timeStep: 0.05, maxIterations: 1 }),
    '--seconds',
    '1',
  );
  expect(summary).toMatchObject({ backend: 'cpu', steps: 20, iterationsPerStep: { max: 1 } });
  expect(summary.cappedSteps).toBeGreaterThan(0);
});

test("the threads are those of --threads, or else the scene's, or else 'auto'", async () => {
  const threadsOf = async (world: object, ...words: string[]): Promise<string> =>
    (await summaryOf(sceneFile([JELLY], world), '--seconds=0.02', ...words)).backendDescription.split(', ')[1];
  const count = await autoThreads();
  const auto = count > 1 ? `up to ${count} threads` : '1 thread';
  expect(await threadsOf({})).toBe(auto);
  expect(await threadsOf({ threads: 1 })).toBe('1 thread');
  expect(await threadsOf({ threads: 1 }, '--threads=3')).toBe('3 threads');
  expect(await threadsOf({ threads: 1 }, '--threads=auto')).toBe(auto);
});

test.each(['0', '-1', '1.5', '257', 'all'])('--threads %s is wrong usage', async (value) => {
  expect(await palpate('run', 'scene.json', '--threads', value)).toMatchObject({
    status: 2,
    stderr: `palpate: --threads is "${value}"; it must be auto, or a whole number from 1 to 256\n`,
  });
});

test.each(readdirSync(inPackage('examples/scenes')))('the example %s runs', async (name) => {
  const { check } = await summaryOf(inPackage(`examples/scenes/${name}`), '--seconds', '0.02', '--check');
  expect(check?.frames).toBeGreaterThan(1);
});

test('--check lets the crossed jaws of one assembly be', async () => {
  const part = (joint?: object) => ({ collider: { motion: 'dynamic', shape: { type: 'capsule' } }, joint });
  const hinge = { type: 'hinge', to: 'shaft' };
  const file = sceneFile([{ name: 'shaft', ...part() }, part(hinge), part(hinge)]);
  expect((await summaryOf(file, '--seconds', '0.05', '--check')).check).toEqual({ frames: 4, framesWithCrossings: 0 });
});

describe('membranes', () => {
  const CLOTH = {
    transform: { position: [0, 0.2, 0] },
    membrane: { mesh: { generator: 'sheet', size: 0.2, cells: 3 } },
  };

  test('are counted, and a capsule adds nothing to its solid', async () => {
    const file = sceneFile([FLOOR, { ...JELLY, membrane: {} }, CLOTH], { backend: 'cpu' });
    const { stdout, stderr } = await palpate('run', file, '--seconds', '0.3', '--check');
    expect(stdout, stderr).toContain('2 bodies, 1 collider, 43 nodes, 48 tetrahedra, 18 triangles');
    expect(stdout).toContain('no crossing in 19 frames');
  });

  test('are written as triangles, in the order of their mesh', async () => {
    const file = sceneFile([CLOTH]);
    const frame = framesOf((await summaryOf(file, '--seconds', '0.05', '--out', dirname(file))).output ?? '', 0)[3];
    expect(readFileSync(frame, 'utf8')).toContain('NumberOfPoints="16" NumberOfCells="18"');
    expect(coordinates(frame, 'position', 2)[3]).toBeCloseTo(0.1, 4);
    expect(coordinates(frame, 'velocity', 1)[0]).toBeCloseTo(-9.81 * 0.05, 2);
  });

  test('may be the boundary of some tetrahedra', async () => {
    const mesh = { positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 1], tetrahedra: [0, 1, 2, 3] };
    expect(await summaryOf(sceneFile([{ membrane: { mesh } }]), '--seconds', '0.02')).toMatchObject({
      tetrahedra: 0,
      triangles: 4,
    });
  });

  test('may hold a solid', async () => {
    const bag = {
      transform: JELLY.transform,
      membrane: { mesh: { generator: 'hollowSphere', radius: 0.2, cells: 4 } },
    };
    expect((await summaryOf(sceneFile([JELLY, bag]), '--seconds', '0.05', '--check')).check?.framesWithCrossings).toBe(
      0,
    );
  });

  test('are what a bare surface is dropped as', async () => {
    const file = writeFiles({ 'a.obj': 'v 0 5 0\nv 0 5 1\nv 1 5 1\nv 1 5 0\nf 1 2 3 4\n' });
    const summary = await summaryOf(file, '--seconds', '1', '--check', '--out', dirname(file));
    expect(summary).toMatchObject({ nodes: 4, tetrahedra: 0, triangles: 2 });
    expect(summary.assumptions.join()).toContain('it is a membrane: 0.002 m thick');
    const heights = framesOf(summary.output ?? '', 1).map((frame) => coordinates(frame, 'position', 1)[0]);
    expect(heights[0]).toBeCloseTo(0.5, 5);
    expect(heights.at(-1)).toBeLessThan(0.05);
  });
});

test('a strand is judged as it falls in a heap, and written as lines', async () => {
  const mesh = {
    generator: 'strand',
    segments: 8,
    through: [
      [0, 0.003, 0],
      [0.01, 0.1, 0],
    ],
  };
  const file = sceneFile([FLOOR, { strand: { mesh, bending: 0 } }]);
  const summary = await summaryOf(file, '--seconds', '0.3', '--check', '--out', dirname(file));
  expect(summary).toMatchObject({ bodies: 1, nodes: 9, check: { frames: 19, framesWithCrossings: 0 } });
  expect(summary.contactsPerStep.max).toBeGreaterThan(0);
  expect(readFileSync(framesOf(summary.output ?? '', 1)[18], 'utf8')).toContain('NumberOfPoints="9" NumberOfCells="8"');
});

test.each([
  ['has a point goes into a body', { needle: { punctureForce: 0.1 } }, true],
  ['is blunt stays out', {}, false],
])('a strand that %s, and --check lets that be', async (_, point, isIn) => {
  const pinned = { box: { min: [-1, -1, -1], max: [1, -0.04, 1] } };
  const block = { deformableBody: { ...JELLY.deformableBody, pinned } };
  const strand = {
    mesh: { generator: 'strand', length: 0.04, segments: 2 },
    material: { youngsModulus: 2e11, density: 7900 },
    force: [0, -0.6, 0],
  };
  const file = sceneFile([block, { transform: { position: [0.01, 0.093, 0.02] }, strand, ...point }], {
    timeStep: 0.002,
  });
  const summary = await summaryOf(file, '--seconds', '0.02', '--check', '--out', dirname(file));
  const tip = coordinates(framesOf(summary.output ?? '', 1)[10], 'position', 1)[2];
  expect(tip < 0.04).toBe(isIn);
});

describe('--out', () => {
  test('writes each body in each frame, and a still collider once', async () => {
    const file = sceneFile([FLOOR, { ...JELLY, name: '../a <"b"> & c' }]);
    const { output = '' } = await summaryOf(file, '--seconds', '0.05', '--out', join(dirname(file), 'new/folder'));
    expect(readFileSync(output, 'utf8')).toContain('name="../a &#60;&#34;b&#34;&#62; &#38; c"');
    expect(framesOf(output, 0)).toHaveLength(4);
    expect(readdirSync(join(dirname(output), 'frames'))).toHaveLength(1 + 4);
    const frames = framesOf(output, 1);
    expect(Math.min(...coordinates(frames[0], 'position', 1))).toBeCloseTo(0.05, 6);
    expect(coordinates(frames[3], 'velocity', 1)[0]).toBeCloseTo(-9.81 * 0.05, 2);
  });

  test('draws a capsule where it is', async () => {
    const transform = { position: [5, 0, 0], rotation: [0, 0, 1, 1], scale: 2 };
    const file = sceneFile([{ transform, collider: { shape: { type: 'capsule', radius: 0.25, length: 1 } } }, JELLY]);
    const { output = '' } = await summaryOf(file, '--seconds', '0.01', '--out', dirname(file));
    expect(Math.max(...coordinates(framesOf(output, 0)[0], 'position', 0))).toBeCloseTo(6.5, 5);
  });

  test('draws a sphere of the default size where a body comes to rest on it', async () => {
    const file = sceneFile([{ transform: { position: [0, -0.5, 0] }, collider: { shape: { type: 'sphere' } } }, JELLY]);
    const { output = '' } = await summaryOf(file, '--seconds', '1', '--check', '--out', dirname(file));
    const top = Math.max(...coordinates(framesOf(output, 0)[0], 'position', 1));
    const bottom = Math.min(...framesOf(output, 1).flatMap((frame) => coordinates(frame, 'position', 1)));
    expect(Math.abs(bottom - top)).toBeLessThan(0.01);
  });

  test('draws a moving compound in each frame, round parts and all', async () => {
    const parts = [
      { shape: { type: 'box', size: 0.2 } },
      { shape: { type: 'sphere', radius: 0.1 }, position: [1, 0, 0] },
    ];
    const collider = { motion: 'dynamic', velocity: [2, 0, 0], shape: { type: 'compound', parts } };
    const file = sceneFile([{ collider }], { gravity: [0, 0, 0], timeStep: 0.05 });
    const frames = framesOf((await summaryOf(file, '--seconds', '0.1', '--out', dirname(file))).output ?? '', 0);
    expect(frames).toHaveLength(3);
    for (const [step, frame] of frames.entries()) {
      expect(Math.min(...coordinates(frame, 'position', 0))).toBeCloseTo(0.1 * step - 0.1, 4);
      expect(Math.max(...coordinates(frame, 'position', 0))).toBeCloseTo(0.1 * step + 1.1, 4);
    }
  });

  test('writes a torn body as its surface', async () => {
    const pinned = { box: { min: [-1, -1, -1], max: [-0.049, 1, 1] } };
    const mesh = { generator: 'box', cells: [2, 1, 1] };
    const file = sceneFile([{ deformableBody: { mesh, pinned, force: [400, 0, 0], tearing: { stretch: 1.05 } } }]);
    const { output = '' } = await summaryOf(file, '--seconds', '0.07', '--check', '--out', dirname(file));
    const [first, last] = await Promise.all([0, -1].map((at) => loadMesh(framesOf(output, 0).at(at) ?? '')));
    expect([first.tetrahedra.length, last.tetrahedra.length]).toEqual([48, 0]);
    expect(last.triangles.length).toBeGreaterThan(first.triangles.length);
  });

  test('is whole after Ctrl-C', async () => {
    const file = sceneFile([FLOOR, JELLY], { backend: 'cpu' });
    const child = spawn(process.execPath, [COMMAND, 'run', file, '--seconds', '1e6', '--json', '--out', dirname(file)]);
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    const [[output], [status]] = await Promise.all([once(child.stdout, 'data'), once(child, 'close')]);
    const summary: Summary = JSON.parse(output);
    expect([status, summary.interrupted]).toEqual([130, true]);
    expect(framesOf(summary.output ?? '', 1)).toHaveLength(summary.steps + 1);
    expect(readdirSync(join(dirname(file), 'frames'))).toHaveLength(summary.steps + 2);
  });
});

test.each<[string, number, string[], string, number]>([
  ['in metres', 0.1, [], 'taken to be in metres', 0.2],
  ['too large for metres', 100, [], 'scaled to 0.2 m', 0.2],
  ['with --units', 25, ['--units', 'mm'], '0.05 m long', 0.05],
])('a bare mesh %s, far under the floor, is dropped on it', async (_, scale, words, assumption, size) => {
  const place = (_: string, id: string, ...xyz: string[]): string =>
    `${id} ${xyz
      .slice(0, 3)
      .map((value) => scale * Number(value) - 1e4)
      .join(' ')}`;
  const file = writeFiles({ 'a.msh': GMSH_2.replace(/^(\d) (\S+) (\S+) (-?\d)$/gm, place) });
  const { assumptions, output = '' } = await summaryOf(
    file,
    '--seconds',
    '1.5',
    '--check',
    '--out',
    dirname(file),
    ...words,
  );
  expect(assumptions[0]).toContain(assumption);
  // Node 3 is unused, and far from the rest.
  const lowest = framesOf(output, 1).map((frame) => Math.min(...coordinates(frame, 'position', 1).toSpliced(3, 1)));
  expect(lowest[0]).toBeCloseTo(size / 2, 5);
  expect(lowest.at(-1)).toBeLessThan(size / 10);
});

test.each<[() => string[], number, string]>([
  [() => [], 2, 'no command was given'],
  [() => ['a.json'], 2, '"a.json" is not a command'],
  [() => ['run'], 2, 'run takes one scene or mesh file'],
  [() => ['run', 'a.json', '--chek'], 2, "did you mean '--check'?"],
  [() => ['run', 'a.json', '--check=no'], 2, '--check takes no value'],
  [() => ['run', 'a.json', '--out', '--json'], 2, '--out needs a value'],
  [() => ['run', 'a.json', '--seconds', '-1'], 2, 'a number above 0'],
  [() => ['run', 'a.json', '--backend', 'cuda'], 2, "use one of 'auto', 'cpu', 'webgpu'"],
  [() => ['run', 'a.json', '--units', 'mm'], 2, '--units is for a bare mesh'],
  [() => ['inspect', 'a.stl', '--check'], 2, 'inspect has no --check'],
  [() => ['mesh', 'a.stl'], 2, 'mesh needs -o and a name that ends in .msh'],
  [() => ['run', 'gone.json'], 1, 'gone.json: there is no such file'],
  [() => ['run', writeFiles({ 'a.msh': GMSH_2.slice(0, -30) })], 1, 'a.msh, line 22'],
  [() => ['run', sceneFile([{ colider: {} }])], 1, "scene.json: entity 'entities[0]': colider is not an option"],
  [() => ['run', sceneFile([JELLY, { attachment: { body: 'jely' } }])], 1, 'attachment.body is "jely", which names no'],
  [() => ['run', sceneFile([], { timestep: 1 })], 1, "did you mean 'timeStep'?"],
  [
    () => ['run', sceneFile([JELLY, { ...JELLY, name: 'twin' }], { onOverlap: 'error' })],
    1,
    "scene.json: entity 'twin' starts crossed",
  ],
  [() => ['run', sceneFile([JELLY]), '--out', writeFiles({ taken: '' })], 1, 'cannot write here'],
])('a mistake gets one line and an exit status (%#)', async (words, expected, message) => {
  const { status, stdout, stderr } = await palpate(...words());
  expect(stderr).toMatch(/^palpate: .*\n$/);
  expect(stderr).toContain(message);
  expect([status, stdout]).toEqual([expected, '']);
});

test('bodies that start in each other are reported, and --check lets be only what the world does', async () => {
  const at = (name: string, x: number, fields = {}) => ({
    name,
    transform: { position: [x, 0.1 + (x % 1) / 5, (x % 1) / 7] },
    deformableBody: { ...JELLY.deformableBody, ...fields },
  });
  const pinned = { pinned: { sphere: { center: [0, 0, 0], radius: 1 } } };
  const entities = [
    at('a', 0),
    at('b', 0.07),
    at('c', 1),
    at('d', 1.07, { onOverlap: 'ignore' }),
    at('e', 2, pinned),
    at('f', 2.07, pinned),
  ];
  const { status, stdout, stderr } = await palpate(
    'run',
    sceneFile(entities),
    '--seconds=0.05',
    '--check',
    '--json',
    '--backend=cpu',
  );
  expect(status, stdout).toBe(0);
  expect(stderr).toMatch(/^overlap: b starts in a near \(.*\); it was moved 0\.0\d+ m to part them$/m);
  const outcomes = (JSON.parse(stdout) as Summary).overlaps.map(({ entity, outcome }) => `${entity} ${outcome}`);
  expect(outcomes.sort()).toEqual(['b separated', 'd ignored', 'f held']);
});
