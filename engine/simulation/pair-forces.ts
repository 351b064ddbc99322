import type { Column, Read } from '../compute/backend.ts';
import { tables } from '../compute/generated/layout.ts';
import { type ArrayOf, allocateRows } from '../compute/rows.ts';
import { pointAt } from '../mesh/topology.ts';
import type { Vector3 } from '../mesh/types.ts';
import type { DeviceBody } from '../terms/device-body.ts';

const { counts, pairRanges, pairRows, settings } = tables;

/** A vertex of a pair, by its index in its body. The shares of a side sum to one, and give the point of contact. */
export interface Corner {
  vertex: number;
  share: number;
  force: Vector3;
}

/** The barrier's or friction's force between two primitives. */
export interface PairForce {
  isFriction: boolean;
  /** In the first body that was asked for, and in the second. */
  sides: [Corner[], Corner[]];
}

/** Reads the rows of `kernels/terms/pair_rows.wgsl`, as the end of the last step left them. */
export async function readPairForces(one: DeviceBody, other: DeviceBody): Promise<PairForce[]> {
  const isOwner = one.body.nodes && (!other.body.nodes || one.bodyRows.row <= other.bodyRows.row);
  const [owner, partner] = (isOwner ? [one, other] : [other, one]).map(({ bodyRows }) => bodyRows);
  const { backend } = owner.storage;
  let reads: Read[] = [];
  const plan = <C extends Column>(column: C, first: number, count = 1): ArrayOf<C> => {
    const into = allocateRows(column, count);
    if (count > 0) reads.push({ column, first, count, into });
    return into;
  };
  const [weight, frictionCount] = [plan(settings.loadWeight, 0), plan(counts.frictions, 0)];
  const ranges = [pairRanges.contacts, pairRanges.frictions].map(({ start, count }) => [
    plan(start, owner.row),
    plan(count, owner.row),
  ]);
  await backend.submit([], reads);

  reads = [];
  const lists = ranges.map(([[start], [count]], isFriction) => {
    const first = isFriction ? start : start + frictionCount[0];
    return {
      isFriction: isFriction === 1,
      others: plan(pairRows.other, first, count),
      areEdges: plan(pairRows.isEdges, first, count),
      vertices: plan(pairRows.vertices, first, count),
      weights: plan(pairRows.weights, first, count),
      gradients: plan(pairRows.gradient, first, count),
    };
  });
  await backend.submit([], reads);

  const own = one.bodyRows.range('vertices');
  const starts = [own.start, other.bodyRows.range('vertices').start];
  const forces: PairForce[] = [];
  for (const { isFriction, others, areEdges, vertices, weights, gradients } of lists)
    for (let row = 0; row < others.length; row++) {
      if (others[row] !== partner.row) continue;
      const sides: PairForce['sides'] = [[], []];
      for (let slot = 4 * row; slot < 4 * row + 4; slot++) {
        const isOwn = vertices[slot] >= own.start && vertices[slot] < own.start + own.count;
        const side = Number(one === other ? slot % 4 > areEdges[row] : !isOwn);
        const force = pointAt(gradients, row).map((value) => (-weights[slot] * value) / weight[0]) as Vector3;
        sides[side].push({ vertex: vertices[slot] - starts[side], share: Math.abs(weights[slot]), force });
      }
      if (sides[0].some(({ force }) => force.some(Boolean))) forces.push({ isFriction, sides });
    }
  return forces;
}
