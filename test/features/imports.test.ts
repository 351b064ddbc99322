import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { findViolations } from '../../scripts/imports/rules.ts';

const check = (graph: Record<string, string[]>) => findViolations(new Map(Object.entries(graph)));

test.each([
  ['engine/solver/program.ts', 'engine/features/rigid/terms.ts'],
  ['engine/world/stepper.ts', 'engine/features/index.ts'],
  ['engine/errors.ts', 'engine/index.ts'],
  ['engine/features/strand/terms.ts', 'engine/features/rigid/rigid.ts'],
  ['engine/features/solid/elasticity.ts', 'engine/solver/register.ts'],
  ['kernels/features/solid/solid.wgsl', 'kernels/solver/preconditioners/multilevel.wgsl'],
  ['kernels/features/rigid/drive.wgsl', 'kernels/features/rigid/solver/tree.wgsl'],
  ['kernels/contact/friction.wgsl', 'kernels/features/rigid/rigid.wgsl'],
  ['xr/hand.ts', 'test/support/worlds.ts'],
])('%s may not import %s', (file, target) => {
  expect(check({ [file]: [target] })).toEqual([`${file} may not import ${target}`]);
});

test('a declared import passes, and a folder that the table lacks does not', () => {
  expect(check({ 'engine/features/joint/terms.ts': ['engine/features/rigid/rigid.ts', 'engine/check.ts'] })).toEqual(
    [],
  );
  expect(check({ 'engine/features/fluid/terms.ts': [] })).toEqual([expect.stringContaining('in no folder')]);
});

test('three files may import each other, and four may not', () => {
  const ring = (count: number) =>
    Object.fromEntries(
      Array.from({ length: count }, (_, at) => [`engine/mesh/${at}.ts`, [`engine/mesh/${(at + 1) % count}.ts`]]),
    );
  expect(check(ring(3))).toEqual([]);
  expect(check(ring(4))).toEqual([expect.stringContaining('4 files import each other')]);
});

test('the core names no kind of body and no tool', () => {
  const folders = ['solver', 'simulation', 'collision', 'bodies', 'contact', 'terms']
    .flatMap((name) => [`engine/${name}`, `kernels/${name}`])
    .filter((folder) => folder !== 'kernels/simulation');
  const files = [...folders, 'engine/ecs'].flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).flatMap((name) =>
      name.includes('.') ? `${folder}/${name}` : [],
    ),
  );
  expect(files.length).toBeGreaterThan(50);
  // A rigid motion is mathematics, which clusters of any nodes have.
  const kinds = /strand|needle|blade|tissue|membrane|rigid(?! (motion|placement))/i;
  expect(files.filter((file) => kinds.test(readFileSync(file, 'utf8')))).toEqual([]);
});
