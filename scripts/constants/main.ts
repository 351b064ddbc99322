// Takes each tuning constant out in turn, in a copy of the project, and sees that its test then fails.
// That means something only while `npm test` passes.
// Usage: npm run constants [-- NAME ...]

import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { projectSources } from '../../kernels/build/sources.ts';
import { CONSTANTS, type Constant } from './table.ts';

const copy = mkdtempSync(join(tmpdir(), 'palpate-constants-'));

function runInCopy(script: string, ...args: string[]): string {
  const options = { cwd: copy, encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' } } as const;
  const { stdout, stderr } = spawnSync(process.execPath, [join('node_modules', script), ...args], options);
  return stdout + stderr;
}

function isNeeded(name: string, { without, test: [file, title] }: Constant): boolean {
  const declaration = new RegExp(`const ${name} = [^;]*;`);
  const [module] = Object.entries(projectSources()).find(([, text]) => declaration.test(text)) ?? [];
  if (module === undefined) throw new Error(`no kernel declares ${name}`);
  const path = join(copy, 'kernels', module);
  const source = readFileSync(path, 'utf8');
  writeFileSync(path, source.replace(declaration, `const ${name} = ${without};`));
  if (!runInCopy('tsx/dist/cli.mjs', 'kernels/build/main.ts').includes('Compiled'))
    throw new Error(`the kernels do not compile with ${name} = ${without}`);
  const report = runInCopy('vitest/vitest.mjs', 'run', `test/${file}.test.ts`, '-t', `^(?!.*webgpu).*${title}`);
  writeFileSync(path, source);
  return /Tests +\d+ failed/.test(report);
}

try {
  for (const part of ['engine', 'kernels', 'scripts', 'test', 'package.json', 'tsconfig.json', 'vitest.config.ts'])
    cpSync(part, join(copy, part), { recursive: true });
  symlinkSync(resolve('node_modules'), join(copy, 'node_modules'), 'junction');
  const asked = process.argv.slice(2);
  for (const name of asked.length > 0 ? asked : Object.keys(CONSTANTS)) {
    if (!(name in CONSTANTS)) throw new Error(`${name} is not in scripts/constants/table.ts`);
    const hasFailed = isNeeded(name, CONSTANTS[name]);
    console.log(`${name.padEnd(24)}${hasFailed ? 'is needed' : 'IS NOT MISSED'}: ${CONSTANTS[name].test.join(', ')}`);
    if (!hasFailed) process.exitCode = 1;
  }
} finally {
  rmSync(copy, { recursive: true });
}
