import { tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import { startsOf } from '../../mesh/ordering.ts';
import type { Preconditioner } from '../parts.ts';

/** The multilevel preconditioner's exact solve. See `kernels/solver/preconditioners/band.wgsl`. */
export const banded: Preconditioner = {
  assists: ({ band }) => band !== undefined,
  upload({ bodyRows, band }) {
    bodyRows.mirror('bands', 'bodies');
    if (!band) return;
    const { nodes, heights } = band;
    bodyRows.claim(tables.bands.bandColumns, nodes.length);
    bodyRows.mirror('nodeColumns', 'nodes');
    const firstBlock = bodyRows.take(
      'bandBlocks',
      heights.reduce((sum, height) => sum + height, 0),
    );
    const { start, count } = bodyRows.range('nodes');
    const columns = new Uint32Array(count);
    for (const [place, node] of nodes.entries()) columns[node] = bodyRows.range('bandColumns').start + place;
    bodyRows.write(tables.nodeColumns, columns);
    bodyRows.write(
      tables.bandColumns.node,
      nodes.map((node) => start + node),
    );
    bodyRows.write(
      tables.bandColumns.blocks.start,
      startsOf(heights).map((block) => firstBlock + block),
    );
    bodyRows.write(tables.bandColumns.blocks.count, heights);
    writeRow(bodyRows.storage.backend, tables.matrices, bodyRows.row, { isFresh: 1 });
  },
  solve: [['gatherBandCouplings', 'gatherBandVertices'], 'loadBands', 'solveBands'],
};
