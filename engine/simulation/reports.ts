// Measurements between steps. They change nothing that a step reads.

import type { Body } from '../bodies/body.ts';
import type { BodyRows, Storage } from '../bodies/storage.ts';
import type { Column, Read } from '../compute/backend.ts';
import { constants, tables } from '../compute/generated/layout.ts';
import { run } from '../compute/program.ts';
import { writeRow } from '../compute/rows.ts';
import { familiesOfTriangles } from '../features/membrane/membrane.ts';
import { tissueOf } from '../features/solid/tissue/constants.ts';
import { pools } from '../features/solid/tissue/pools.ts';
import type { Term } from '../terms/term.ts';

const { elementStates, energies, inquiry } = tables;

/** For each tetrahedron of a solid, or else each triangle. A tensor is xx, yy, zz, xy, yz, zx, in world axes. */
export interface ElementStates {
  /** Green-Lagrange, turned by the element's rotation. */
  strain: Float32Array;
  /** Cauchy, in pascals, without `damping`. In a membrane, the tension over the thickness at rest. */
  stress: Float32Array;
  vonMises: Float32Array;
}

/** The elastic energy in joules, by body row. */
export async function measureEnergies(storage: Storage, terms: readonly Term[]): Promise<Float32Array> {
  const count = storage.allocator('bodies').end;
  const into = new Float32Array(count);
  const program = (['survey', 'energy'] as const)
    .map((kind) => run(0, ...terms.flatMap((term) => term.kernels[kind] ?? [])))
    .filter(({ kernels }) => kernels.length > 0);
  if (count > 0 && program.length > 0) {
    storage.fit('energies', count);
    await storage.backend.submit(program, [{ column: energies, first: 0, count, into }]);
  }
  return into;
}

/** In the caller's order, given by the rest shape's `elementIndices`. An element that was dropped has zeros. */
export async function measureElements(
  bodyRows: BodyRows,
  body: Body,
  elementIndices: Uint32Array,
): Promise<ElementStates> {
  const { backend } = bodyRows.storage;
  const { solid, membrane } = body;
  const count = solid ? solid.volumes.length : (membrane?.triangles.length ?? 0) / 3;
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
    if (membrane && !solid) backend.write(elementStates.families, 0, familiesOfTriangles(membrane));
    // The pools' energy leaves their strains behind.
    if (pools.isNeededBy?.(body)) await measureEnergies(bodyRows.storage, [pools]);
    const kernel = tissueOf(body) ? 'measureTissue' : solid ? 'measureTetrahedra' : 'measureTriangles';
    await backend.submit([run(0, kernel)], reads);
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
