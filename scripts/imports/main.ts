// Holds the imports of the TypeScript and the WGSL to `table.ts`.

import { cruise, type ICruiseResult } from 'dependency-cruiser';
import { loadModules } from '../../kernels/build/front/modules.ts';
import { projectSources } from '../../kernels/build/sources.ts';
import { findViolations, type Graph, reachedFrom } from './rules.ts';

async function readTypeScript(countsTypes: boolean): Promise<Graph> {
  const { output } = await cruise(['engine', 'xr'], {
    tsPreCompilationDeps: countsTypes,
    exclude: 'node_modules|/generated/',
  });
  const own = (output as ICruiseResult).modules.filter(({ source }) => /^(engine|xr)\//.test(source));
  return new Map(
    own.map(({ source, dependencies }) => [
      source,
      dependencies.flatMap(({ module, resolved }) => (module.startsWith('.') ? resolved : [])),
    ]),
  );
}

function readKernels(): Graph {
  return new Map(
    loadModules(projectSources()).map(({ path, visible }) => [
      `kernels/${path}`,
      [...new Set([...visible.values()].map(({ module }) => `kernels/${module.path}`))],
    ]),
  );
}

const graph = new Map([...(await readTypeScript(true)), ...readKernels()]);
const violations = findViolations(graph);
const inWorker = reachedFrom(await readTypeScript(false), 'engine/worker/simulation-worker.ts');
if (inWorker.has('engine/ecs/ecsy.ts')) violations.push("the simulation's worker loads ecsy");
console.log(violations.join('\n') || `The imports of ${graph.size} files keep to the table.`);
process.exitCode = Number(violations.length > 0);
