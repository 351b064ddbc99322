import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const files = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
/** It installs and builds the package twice, so it has a command of its own. */
const PACKAGE = 'test/package.test.ts';
const mocking = files.filter((file) => /vi\.(mock|stubGlobal|useFakeTimers)\(/.test(readFileSync(file, 'utf8')));

const common = {
  // Dawn reads its driver from the process's environment, which threads do not have to themselves.
  pool: 'forks',
  setupFiles: ['test/support/vulkan.ts'],
  restoreMocks: true,
  // A software adapter compiles each pipeline on the CPU.
  testTimeout: 180_000,
  hookTimeout: 180_000,
};

export default defineConfig({
  test: {
    globalSetup: ['test/support/setup.ts'],
    maxWorkers: 2,
    // Files share their process, and with it a GPU device and its pipelines, unless they replace modules or globals.
    projects: [
      { test: { ...common, name: 'shared', include: files, exclude: [...mocking, PACKAGE], isolate: false } },
      { test: { ...common, name: 'isolated', include: mocking } },
      { test: { ...common, name: 'package', include: [PACKAGE] } },
    ],
  },
});
