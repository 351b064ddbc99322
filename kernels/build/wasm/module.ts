import { partialBytes, REDUCED_ROWS } from '../../../engine/compute/cpu/blocks.ts';
import type { Strip } from '../../../engine/compute/library.ts';
import type { Kernel } from '../front/tree.ts';
import type { Node } from '../scalar/ir.ts';
import { lowerKernel } from '../scalar/lower.ts';
import { assembleModule } from './assemble.ts';
import { BodyEmitter } from './body.ts';
import { hoist } from './hoist.ts';
import { get, integer, LANES, scalarInstruction, set, splat, vectorConstant } from './instructions.ts';
import { prune } from './prune.ts';
import { startAccumulator, storePartial, sumsAreZero, targetFunctions } from './reduction.ts';
import { addressOf, loadDirectory, MASK, Registers, SINK } from './registers.ts';
import { Uniformity } from './uniformity.ts';

/** Compiles kernels to a module that imports a shared memory. `engine/compute/cpu/blocks.ts` describes its exports. */
export function compileToWasm(kernels: readonly Kernel[]): Uint8Array {
  const reductions = new Map(kernels.flatMap(({ reduction }) => (reduction ? [[reduction.target, reduction]] : [])));
  const functions = [
    ...kernels.map(rangeFunction),
    ...kernels.map(domainFunction),
    ...[...reductions.values()].flatMap(targetFunctions),
  ];
  return assembleModule(['(module (import "host" "memory" (memory 1 65536 shared))', ...functions, ')'].join('\n'));
}

const parameters = (...names: string[]): string => names.map((name) => `(param ${name} i32)`).join(' ');
const least = (a: string, b: string): string => scalarInstruction('min', 'u32', 'u32', [a, b]);

function rangeFunction(kernel: Kernel): string {
  const { routine, width } = kernel;
  const words = kernel.reduction?.words ?? [];
  const { nodes, live } = prune(lowerKernel(kernel));
  const registers = new Registers(new Uniformity(nodes, width));
  const emit = (sequence: readonly Node[], onRow?: string): string[] => {
    const body = new BodyEmitter(registers, width, words, live, onRow);
    body.sequence(sequence, '$next');
    return [...(width === 4 ? [setMask(registers)] : []), '(block $next', ...body.out, ')'];
  };
  const trial = emit(nodes, '$needed');
  const trialDirectory = registers.readDirectory();
  const { once, rows } = hoist(nodes, words);
  const [prelude, group] = [emit(once), emit(rows)];
  const startSums = words.map((word, index) => startAccumulator(registers, word, index, width));

  const code = [
    ...startSums,
    `(block $done (br_if $done (i32.ge_u ${get('$row')} ${get('$end')}))`,
    // A kernel that returns early for a whole segment, adding nothing, is asked only once a call.
    ...['(block $needed', ...trialDirectory, ...trial, `(br_if $done ${sumsAreZero(words, width)}))`],
    ...startSums,
    ...registers.readDirectory(),
    ...prelude,
    '(loop $rows',
    ...group,
    `(br_if $rows (i32.lt_u (local.tee $row (i32.add ${get('$row')} ${integer(width)})) ${get('$end')}))))`,
    ...words.map((word, index) => storePartial(word, index, width)),
  ];
  const header = `(func $${routine.name}.range (export "${routine.name}.range")`;
  const signature = parameters('$row', '$end', '$segment', '$partial', SINK);
  return [header, signature, ...registers.declarations(), ...code, ')'].join('\n');
}

function setMask(registers: Registers): string {
  const remaining = splat('i32', `(i32.sub ${get('$end')} ${get('$row')})`);
  return set(registers.local(MASK, 'v128'), `(i32x4.gt_s ${remaining} ${vectorConstant('i32', LANES)})`);
}

function domainFunction(kernel: Kernel): string {
  const { routine, domain } = kernel;
  const load = (strip: Strip, row = integer(0)): string => `(i32.load ${addressOf(strip, row)})`;
  const segment = get('$segment');
  const cover = (first: string, end: string): string =>
    [set('$first', first), set('$end', end), coverSegment(kernel)].join('\n');

  let body = cover(integer(0), integer(1));
  if (domain.kind === 'flat') {
    body = cover(integer(0), least(load(domain.count), loadDirectory(domain.table.slot)));
  } else if (domain.kind === 'segmented') {
    const segments = domain.limits.map(({ slot }) => loadDirectory(slot)).reduce(least, load(domain.segmentCount));
    const end = least(`(i32.add ${get('$first')} ${load(domain.count, segment)})`, loadDirectory(domain.table.slot));
    body = `(loop $segments
      (if (i32.lt_u ${segment} ${segments}) (then
        ${cover(load(domain.start, segment), end)}
        ${set('$segment', `(i32.add ${segment} ${integer(1)})`)}
        (br $segments))))`;
  }
  return `(func $${routine.name} (export "${routine.name}") ${parameters('$fresh', '$partials')}
    (local $segment i32) (local $first i32) (local $end i32) ${body})`;
}

/** Runs the rows from `$first` to `$end`. A reduction takes the blocks that threads would, in the same order. */
function coverSegment({ routine: { name }, reduction }: Kernel): string {
  const [first, end, segment, total] = ['$first', '$end', '$segment', '$partials'].map(get);
  const call = (until: string, partial: string): string =>
    `(call $${name}.range ${first} ${until} ${segment} ${partial} ${integer(0)})`;
  if (!reduction) return call(end, total);

  const next = `(i32.add ${first} ${integer(REDUCED_ROWS)})`;
  const partial = `(i32.add ${total} ${integer(partialBytes(reduction.words.length))})`;
  return `${call(least(next, end), total)}
    (loop $blocks
      (if (i32.lt_u (local.tee $first ${next}) ${end}) (then
        ${call(least(next, end), partial)}
        (call $${reduction.target}.merge ${total} ${partial})
        (br $blocks))))
    (call $${reduction.target}.deliver ${total} ${segment} ${get('$fresh')})`;
}
