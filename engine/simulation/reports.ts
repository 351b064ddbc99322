// Measurements between steps. They change nothing that a step reads.

import type { Storage } from '../bodies/storage.ts';
import type { Column, Read } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { writeRow } from '../compute/rows.ts';
import type { DeviceBody } from '../terms/device-body.ts';
import { kernelsOf, type Term } from '../terms/term.ts';

const { elementStates, energies, inquiry } = tables;

/** The rows of `kernels/terms/stresses.wgsl`, with six numbers for a tensor. */
export type MeasuredElements = Record<'strain' | 'stress' | 'vonMises', Float32Array>;

/** The elastic energy in joules, by body row. */
export async function measureEnergies(storage: Storage, terms: readonly Term[]): Promise<Float32Array> {
  const count = storage.allocator('bodies').end;
  const into = new Float32Array(count);
  const program = (['beforeEnergy', 'energy'] as const)
    .map((kind) => run(0, ...kernelsOf(terms, kind)))
    .filter(({ kernels }) => kernels.length > 0);
  if (count > 0 && program.length > 0) {
    storage.fit('energies', count);
    await storage.backend.submit(program, [{ column: energies, first: 0, count, into }]);
  }
  return into;
}

/** In the caller's order, given by the rest shape's `elementIndices`. An element that was dropped has zeros. */
export async function measureElements(
  terms: readonly Term[],
  deviceBody: DeviceBody,
  elementIndices: Uint32Array,
): Promise<MeasuredElements> {
  const { bodyRows } = deviceBody;
  const { backend } = bodyRows.storage;
  let inquired: ReturnType<NonNullable<Term['stresses']>>;
  for (const term of terms) inquired ??= term.stresses?.(deviceBody);
  const { count = 0, program = [] } = inquired ?? {};
  const reads: Read[] = [];
  const plan = (column: Column): Float32Array => {
    const into = new Float32Array(count * column.components);
    reads.push({ column, first: 0, count, into });
    return into;
  };
  const [strain, stress] = [elementStates.strain, elementStates.stress].map(({ diagonal, mixed }) => [
    plan(diagonal),
    plan(mixed),
  ]);
  const vonMises = plan(elementStates.vonMises);
  if (count > 0) {
    backend.reserve({ elementStates: count });
    writeRow(backend, inquiry, 0, { body: bodyRows.row, count });
    await backend.submit(program, reads);
  }
  return {
    strain: joinRows(strain, 3, elementIndices),
    stress: joinRows(stress, 3, elementIndices),
    vonMises: joinRows([vonMises], 1, elementIndices),
  };
}

/** Sets the named rows of the columns side by side. Each column has `width` numbers a row. */
function joinRows(columns: Float32Array[], width: number, rows: Uint32Array): Float32Array {
  const joined = new Float32Array(rows.length * columns.length * width);
  for (const [part, column] of columns.entries())
    for (const [index, row] of rows.entries())
      for (let k = 0; k < width && row !== constants.NONE; k++)
        joined[(index * columns.length + part) * width + k] = column[row * width + k];
  return joined;
}
