// What an application's bundler keeps of the built package.
import { dirname } from 'node:path';
import { build, type Rollup } from 'vite';
import { expect, test } from 'vitest';
import { inPackage } from '../cli/support.ts';
import { writeFiles } from './files.ts';

/** Text that only one reader has, or only a library that the readers use. */
const MARKS = [
  'PhysicalNames',
  'half of a TetGen',
  'DATASET',
  'AppendedData',
  'quadrilateralsq2',
  '*INCLUDE',
  'OBJ counts from 1',
  'endsolid',
  'end_header',
  'KHR_mesh_quantization',
  'setInverseBindMatrices',
  'invalid zlib data',
  'InvalidCommentToken',
].map((mark) => mark.toLowerCase());

test('the readers are in no bundle that does not call them, and else are fetched when a file needs them', async () => {
  const marksOf = async (names: string) => {
    const main = writeFiles({ 'main.js': `import { ${names} } from 'palpate'; globalThis.used = [${names}];` });
    const { output } = (await build({
      root: dirname(main),
      configFile: false,
      logLevel: 'error',
      resolve: { alias: { palpate: inPackage('dist/index.js') } },
      build: { write: false, minify: false, rollupOptions: { input: main, external: ['webgpu'] } },
    })) as Rollup.RollupOutput;
    const chunks = output.filter((file) => file.type === 'chunk');
    const eager = new Set(chunks.filter(({ isEntry }) => isEntry));
    for (const { imports } of eager) for (const chunk of chunks) if (imports.includes(chunk.fileName)) eager.add(chunk);
    const within = (some: Rollup.OutputChunk[]): string[] => {
      const code = some.map((chunk) => chunk.code.toLowerCase()).join();
      return MARKS.filter((mark) => code.includes(mark));
    };
    return { atOnce: within([...eager]), inAll: within(chunks) };
  };
  expect(await marksOf('createWorld, boxMesh, spawnScene')).toEqual({ atOnce: [], inAll: [] });
  expect(await marksOf('loadMesh, loadScene')).toEqual({ atOnce: [], inAll: MARKS });
});
