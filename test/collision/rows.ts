import { constants, tables } from '../../engine/compute/generated/layout.ts';
import { readColumn } from '../../engine/compute/rows.ts';
import { chunks } from '../support/geometry.ts';

/** Some columns, as an object for each row. */
export async function readRows(device, fields, count) {
  const columns = await Promise.all(
    Object.values(fields).map(async (column) => chunks(await readColumn(device, column, 0, count), column.components)),
  );
  return Array.from({ length: count }, (_, row) =>
    Object.fromEntries(
      Object.keys(fields).map((name, k) => [name, columns[k][row].length > 1 ? columns[k][row] : columns[k][row][0]]),
    ),
  );
}

/** A pair's name, from the vertices of its two primitives in any order. */
export const nameOf = (...sides) =>
  sides
    .map((corners) => `${corners.toSorted((a, b) => a - b)}`)
    .sort()
    .join(' ');

export async function readCandidates(device) {
  const [count] = await readColumn(device, tables.counts.candidates, 0, 1);
  const { pair, body, other } = tables.candidates;
  const rows = await readRows(device, { kind: pair.kind, vertices: pair.vertices, body, other }, count);
  return rows.map(({ kind, vertices, body, other }) => {
    const split = kind === constants.EDGE_EDGE ? 2 : 1;
    return { name: nameOf(vertices.slice(0, split), vertices.slice(split)), body, other };
  });
}
