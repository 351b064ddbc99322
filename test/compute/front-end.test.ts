import { describe, expect, test } from 'vitest';
import { createBackend } from '../../engine/compute/create.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { BACKENDS } from '../support/gpu.ts';
import { columnAt, compile, run } from './support.ts';

const PRELUDE = `import package::compute::tables::{Range, gates};
  struct Row { x: f32, v: vec3f, hits: atomic<u32>, parts: Range }
  struct Counts { rows: u32 }
  var<storage, read_write> rows: array<Row>;
  var<storage, read_write> counts: Counts;`;

/** The fault is on line 6. */
function expectRefusal(source: string, problem: string): void {
  expect(() => compile(`${PRELUDE}\n${source}\n`)).toThrow(
    new RegExp(`^test\\.wgsl:6: .*${problem.replace(/[()+*]/g, '\\$&')}`),
  );
}

describe('the front end refuses, with file and line,', () => {
  test.each([
    ['let y = x + n;', 'no operator f32 + u32'],
    ['let y = n * 0.5;', 'no operator u32 * abstract-float'],
    ['let one = 1; let y = n + one;', 'no operator u32 + i32'],
    ['let y = vec3f() + vec4f();', 'no operator vec3f + vec4f'],
    ['let y = vec3f() < x;', 'no operator vec3f < f32'],
    ['let y = -n;', 'no operator - for u32'],
    ['let y = n << 32u;', 'less than 32'],
    ['let y = n / 0u;', 'division by zero'],
    ['let y: u32 = -1;', 'does not fit in u32'],
    ['let y = x * 1e39;', 'does not fit in f32'],
    ['let y = vec3f(x, n, x);', 'expected f32, found u32'],
    ['let y = vec3f(x, x);', 'no vec3f(f32, f32)'],
    ['let y = max(vec3f(), x);', 'no max(vec3f, f32)'],
    ['let y = select(Range(), Range(), true);', 'no select(Range, Range, bool)'],
    ['let y = sin(x);', 'not a supported built-in'],
    ['let y = rows[n].v.w;', 'vec3f has no member w'],
    ['let y = rows[n].v[3];', 'no element 3'],
    ['let y = rows[x];', 'index must be an integer'],
    ['let y = rows[n].hits;', 'atomicLoad'],
    ['let y = &rows[n].x;', 'pointers into tables'],
    ['let y = missing;', 'missing is not declared'],
    ['let target = 1;', 'target is a reserved word'],
    ['let x = 1;', 'x is already declared'],
    ['const y = x;', 'needs a constant'],
    ['x = 1.0;', 'can be assigned'],
    ['rows[n].v.xy = vec2f();', 'can be assigned'],
    ['rows[n].x += vec3f();', 'expected f32, found vec3f'],
    ['if (n) {}', 'expected bool, found u32'],
    ['switch (n) { case 1u: {} }', 'exactly one default'],
    ['switch (n) { case 1u, 1u: {} default: {} }', 'appears twice'],
    ['break;', 'outside any loop'],
    ['loop {}', 'never ends'],
    ['loop { continuing { break if true; } }', 'continuing is not supported'],
    ['return x;', 'expected no value, found f32'],
    ['workgroupBarrier();', 'not a supported built-in'],
    ['teamUniform(n);', 'must be used'],
    ['let y = teamUniform(x);', 'expected u32, found f32'],
    ['let y = teamLane(n);', 'no teamLane(u32)'],
    ['let y = teamBarrier();', 'no value'],
    ['const y = teamSize();', 'needs a constant'],
    ['f(x, n);', 'depends on itself'],
    ['let y = true && false || true;', ''],
    ['let y = ;', ''],
  ])('%s', (statement, problem) => expectRefusal(`fn f(x: f32, n: u32) { ${statement} }`, problem));

  test.each([
    ['fn f(x: f32) -> f32 { if (x > 0) { return x; } }', 'without returning'],
    ['fn f(x: f16) {}', 'f16'],
    ['override size = 1;', 'override is not supported'],
    ['var<workgroup> tile: f32;', 'must be a table'],
    ['var<storage, read_write> flags: array<bool>;', 'cannot be a row'],
    ['struct Counts { a: u32 }', 'already declared'],
    ['@compute fn f() {}', '@compute is not supported'],
    ['@serial fn f() {}', 'either @each or @once'],
    ['@each(rows, counts.rows) fn f() {}', 'must take its row'],
    ['@each(rows, counts.all) fn f(row: u32) {}', 'needs a u32 field counts.all'],
    ['@each(rows, rows.parts) fn f(row: u32, body: u32) {}', 'needs a u32 field rows.body'],
    ['@each(rows, counts.rows) fn f(row: u32) -> f32 { return 1; }', 'needs @into'],
    ['@each(rows, counts.rows) @into(counts.rows) fn f(row: u32) -> f32 { return 1; }', 'is u32, but f returns f32'],
    ['fn g() { gates.open = 0u; } @each(rows, counts.rows) fn f(row: u32) { g(); }', 'only a @once kernel'],
    ['@once @team fn f() {}', '@team needs an @each without ranges'],
    [
      'struct P { body: u32 } var<storage, read_write> parts: array<P>; @each(parts, rows.parts) @team fn f(p: u32, b: u32) {}',
      '@team needs an @each without ranges',
    ],
    ['@each(rows, counts.rows) @team @into(counts.rows) fn f(row: u32) -> u32 { return 1; }', 'and no @into'],
    ['@once fn f() { counts.rows = teamLane(); }', 'f calls teamLane, so f must be a @team kernel'],
    ['@once fn f() { counts.rows = teamUniform(1); }', 'f calls teamUniform'],
    ['@each(rows, counts.rows) @serial fn f(row: u32) { rows[teamSize()].x = 1; }', 'f calls teamSize'],
    ['fn g() { teamBarrier(); } @each(rows, counts.rows) fn f(row: u32) { g(); }', 'g calls teamBarrier, so f must'],
  ])('%s', expectRefusal);

  test('imports of what is not there', () => {
    expect(() => compile('\nimport package::nowhere::{a};')).toThrow(
      'test.wgsl:2: there is no module package::nowhere',
    );
    expect(() => compile('import package::compute::tables::{a};')).toThrow(/^test.wgsl:1: .* does not declare a/);
  });

  test('kernels or tables that share a name', () => {
    expect(() => compile('@once fn f() {}', { 'a.wgsl': '@once fn f() {}' })).toThrow('test.wgsl:1: another kernel');
    expect(() => compile('var<storage, read_write> gates: u32;')).toThrow('test.wgsl:1: another table');
  });

  test('every faulty declaration at once', () => {
    expect(() => compile('fn f() { g(); }\nfn g() { a(); }\nfn h() { b(); }')).toThrow(
      /^test.wgsl:2: .*\ntest.wgsl:3: .*$/,
    );
  });
});

describe('modules that import each other and reuse private names', () => {
  const build = compile(
    `import package::deep::other::{twice as doubled, LIMIT};
    var<storage, read_write> answer: f32;
    const SCALE = 3.0;
    fn helper() -> f32 { return SCALE; }
    fn base() -> f32 { return helper(); }
    @once fn solve() { answer = doubled() + f32(LIMIT); }`,
    {
      'deep/other.wgsl': `import package::test::base;
      const SCALE = 2.0;
      const LIMIT = 1u << 4u;
      fn helper() -> f32 { return SCALE; }
      fn twice() -> f32 { return helper() * base(); }`,
    },
  );

  test('export the constants whose names are unique', () => {
    expect(build.constants).toMatchObject({ LIMIT: 16, NONE: 0xffffffff });
    expect(build.constants).not.toHaveProperty('SCALE');
  });

  test.each(BACKENDS)('run on %s', async (kind) => {
    const backend = await createBackend({ backend: kind }, build.library);
    await backend.submit([run('solve')]);
    expect([...(await readColumn(backend, columnAt(build, 'answer'), 0, 1))]).toEqual([22]);
    backend.dispose();
  });
});
