import { ALLOWED, LARGEST_CYCLE, ROOT } from './table.ts';

/** Each file, from the project's root, with those that it imports. */
export type Graph = ReadonlyMap<string, readonly string[]>;

/** A sentence for each import or cycle that the table does not allow. */
export function findViolations(graph: Graph): string[] {
  const imports = [...graph].flatMap(([file, targets]) => {
    const own = keyOf(file);
    if (own === undefined) return `${file} is in no folder of the table`;
    const forbidden = targets.filter(
      (target) => keyOf(target) !== own && !ALLOWED[own].some((path) => isIn(target, path)),
    );
    return forbidden.map((target) => `${file} may not import ${target}`);
  });
  const cycles = findCycles(graph).filter((files) => files.length > LARGEST_CYCLE);
  return [...imports, ...cycles.map((files) => `${files.length} files import each other: ${files.join(', ')}`)];
}

function keyOf(file: string): string | undefined {
  return Object.keys(ALLOWED)
    .filter((path) => isIn(file, path))
    .sort((a, b) => b.length - a.length)[0];
}

function isIn(file: string, path: string): boolean {
  const within = file.replace(/^(engine|kernels)\//, '');
  return path === ROOT ? !within.includes('/') && within !== 'index.ts' : within.startsWith(path);
}

/** The largest sets of files of which each reaches all the others. */
function findCycles(graph: Graph): string[][] {
  const reach = new Map([...graph.keys()].map((file) => [file, reachedFrom(graph, file)]));
  const cycles = [...reach].map(([file, reached]) =>
    [...reached].filter((other) => reach.get(other)?.has(file)).sort(),
  );
  return [...new Map(cycles.map((files) => [files[0], files])).values()];
}

export function reachedFrom(graph: Graph, file: string): Set<string> {
  const reached = new Set([file]);
  for (const next of reached) for (const target of graph.get(next) ?? []) reached.add(target);
  return reached;
}
