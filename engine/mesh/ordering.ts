/** A renumbering of a mesh's nodes. */
export interface Ordering {
  /** The old index of each new node. */
  order: Uint32Array;
  /** The new index of each old node. A node that was left out has that of a kept node near it. */
  indices: Uint32Array;
}

/**
 * Orders the used nodes by median splits, placed so that every aligned run of 8, 64, 512... nodes is a compact
 * cluster. Neighbours then lie close in memory too.
 */
export function clusterOrdering(positions: ArrayLike<number>, isUsed: Uint8Array): Ordering {
  const all = Array.from(isUsed.keys());
  const order: number[] = [];
  const indices = new Uint32Array(isUsed.length);

  const split = (used: number[], unused: number[]): void => {
    if (used.length <= 8) {
      for (const node of used) indices[node] = order.push(node) - 1;
      for (const node of unused) indices[node] = indices[nearest(positions, node, used)];
      return;
    }
    const [x, y, z] = axesByExtent(positions, used);
    const along = (axis: number, a: number, b: number): number => positions[3 * a + axis] - positions[3 * b + axis];
    used.sort((a, b) => positions[3 * a + x] - positions[3 * b + x] || along(y, a, b) || along(z, a, b));
    let run = 8;
    while (8 * run < used.length) run *= 8;
    const middle = run * Math.ceil(Math.ceil(used.length / run) / 2);
    const isBefore = (node: number): boolean => along(x, node, used[middle]) < 0;
    split(used.slice(0, middle), unused.filter(isBefore));
    split(
      used.slice(middle),
      unused.filter((node) => !isBefore(node)),
    );
  };
  split(
    all.filter((node) => isUsed[node]),
    all.filter((node) => !isUsed[node]),
  );
  return { order: Uint32Array.from(order), indices };
}

function axesByExtent(positions: ArrayLike<number>, nodes: number[]): number[] {
  const extents = [0, 1, 2].map((axis) => {
    let low = Infinity;
    let high = -Infinity;
    // The difference is taken within the loop, because V8 compiles that before it has seen what follows it.
    let extent = 0;
    for (let at = 0; at < nodes.length; at++) {
      low = Math.min(low, positions[3 * nodes[at] + axis]);
      high = Math.max(high, positions[3 * nodes[at] + axis]);
      extent = high - low;
    }
    return extent;
  });
  return [0, 1, 2].sort((a, b) => extents[b] - extents[a]);
}

function nearest(positions: ArrayLike<number>, node: number, among: number[]): number {
  const distances = among.map((other) => distanceBetween(positions, node, other));
  return among[distances.indexOf(Math.min(...distances))];
}

export function distanceBetween(positions: ArrayLike<number>, a: number, b: number): number {
  const x = positions[3 * a] - positions[3 * b];
  const y = positions[3 * a + 1] - positions[3 * b + 1];
  const z = positions[3 * a + 2] - positions[3 * b + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Gathers rows of `width` numbers. */
export function pickRows<Target extends { [index: number]: number }>(
  source: ArrayLike<number>,
  rows: ArrayLike<number>,
  width: number,
  into: Target,
): Target {
  for (let row = 0; row < rows.length; row++)
    for (let k = 0; k < width; k++) into[width * row + k] = source[width * rows[row] + k];
  return into;
}

// `pickRows` sees every kind of array, and is several times slower for it than these two.

export function pickPoints(source: ArrayLike<number>, rows: ArrayLike<number>): Float64Array<ArrayBuffer> {
  const points = new Float64Array(3 * rows.length);
  for (let row = 0; row < rows.length; row++) {
    const from = 3 * rows[row];
    points[3 * row] = source[from];
    points[3 * row + 1] = source[from + 1];
    points[3 * row + 2] = source[from + 2];
  }
  return points;
}

export function pickIndices(source: Uint32Array, rows: Uint32Array): Uint32Array<ArrayBuffer> {
  const picked = new Uint32Array(rows.length);
  for (let row = 0; row < rows.length; row++) picked[row] = source[rows[row]];
  return picked;
}

/** The inverse of `pickIndices`. */
export function putIndices(target: Uint32Array, rows: Uint32Array, values: Uint32Array): Uint32Array {
  for (let at = 0; at < rows.length; at++) target[rows[at]] = values[at];
  return target;
}

export function countTo(count: number): Uint32Array<ArrayBuffer> {
  const numbers = new Uint32Array(count);
  for (let at = 0; at < count; at++) numbers[at] = at;
  return numbers;
}

export function tally(keys: Uint32Array, counts: Uint32Array): Uint32Array {
  for (let at = 0; at < keys.length; at++) counts[keys[at]]++;
  return counts;
}

/** Where each of some lists starts when they are joined. */
export function startsOf(counts: Uint32Array): Uint32Array {
  const starts = new Uint32Array(counts.length);
  for (let index = 1; index < counts.length; index++) starts[index] = starts[index - 1] + counts[index - 1];
  return starts;
}

/** The last pass of a counting sort: gives each key the `next` place in its list. */
export function dealPlaces(keys: Uint32Array, next: Uint32Array): Uint32Array {
  const places = new Uint32Array(keys.length);
  for (let at = 0; at < keys.length; at++) places[at] = next[keys[at]]++;
  return places;
}

/** The items in order of their keys, which are below `keyCount`. Those with the same key keep their order. */
export function sortByKeys(items: Uint32Array, keys: Uint32Array, keyCount: number): Uint32Array {
  const next = startsOf(tally(keys, new Uint32Array(keyCount)));
  const sorted = new Uint32Array(items.length);
  for (let at = 0; at < items.length; at++) sorted[next[keys[at]]++] = items[at];
  return sorted;
}

/** Renumbers `indices` to count only the items they use, in their old order. `kept` lists those items. */
export function compact(indices: ArrayLike<number>, count: number): { kept: Uint32Array; indices: Uint32Array } {
  const given = new Uint32Array(indices);
  const kept = indicesOfNonZero(tally(given, new Uint32Array(count)));
  return { kept, indices: pickIndices(putIndices(new Uint32Array(count), kept, countTo(kept.length)), given) };
}

export function indicesOfNonZero(values: Uint8Array | Uint32Array): Uint32Array {
  const found = new Uint32Array(values.length);
  let count = 0;
  for (let at = 0; at < values.length; at++) if (values[at] !== 0) found[count++] = at;
  return found.slice(0, count);
}

/** Like `pickRows`, but by runs: nearly all of a cut body's rows lie in a few long ones. */
export function copyRows<Data extends Float32Array | Float64Array>(
  source: Data,
  rows: Uint32Array,
  width: number,
  into: Data,
): Data {
  for (let start = 0, end = 1; start < rows.length; start = end++) {
    while (end < rows.length && rows[end] === rows[end - 1] + 1) end++;
    into.set(source.subarray(width * rows[start], width * (rows[start] + end - start)), width * start);
  }
  return into;
}
