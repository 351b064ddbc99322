import type { Gate, Run } from '../backend.ts';
import { type Catalog, type CompiledKernel, identityOf, type ReducedWord, type Reduction } from '../library.ts';
import { declareBindings, directoryEntry, storeWord } from './bindings.ts';
import { type Dispatch, isOpen, type Plan, type Tiling } from './dispatch.ts';

/** A workgroup reduces this many words of a result, and a few more to finish a vector. */
const WORDS_A_GROUP = 16;

/**
 * One dispatch runs the kernels side by side, and leaves each row's result in scratch space. A second reduces those.
 * Kernels that take a workgroup for each row have a dispatch of their own.
 * Kernels that write the gates come last and alone, or the others could find their gate shut half-way.
 */
export function planRun({ gate, kernels: names }: Run, catalog: Catalog, tiling: Tiling): Plan {
  const kernels = names.map((name) => catalog.kernel(name));
  const steering = gate === 0 ? [] : kernels.filter(({ steers }) => steers);
  const teams = tiling.team === 1 ? [] : kernels.filter(({ team }) => team);
  const others = kernels.filter((kernel) => !steering.includes(kernel) && !teams.includes(kernel));
  const reducing = kernels.filter(({ reduction }) => reduction);
  const writer = new RunWriter(catalog, tiling, gate, reducing);
  return {
    dispatches: [
      ...(others.length > 0 ? [writer.sideBySide(others)] : []),
      ...(teams.length > 0 ? [writer.inTeams(teams)] : []),
      ...(reducing.length > 0 ? [writer.reduce()] : []),
      ...(steering.length > 0 ? [writer.inTurn(steering)] : []),
    ],
    zeroedWords: () => 0,
    freeWords: () => reducing.reduce((sum, kernel) => sum + wordsOf(kernel).length * writer.rows(kernel), 0),
  };
}

function wordsOf({ reduction }: CompiledKernel): readonly ReducedWord[] {
  return reduction?.words ?? [];
}

function divide(words: readonly ReducedWord[]): [first: number, end: number][] {
  const parts: [number, number][] = [];
  for (let first = 0, end = 1; end <= words.length; end++) {
    if (end < words.length && (end - first < WORDS_A_GROUP || words[end].component > 0)) continue;
    parts.push([first, end]);
    first = end;
  }
  return parts;
}

function combine({ combiner }: ReducedWord, a: string, b: string): string {
  return combiner === 'add' ? `${a} + ${b}` : `${combiner}(${a}, ${b})`;
}

class RunWriter {
  constructor(
    private readonly catalog: Catalog,
    private readonly tiling: Tiling,
    private readonly gate: Gate,
    private readonly reducing: readonly CompiledKernel[],
  ) {}

  rows({ table }: CompiledKernel): number {
    return table === undefined ? 1 : this.catalog.capacity(table);
  }

  /** Each kernel takes a stretch of whole workgroups. */
  sideBySide(kernels: readonly CompiledKernel[]): Dispatch {
    const { tiling } = this;
    const branches = kernels.map((kernel) => {
      const { name, table } = kernel;
      const tiles = `(${this.capacity(table)} + ${tiling.rows - 1}u) / ${tiling.rows}u`;
      const loop = tiling.loop('tile', `${name}_rows()`, `${name}_run(row, ${this.results(kernel)});`);
      return `if tile < ${tiles} { ${loop} return; }\ntile -= ${tiles};`;
    });
    const body = `if !${isOpen(this.catalog, this.gate)} { return; }\nvar tile = group;\n${branches.join('\n')}`;
    return this.dispatch(kernels, this.tiling.entryPoint(body), () =>
      kernels.reduce((sum, kernel) => sum + tiling.workgroups(this.rows(kernel)), 0),
    );
  }

  /** Each row takes a workgroup. The gate and the count lie in tables, so their test has to be made uniform. */
  inTeams(kernels: readonly CompiledKernel[]): Dispatch {
    const branches = kernels.map(
      ({ name, table }) => `if row < ${this.capacity(table)} {
    if teamUniform(u32(${isOpen(this.catalog, this.gate)} && row < ${name}_rows())) != 0u { ${name}_run(row, 0u); }
    return;
  }
  row -= ${this.capacity(table)};`,
    );
    const main = this.tiling.entryPoint(`ownLane = lane;\nvar row = group;\n${branches.join('\n')}`);
    return this.dispatch(kernels, main, () => kernels.reduce((sum, kernel) => sum + this.rows(kernel), 0));
  }

  inTurn(kernels: readonly CompiledKernel[]): Dispatch {
    const calls = kernels.map(({ name }) => `${name}_run(0u, 0u);`).join(' ');
    const body = `if lane == 0u && ${isOpen(this.catalog, this.gate)} { ${calls} }`;
    return this.dispatch(kernels, this.tiling.entryPoint(body), () => 1);
  }

  /**
   * A workgroup takes one segment of one job. Of n lanes, lane k combines rows k, k + n, ... of the segment, and then
   * one lane for each word combines the lanes in order. That takes one barrier; software drivers pay dearly for each.
   */
  reduce(): Dispatch {
    const reductions = this.reducing.map(({ reduction }) => reduction as Reduction);
    const jobs = [...new Map(reductions.map((reduction) => [reduction.target, reduction])).values()].flatMap(
      (reduction) => divide(reduction.words).map(([first, end]) => this.job(reduction, first, end)),
    );
    const choose = jobs.map(
      ({ table, segments }, index) => `if job == ${jobs.length}u && rest < ${this.capacity(table)} {
    job = select(${jobs.length + 1}u, ${index}u, rest < ${segments});
    segment = rest;
  }
  rest -= ${this.capacity(table)};`,
    );
    const cases = (stage: 'gather' | 'finish'): string =>
      `switch job { ${jobs.map((job, index) => `case ${index}u: { ${job[stage]} }`).join('\n')} default: {} }`;
    const body = `var job = select(${jobs.length + 1}u, ${jobs.length}u, ${isOpen(this.catalog, this.gate)});
  var segment = 0u;
  var rest = group;
  ${choose.join('\n')}
  ${cases('gather')}
  workgroupBarrier();
  ${cases('finish')}`;
    const widest = Math.max(...reductions.flatMap(({ words }) => divide(words)).map(([first, end]) => end - first));
    const code = `var<workgroup> partial: array<u32, ${widest * this.tiling.lanes}>;\n${this.tiling.entryPoint(body)}`;
    const workgroups = (): number => jobs.reduce((sum, { table }) => sum + this.catalog.capacity(table), 0);
    return this.dispatch(this.reducing, code, workgroups, 'reduce ');
  }

  /** The code that reduces a target's words from `first` to `end`. */
  private job(
    { target, table, words: all }: Reduction,
    first: number,
    end: number,
  ): Record<'table' | 'segments' | 'gather' | 'finish', string> {
    const kernels = this.reducing.filter(({ reduction }) => reduction?.target === target);
    const { lanes } = this.tiling;
    const words = all.slice(first, end);
    const each = (line: (word: ReducedWord, index: number) => string): string => words.map(line).join('\n');
    const loops = kernels.map((kernel) => {
      const add = (word: ReducedWord, index: number): string => {
        const result = `scratch[base + ${first + index}u * ${this.capacity(kernel.table)} + row]`;
        return `total${index} = ${combine(word, `total${index}`, `bitcast<${word.scalar}>(${result})`)};`;
      };
      return `{
    let range = ${kernel.name}_range(segment);
    let base = ${this.results(kernel)};
    for (var row = range.x + lane; row < range.y; row += ${lanes}u) {
      ${each(add)}
    }
  }`;
    });
    const gather = [
      each((word, index) => `var total${index} = ${word.scalar}(${identityOf(word)});`),
      ...loops,
      each((_, index) => `partial[${index * lanes}u + lane] = bitcast<u32>(total${index});`),
    ].join('\n');
    const finish = each((word, index) => {
      const partial = (lane: string): string => `bitcast<${word.scalar}>(partial[${index * lanes}u + ${lane}])`;
      // All the components of a vector fall to one lane, since writing one of them may write the others too.
      return `if lane == ${(index - word.component) % lanes}u {
    var total = ${partial('0u')};
    for (var other = 1u; other < ${lanes}u; other++) { total = ${combine(word, 'total', partial('other'))}; }
    ${storeWord(word.strip, 'segment', 'bitcast<u32>(total)', word.component)}
  }`;
    });
    return { table, segments: `${kernels[0].name}_segments()`, gather, finish };
  }

  private capacity(table: string | undefined): string {
    return table === undefined ? '1u' : directoryEntry(this.catalog.table(table).slot);
  }

  /** Where a kernel's results start in scratch space. */
  private results(kernel: CompiledKernel): string {
    const earlier = this.reducing.slice(0, Math.max(0, this.reducing.indexOf(kernel)));
    const sizes = earlier.map((other) => `${wordsOf(other).length}u * ${this.capacity(other.table)}`);
    return [directoryEntry(this.catalog.library.slots), ...sizes].join(' + ');
  }

  private dispatch(kernels: readonly CompiledKernel[], main: string, workgroups: () => number, prefix = ''): Dispatch {
    const { slots, wgsl = [] } = this.catalog.library;
    const declarations = [...new Set(kernels.flatMap((kernel) => kernel.declarations))].map((index) => wgsl[index]);
    if (kernels.some(({ team }) => team)) declarations.push(this.tiling.teamFunctions());
    return {
      label: prefix + kernels.map(({ name }) => name).join(', '),
      code: [declareBindings(slots, 'u32'), ...declarations, main].join('\n'),
      workgroups,
    };
  }
}
