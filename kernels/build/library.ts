import { gzipSync } from 'node:zlib';
import type { CompiledKernel, KernelLibrary, Rows } from '../../engine/compute/library.ts';
import type { Fields } from '../../engine/compute/rows.ts';
import { KernelError } from './error.ts';
import { checkProgram } from './front/program.ts';
import type { Domain, Field } from './front/tree.ts';
import { compileToWasm } from './wasm/module.ts';
import { declareKernel } from './wgsl/kernels.ts';
import { Printer } from './wgsl/printer.ts';

export interface Build {
  readonly library: KernelLibrary;
  /** The columns, nested as the kernels declare them. */
  readonly tables: Readonly<Record<string, Fields>>;
  readonly constants: Readonly<Record<string, number | boolean>>;
}

/**
 * Compiles kernels for both back ends. The sources are keyed by their path from the package root, and must include
 * `compute/tables.wgsl`. Throws a `KernelError` that names the file and line of each fault.
 */
export function buildLibrary(sources: Readonly<Record<string, string>>): Build {
  const { layout, kernels, constants } = checkProgram(sources);
  if (!layout.find('gates.open')) throw new KernelError('the sources must include compute/tables.wgsl');

  const printer = new Printer();
  const compiled = kernels.map(
    (kernel): CompiledKernel => ({
      name: kernel.routine.name,
      table: kernel.domain.kind === 'once' ? undefined : kernel.domain.table.name,
      rows: describeRows(kernel.domain),
      reduction: kernel.reduction,
      steers: kernel.steers,
      team: kernel.team || undefined,
      declarations: printer.closure(declareKernel(printer, kernel)),
    }),
  );
  const library: KernelLibrary = {
    tables: layout.stored(),
    slots: layout.slots,
    kernels: compiled,
    wgsl: printer.declarations.map(({ text }) => text),
    wasm: gzipSync(compileToWasm(kernels), { level: 9 }).toString('base64'),
  };
  const tables = Object.fromEntries([...layout.tables].map(([name, { row }]) => [name, describeField(row)]));
  return { library, tables, constants };
}

function describeRows(domain: Domain): Rows | undefined {
  if (domain.kind === 'once') return undefined;
  const rows: Rows = { capacity: domain.table.slot, count: domain.count.slot };
  if (domain.kind === 'flat') return rows;
  const limits = domain.limits.map(({ slot }) => slot);
  return { ...rows, segments: { start: domain.start.slot, count: domain.segmentCount.slot, limits } };
}

function describeField({ path, members, column }: Field): Fields {
  if (column) return { table: column.table, field: column.field, scalar: column.scalar, components: column.components };
  return Object.fromEntries(members.map((member) => [member.path.slice(path.length + 1), describeField(member)]));
}
