// A body's tree is built anew after every cut, so this and its parts keep to plain loops over typed arrays.

import type { BodyRows } from '../bodies/storage.ts';
import type { Primitives } from '../bodies/upload.ts';
import { tables } from '../compute/generated/layout.ts';
import { branchOut } from './branches.ts';
import { carriersOf } from './carriers.ts';

/** The primitives in the order of their leaves, and four rows there for each branch: where each kind starts, and the end. */
interface Members {
  members: Uint32Array;
  starts: Uint32Array;
}

/** Writes what is fixed of a body's tree, in the tables of `kernels/collision/trees.wgsl`. */
export function uploadTree(bodyRows: BodyRows, rest: Float64Array, primitives: Primitives): void {
  const carriers = carriersOf(primitives, rest.length / 3);
  const items = itemsOf(carriers);
  const { nexts, tiers, leaves } = branchOut(items, centresOf(items, primitives, rest));
  const { members, starts } = sortMembers(primitives, carriers, leaves, nexts.length);
  const corners = cornersOf(members, primitives);
  const { vertices, firsts, counts } = listVertices(corners, starts, rest.length / 3);

  const { branches, leafMembers, leafVertices } = tables;
  const firstVertex = bodyRows.range('vertices').start;
  const firstMember = bodyRows.take('leafMembers', members.length);
  bodyRows.write(leafMembers.primitive, shift(members, bodyRows.range('primitives').start));
  bodyRows.write(leafMembers.vertices, shift(corners, firstVertex));
  const firstLeafVertex = bodyRows.take('leafVertices', vertices.length);
  bodyRows.write(leafVertices, shift(vertices, firstVertex));
  bodyRows.claim(tables.trees.branches, nexts.length);
  bodyRows.write(branches.next, shift(new Uint32Array(nexts), bodyRows.range('branches').start));
  bodyRows.write(branches.tier, new Uint32Array(tiers));
  bodyRows.write(branches.members, shift(starts, firstMember));
  bodyRows.write(branches.vertices.start, shift(firsts, firstLeafVertex));
  bodyRows.write(branches.vertices.count, counts);
}

/** In place. */
function shift(rows: Uint32Array, by: number): Uint32Array {
  for (let at = 0; at < rows.length; at++) rows[at] += by;
  return rows;
}

/** The primitives that nothing else carries. */
function itemsOf(carriers: Uint32Array): Uint32Array {
  const items = new Uint32Array(carriers.length);
  let count = 0;
  for (let primitive = 0; primitive < carriers.length; primitive++)
    if (carriers[primitive] === primitive) items[count++] = primitive;
  return items.subarray(0, count);
}

function centresOf(items: Uint32Array, { corners }: Primitives, rest: Float64Array): Float32Array {
  const centres = new Float32Array(corners.length);
  for (let at = 0; at < items.length; at++) {
    const first = 3 * items[at];
    for (let axis = 0; axis < 3; axis++)
      centres[first + axis] =
        (rest[3 * corners[first] + axis] + rest[3 * corners[first + 1] + axis] + rest[3 * corners[first + 2] + axis]) /
        3;
  }
  return centres;
}

/** A counting sort, by leaf and then by kind. */
function sortMembers({ kinds }: Primitives, carriers: Uint32Array, leaves: Uint32Array, branchCount: number): Members {
  const starts = new Uint32Array(4 * branchCount);
  for (let primitive = 0; primitive < kinds.length; primitive++)
    starts[4 * leaves[carriers[primitive]] + kinds[primitive]]++;
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
  const members = new Uint32Array(kinds.length);
  for (let primitive = kinds.length - 1; primitive >= 0; primitive--)
    members[--starts[4 * leaves[carriers[primitive]] + kinds[primitive]]] = primitive;
  return { members, starts };
}

function cornersOf(members: Uint32Array, { corners }: Primitives): Uint32Array {
  const sorted = new Uint32Array(corners.length);
  for (let at = 0; at < members.length; at++)
    for (let corner = 0; corner < 3; corner++) sorted[3 * at + corner] = corners[3 * members[at] + corner];
  return sorted;
}

/** Each leaf's vertices, once. `corners` are those of the sorted members. */
function listVertices(
  corners: Uint32Array,
  starts: Uint32Array,
  vertexCount: number,
): Record<'vertices' | 'firsts' | 'counts', Uint32Array> {
  const vertices = new Uint32Array(corners.length);
  const firsts = new Uint32Array(starts.length / 4);
  const counts = new Uint32Array(firsts.length);
  const lastUsers = new Int32Array(vertexCount).fill(-1);
  let count = 0;
  for (let leaf = 0; leaf < firsts.length; leaf++) {
    firsts[leaf] = count;
    for (let corner = 3 * starts[4 * leaf]; corner < 3 * starts[4 * leaf + 3]; corner++) {
      if (lastUsers[corners[corner]] !== leaf) vertices[count++] = corners[corner];
      lastUsers[corners[corner]] = leaf;
    }
    counts[leaf] = count - firsts[leaf];
  }
  return { vertices: vertices.subarray(0, count), firsts, counts };
}
