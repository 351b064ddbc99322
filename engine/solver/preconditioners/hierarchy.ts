// Divides a body's pieces into leaves, clusters and aggregates. See `kernels/solver/preconditioners/hierarchy.wgsl`.

import type { Piece } from '../../bodies/pieces.ts';
import { isOverstiff } from '../../bodies/stiffness.ts';
import { constants, tables } from '../../compute/generated/layout.ts';
import { writeRow } from '../../compute/rows.ts';
import type { DeviceBody } from '../../terms/device-body.ts';

const { COLUMN_BLOCKS, LEAF_SIZE, NONE } = constants;

/** Smaller aggregates cost more to factor than they save. */
const LEAST_AGGREGATE = 64;
/** Of a piece. They leave half of a column of the coarse matrix for others. */
const MOST_AGGREGATES = COLUMN_BLOCKS / 2;

/** A leaf's range is of nodes, and a cluster's of leaves. */
interface Branch {
  start: number;
  count: number;
  parent: number;
}

interface Hierarchy {
  leaves: Branch[];
  clusters: Branch[];
  aggregates: { start: number; count: number; place: number; isFree: number; innerBlocks: number }[];
  nodeCount: number;
  innerBlockCount: number;
  nodeLeaves: Uint32Array;
  nodeAggregates: Uint32Array;
}

export function uploadHierarchy({ bodyRows, pieces, band, grids, effectiveStiffnesses }: DeviceBody): void {
  const total = effectiveStiffnesses.length;
  const hierarchy: Hierarchy = {
    leaves: [],
    clusters: [],
    aggregates: [],
    nodeCount: 0,
    innerBlockCount: 0,
    nodeLeaves: new Uint32Array(total).fill(NONE),
    nodeAggregates: new Uint32Array(total),
  };
  // A band or grids take the clusters' place.
  const hasClusters = band === undefined && grids.length === 0;
  for (const piece of pieces)
    addPiece(hierarchy, piece, band !== undefined || isOverstiff(piece, effectiveStiffnesses), hasClusters);

  const { leaves, clusters, aggregates } = hierarchy;
  const column = <Row>(rows: Row[], field: keyof Row, offset = 0): Uint32Array =>
    Uint32Array.from(rows, (row) => (row[field] === NONE ? NONE : offset + (row[field] as number)));
  bodyRows.claim(tables.hierarchies.leaves, leaves.length);
  bodyRows.claim(tables.hierarchies.clusters, clusters.length);
  bodyRows.claim(tables.aggregations.aggregates, aggregates.length);
  bodyRows.mirror('bunches', 'aggregates');
  bodyRows.mirror('nodeLeaves', 'nodes');
  const [firstLeaf, firstCluster] = [bodyRows.range('leaves').start, bodyRows.range('clusters').start];
  const firstBlock = bodyRows.take('innerBlocks', hierarchy.innerBlockCount);
  bodyRows.write(tables.leaves.members.start, column(leaves, 'start', bodyRows.range('pieceNodes').start));
  bodyRows.write(tables.leaves.members.count, column(leaves, 'count'));
  bodyRows.write(tables.leaves.parent, column(leaves, 'parent', firstCluster));
  bodyRows.write(tables.clusters.leaves.start, column(clusters, 'start', firstLeaf));
  bodyRows.write(tables.clusters.leaves.count, column(clusters, 'count'));
  bodyRows.write(tables.clusters.parent, column(clusters, 'parent', firstCluster));
  bodyRows.write(tables.bunches.leaves.start, column(aggregates, 'start', firstLeaf));
  bodyRows.write(tables.bunches.leaves.count, column(aggregates, 'count'));
  bodyRows.write(tables.aggregates.place, column(aggregates, 'place'));
  bodyRows.write(tables.aggregates.isFree, column(aggregates, 'isFree'));
  bodyRows.write(tables.aggregates.innerBlocks, column(aggregates, 'innerBlocks', firstBlock));
  bodyRows.write(
    tables.nodeLeaves,
    hierarchy.nodeLeaves.map((leaf) => (leaf === NONE ? NONE : firstLeaf + leaf)),
  );
  bodyRows.write(tables.nodeAggregates, hierarchy.nodeAggregates);
  writeRow(bodyRows.storage.backend, tables.aggregations, bodyRows.row, { isCoupled: Number(aggregates.length > 0) });
}

/** Elimination between the parts of an overstiff piece would round away the inertia of the whole, so it stays whole. */
function addPiece(hierarchy: Hierarchy, { nodes, pins }: Piece, isWhole: boolean, hasClusters: boolean): void {
  let size = isWhole ? 2 ** 32 : LEAST_AGGREGATE;
  while (divide(nodes, size).length > MOST_AGGREGATES) size *= 2;
  const parts = divide(nodes, size);
  const branch = hasClusters ? LEAF_SIZE ** Math.ceil(Math.log2(size) / Math.log2(LEAF_SIZE) - 1) : LEAF_SIZE;
  for (const [place, part] of parts.entries()) {
    const start = hierarchy.leaves.length;
    for (const node of part) hierarchy.nodeAggregates[node] = hierarchy.aggregates.length;
    addBranches(hierarchy, part, branch, NONE);
    hierarchy.aggregates.push({
      start,
      count: hierarchy.leaves.length - start,
      place,
      isFree: Number(pins.length === 0 && parts.length === 1),
      innerBlocks: hierarchy.innerBlockCount,
    });
    hierarchy.innerBlockCount += 12 * place;
  }
}

function addBranches(hierarchy: Hierarchy, nodes: Uint32Array, size: number, parent: number): void {
  const { leaves, clusters } = hierarchy;
  const parts = divide(nodes, size);
  for (const part of parts) {
    if (size === LEAF_SIZE) {
      for (const node of part) hierarchy.nodeLeaves[node] = leaves.length;
      leaves.push({ start: hierarchy.nodeCount, count: part.length, parent });
      hierarchy.nodeCount += part.length;
    } else if (parts.length === 1) {
      addBranches(hierarchy, part, size / LEAF_SIZE, parent);
    } else {
      const cluster = { start: leaves.length, count: 0, parent };
      addBranches(hierarchy, part, size / LEAF_SIZE, clusters.push(cluster) - 1);
      cluster.count = leaves.length - cluster.start;
    }
  }
}

/** Into aligned runs of the body's nodes, which `clusterOrdering` has made compact. */
function divide(nodes: Uint32Array, size: number): Uint32Array[] {
  const parts: Uint32Array[] = [];
  for (let start = 0, end = 0; start < nodes.length; start = end) {
    const bound = size * (Math.floor(nodes[start] / size) + 1);
    while (end < nodes.length && nodes[end] < bound) end++;
    parts.push(nodes.subarray(start, end));
  }
  return parts;
}
