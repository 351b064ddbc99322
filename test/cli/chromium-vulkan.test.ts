// How the built package comes by an adapter on a machine that has no GPU, no Vulkan driver and perhaps no loader.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type Rollup } from 'vite';
import { describe, expect, test } from 'vitest';
import { findSwiftShader } from '../../engine/cli/chromium-vulkan.ts';
import { mayHaveGpu } from '../../engine/compute/webgpu/node.ts';
import { writeFiles } from '../io/files.ts';
import { COMMAND, FLOOR, inPackage, sceneFile } from './support.ts';

const MANIFEST = findSwiftShader() ?? '';
const HOME = dirname(MANIFEST);
const NO_ADAPTER = /^BackendError: .*there is no WebGPU adapter; .*VK_ICD_FILENAMES/;

type Variables = Record<string, string>;
type Outcome = { stdout: string; stderr: string; warnings: string[] };

/** The XDG variables hide the machine's own drivers from the loader. */
function node(args: string[], variables: Variables): Outcome {
  const empty = dirname(writeFiles({ empty: '' }));
  const hidden = ['XDG_CONFIG_DIRS', 'XDG_DATA_DIRS', 'HOME'].map((name) => [name, empty]);
  const env = { ...Object.fromEntries(hidden), PATH: process.env.PATH, ...variables };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { env, encoding: 'utf8', timeout: 120_000 });
  expect(status, stderr).toBe(0);
  return { stdout: stdout.trim(), stderr, warnings: stderr.match(/^Palpate: .*/gm) ?? [] };
}

/** Makes three worlds, and prints their back ends or the error. Unless in workers, the first two are made at once. */
function makeWorlds(worker: boolean, variables: Variables = {}, dist: string = inPackage('dist')): Outcome {
  const program = `
    import { createWorld } from ${JSON.stringify(pathToFileURL(join(dist, 'index.js')))};
    const make = () => createWorld({ backend: 'webgpu', worker: ${worker} });
    try {
      const first = ${worker} ? await make() : make();
      const worlds = [...(await Promise.all([first, make()])), await make()];
      console.log(worlds.map((world) => world.backend).join());
      for (const world of worlds) world.dispose();
    } catch (error) {
      console.log(String(error));
    }`;
  return node(['--input-type=module', '--eval', program], variables);
}

const SWIFTSHADER = JSON.stringify({
  file_format_version: '1.0.0',
  ICD: { library_path: join(HOME, 'libvk_swiftshader.so'), api_version: '1.0.5' },
});

/** A folder for the PATH, with a Chromium that has the real driver and the given files. */
const chromiumWith = (files: Variables): string =>
  dirname(writeFiles({ chromium: '', 'vk_swiftshader_icd.json': SWIFTSHADER, ...files }));

const WORKING = 'webgpu,webgpu,webgpu';

// A GPU's driver cannot be hidden from Dawn on every system.
describe.skipIf(await mayHaveGpu())('with no GPU', () => {
  test('there is a Chromium on the PATH to test with', () => expect(existsSync(MANIFEST)).toBe(true));

  describe.each([false, true])('a program whose worker is %s', (worker) => {
    test("borrows Chromium's driver, and is told once how to name it", () => {
      const { stdout, warnings } = makeWorlds(worker);
      expect(stdout).toBe(WORKING);
      expect(warnings).toEqual([expect.stringContaining(`VK_ICD_FILENAMES=${MANIFEST}`)]);
    });

    test('keeps the driver that it names, and borrows the loader if the machine has none', () => {
      const named = writeFiles({ 'mine.json': SWIFTSHADER });
      const { stdout, stderr, warnings } = makeWorlds(worker, { VK_ICD_FILENAMES: named });
      expect(stdout).toBe(WORKING);
      const hasNoLoader = stderr.includes("Couldn't load Vulkan");
      expect(warnings).toEqual(hasNoLoader ? [expect.stringContaining(`VK_ICD_FILENAMES=${named}`)] : []);
    });

    test('needs no Chromium on the PATH once it does as the warning says', () => {
      const { stdout, warnings } = makeWorlds(worker, { PATH: '', VK_ICD_FILENAMES: MANIFEST, LD_LIBRARY_PATH: HOME });
      expect([stdout, warnings]).toEqual([WORKING, []]);
    });

    test('is refused with no Chromium on the PATH, or when the driver that it names is no good', () => {
      for (const variables of [{ PATH: '' }, { VK_ICD_FILENAMES: writeFiles({ 'bad.json': '{}' }) }] as Variables[])
        expect(makeWorlds(worker, variables)).toMatchObject({
          stdout: expect.stringMatching(NO_ADAPTER),
          warnings: [],
        });
    });
  });

  test('an installed driver comes before Chromium', () => {
    const XDG_DATA_DIRS = dirname(writeFiles({ empty: '', 'vulkan/icd.d/installed.json': SWIFTSHADER }));
    expect(makeWorlds(false, { XDG_DATA_DIRS, LD_LIBRARY_PATH: HOME })).toMatchObject({
      stdout: WORKING,
      warnings: [],
    });
  });

  test('a package that lacks the file gives the usual error', () => {
    const folder = dirname(writeFiles({ 'package.json': '{ "type": "module" }' }));
    cpSync(inPackage('dist'), join(folder, 'dist'), {
      recursive: true,
      filter: (path) => !path.endsWith('chromium-vulkan.js'),
    });
    symlinkSync(inPackage('node_modules'), join(folder, 'node_modules'));
    expect(makeWorlds(false, {}, join(folder, 'dist')).stdout).toMatch(NO_ADAPTER);
  });

  test("a Chromium with no loader is served by the system's", () => {
    expect(makeWorlds(false, { PATH: chromiumWith({}), LD_LIBRARY_PATH: HOME }).stdout).toBe(WORKING);
  });

  test('a loader that cannot be opened is reported, and is fatal only if there is no other', () => {
    const PATH = chromiumWith({ 'libvulkan.so.1': 'not a library' });
    const problem = /Vulkan loader cannot be opened \(.*libvulkan\.so\.1/;
    const served = makeWorlds(false, { PATH, LD_LIBRARY_PATH: HOME });
    expect([served.stdout, served.stderr]).toEqual([WORKING, expect.stringMatching(problem)]);
    const refused = makeWorlds(false, { PATH, VK_ICD_FILENAMES: writeFiles({ 'bad.json': '{}' }) });
    expect(refused.stdout).toMatch(/^BackendError: there is no WebGPU adapter/);
    expect(refused.stdout).toMatch(problem);
  });

  test.each([
    [['--backend', 'webgpu'], {}],
    [[], { backend: 'webgpu', worker: true }],
  ])('the command borrows with no warning, given %j and %j', (flags, world) => {
    const words = ['run', sceneFile([FLOOR], world), '--seconds', '0.01', '--json', ...flags];
    const { stdout, stderr } = node([COMMAND, ...words], {});
    expect(JSON.parse(stdout).backend).toBe('webgpu');
    expect(stderr).not.toMatch(/Palpate:|Vulkan|no drivers/);
  });
});

test("no bundle of the library holds the search, not even as a worker's file or an asset", async () => {
  const main = writeFiles({ 'main.js': "import * as palpate from 'palpate'; globalThis.used = palpate;" });
  const { output } = (await build({
    root: dirname(main),
    configFile: false,
    logLevel: 'error',
    resolve: { alias: { palpate: inPackage('dist/index.js') } },
    build: { write: false, assetsInlineLimit: 0, rollupOptions: { input: main, external: ['webgpu'] } },
  })) as Rollup.RollupOutput;
  const search = /vk_swiftshader_icd|dlopen/;
  const holders = output.filter((file) =>
    search.test(file.type === 'chunk' ? file.code : `${Buffer.from(file.source)}`),
  );
  expect(holders.map(({ fileName }) => fileName)).toEqual([]);
  expect(readFileSync(inPackage('dist/chromium-vulkan.js'), 'utf8')).toMatch(search);
});
