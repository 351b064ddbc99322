import type { Strip } from '../../../engine/compute/library.ts';
import { directoryEntry, loadWord } from '../../../engine/compute/webgpu/bindings.ts';
import type { Domain, Kernel } from '../front/tree.ts';
import { partsOf, type Type } from '../front/types.ts';
import type { Printer } from './printer.ts';

/**
 * Declares what the back end's entry points call:
 * - `name_rows()` bounds the rows worth trying.
 * - `name_run(row, base)` runs the kernel if the row is in its domain. Word w of a result goes to
 *   `scratch[base + w * capacity + row]`. For a `@team` kernel the caller tests the row, since a test of what a table
 *   holds is not uniform.
 * - `name_range(segment)` gives a segment's first row and its end, and `name_segments()` their number.
 */
export function declareKernel(printer: Printer, kernel: Kernel): number {
  const { routine, domain } = kernel;
  const { name } = routine;
  return printer.declare(kernel, () => {
    const callee = printer.routine(routine);
    if (domain.kind === 'once') {
      return `fn ${name}_rows() -> u32 { return 1u; }\nfn ${name}_run(row: u32, base: u32) { ${callee}(); }`;
    }

    const capacity = directoryEntry(domain.table.slot);
    const { segments, first, count, owner } = describe(domain);
    if (kernel.team) {
      return `fn ${name}_rows() -> u32 { return min(${count}, ${capacity}); }
fn ${name}_run(row: u32, base: u32) { ${callee}(row); }`;
    }
    const call = `${callee}(${domain.kind === 'flat' ? 'row' : 'row, segment'})`;
    const stores = wordsOf(routine.result, 'result').map(
      (word, index) => `scratch[base + ${index}u * ${capacity} + row] = bitcast<u32>(${word});`,
    );
    return `fn ${name}_segments() -> u32 { return ${segments}; }
fn ${name}_range(segment: u32) -> vec2u {
let first = ${first};
return vec2u(first, min(first + ${count}, ${capacity}));
}
fn ${name}_rows() -> u32 { return ${domain.kind === 'flat' ? `${name}_range(0u).y` : capacity}; }
fn ${name}_run(row: u32, base: u32) {
let segment = ${owner};
if segment >= ${name}_segments() { return; }
let range = ${name}_range(segment);
if row < range.x || row >= range.y { return; }
${kernel.reduction ? [`let result = ${call};`, ...stores].join('\n') : `${call};`}
}`;
  });
}

/** A flat domain is a single segment that starts at row 0. */
function describe(domain: Exclude<Domain, { kind: 'once' }>): Record<'segments' | 'first' | 'count' | 'owner', string> {
  const singleton = (strip: Strip): string => loadWord(strip, '0u');
  if (domain.kind === 'flat') return { segments: '1u', first: '0u', count: singleton(domain.count), owner: '0u' };
  return {
    segments: domain.limits.reduce(
      (count, { slot }) => `min(${count}, ${directoryEntry(slot)})`,
      singleton(domain.segmentCount),
    ),
    first: loadWord(domain.start, 'segment'),
    count: loadWord(domain.count, 'segment'),
    owner: loadWord(domain.owner, 'row'),
  };
}

/** An expression for each scalar in a value. */
function wordsOf(type: Type, value: string): string[] {
  if (type.kind === 'struct')
    return type.members.flatMap((member, index) => wordsOf(member.type, `${value}.m${index}`));
  if (type.kind === 'numeric' && type.size === 1) return [value];
  return partsOf(type).flatMap((part, index) => wordsOf(part, `${value}[${index}]`));
}
