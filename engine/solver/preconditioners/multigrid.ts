import type { BodyRows } from '../../bodies/storage.ts';
import type { Column } from '../../compute/backend.ts';
import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { Grid, Lists } from '../../terms/grids.ts';
import type { Preconditioner } from '../parts.ts';

const { gridChildren, gridEntries, gridNodes, multigrids, seats } = tables;

/** The multilevel preconditioner's part for large solids. See `kernels/solver/preconditioners/multigrid/`. */
export const multigrid: Preconditioner = {
  assists: ({ grids }) => grids.length > 0,
  upload({ bodyRows, grids }) {
    bodyRows.mirror('multigrids', 'bodies');
    if (grids.length > 0) uploadGrids(bodyRows, grids);
  },
  weigh: [['alignSeats', 'weighFinestGrid'], 'weighCoarserGrids'],
  // The nodes' blocks are gathered beside the first two.
  setup: [[], [], 'loadFinestGrid', 'loadCoarserGrids'],
  solve: [
    'turnGradients',
    'enterFinestGrid',
    'measureFinestGrid',
    'cycleCoarserGrids',
    'correctFinestGrid',
    'leaveFinestGrid',
  ],
};

function uploadGrids(bodyRows: BodyRows, grids: readonly Grid[]): void {
  const { backend } = bodyRows.storage;
  const total = (size: (grid: Grid) => number): number => grids.reduce((sum, grid) => sum + size(grid), 0);
  bodyRows.mirror('seats', 'nodes');
  bodyRows.claim(multigrids.grids, grids.length);
  bodyRows.claim(multigrids.gridNodes, total(nodeCountOf));
  let firstChild = bodyRows.take(
    'gridChildren',
    total(({ children }) => children.items.length),
  );
  let firstEntry = bodyRows.take(
    'gridEntries',
    total(({ columns }) => columns.items.length),
  );
  let [finer, first] = [bodyRows.range('nodes').start, bodyRows.range('gridNodes').start];
  const write = (column: Column, row: number, numbers: Uint32Array, offset: number): void =>
    backend.write(
      column,
      row,
      numbers.map((number) => offset + number),
    );
  const writeRanges = (field: Record<'start' | 'count', Column>, { starts }: Lists, offset: number): void => {
    write(field.start, first, starts.subarray(0, -1), offset);
    write(
      field.count,
      first,
      starts.subarray(1).map((end, row) => end - starts[row]),
      0,
    );
  };
  for (const [index, grid] of grids.entries()) {
    const { parents, weights, children, columns } = grid;
    writeRow(backend, tables.grids, bodyRows.range('grids').start + index, { start: first, count: nodeCountOf(grid) });
    const field = index === 0 ? seats.parents : gridNodes.parents;
    write(field.rows, finer, parents, first);
    backend.write(field.weights, finer, weights);
    writeRanges(gridNodes.children, children, firstChild);
    write(
      gridChildren.row,
      firstChild,
      children.items.map((place) => place >> 2),
      finer,
    );
    backend.write(
      gridChildren.weight,
      firstChild,
      Float32Array.from(children.items, (place) => weights[place]),
    );
    writeRanges(gridNodes.entries, columns, firstEntry);
    write(gridEntries.column, firstEntry, columns.items, first);
    [finer, first] = [first, first + nodeCountOf(grid)];
    firstChild += children.items.length;
    firstEntry += columns.items.length;
  }
}

function nodeCountOf({ children }: Grid): number {
  return children.starts.length - 1;
}
