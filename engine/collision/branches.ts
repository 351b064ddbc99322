import { constants } from '../compute/generated/layout.ts';

/** A leaf's items. Each brings at most three primitives of a kind, and the kernels keep 32 in a word's bits. */
const LEAF_SIZE = 8;
/** Four children to a branch, so a tier of two levels is fitted from at most 16 hulls. */
const CHILDREN = 4;
const LEVELS_PER_TIER = 2;

/** So many items show well enough which side of a branch is longest. */
const SAMPLES = 32;

/** The columns of `Branch` in `kernels/collision/trees.wgsl`, with rows that count from the root. */
export interface Branches {
  nexts: number[];
  tiers: number[];
  /** For each item, its leaf. */
  leaves: Uint32Array;
}

/** Builds a balanced tree over the `items`, which index `centres`, by halving along the longest side. */
export function branchOut(items: Uint32Array, centres: Float32Array): Branches {
  const tree: Branches = { nexts: [], tiers: [], leaves: new Uint32Array(centres.length / 3) };

  /** Returns the branch's height. */
  function addBranch(own: Uint32Array): number {
    const branch = tree.nexts.push(0) - 1;
    tree.tiers.push(0);
    let height = 0;
    if (own.length <= LEAF_SIZE) for (let at = 0; at < own.length; at++) tree.leaves[own[at]] = branch;
    else for (const part of divide(own, centres, CHILDREN)) height = Math.max(height, addBranch(part) + 1);
    tree.nexts[branch] = tree.nexts.length;
    tree.tiers[branch] = Math.min(Math.ceil(height / LEVELS_PER_TIER), constants.TOP_TIER);
    return height;
  }

  if (items.length > 0) addBranch(items);
  return tree;
}

/** Into at most so many parts, of which all but the last fill whole leaves. */
function divide(items: Uint32Array, centres: Float32Array, parts: number): Uint32Array[] {
  if (parts === 1 || items.length <= LEAF_SIZE) return [items];
  const half = LEAF_SIZE * Math.ceil(items.length / (2 * LEAF_SIZE));
  partition(items, centres, longestAxis(items, centres), half);
  return [...divide(items.subarray(0, half), centres, parts / 2), ...divide(items.subarray(half), centres, parts / 2)];
}

function longestAxis(items: Uint32Array, centres: Float32Array): number {
  const stride = Math.ceil(items.length / SAMPLES);
  let longest = 0;
  let length = 0;
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = 0; at < items.length; at += stride) {
      const value = centres[3 * items[at] + axis];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    if (high - low > length) longest = axis;
    length = Math.max(length, high - low);
  }
  return longest;
}

/** Moves the `count` lowest items to the front (Hoare's selection). */
function partition(items: Uint32Array, centres: Float32Array, axis: number, count: number): void {
  let first = 0;
  let last = items.length - 1;
  while (first < last) {
    const pivot = centres[3 * items[(first + last) >> 1] + axis];
    let low = first;
    let high = last;
    while (low <= high) {
      while (centres[3 * items[low] + axis] < pivot) low++;
      while (centres[3 * items[high] + axis] > pivot) high--;
      if (low > high) break;
      const item = items[low];
      items[low++] = items[high];
      items[high--] = item;
    }
    if (high < count) first = low;
    if (count < low) last = high;
  }
}
