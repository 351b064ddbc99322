import { countTo } from './ordering.ts';
import type { Bounds } from './topology.ts';
import type { Vector3 } from './types.ts';

const LEAF_SIZE = 4;

/** Six numbers a box: the low corner, then the high one. */
export type Boxes = Float64Array;

/** The box around each cell of `width` vertices, and `margin` beyond it. */
export function boxesAround(positions: ArrayLike<number>, cells: ArrayLike<number>, width: number, margin = 0): Boxes {
  const boxes = new Float64Array((6 * cells.length) / width);
  for (let cell = 0; cell < cells.length / width; cell++)
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let corner = 0; corner < width; corner++) {
        const value = positions[3 * cells[width * cell + corner] + axis];
        low = Math.min(low, value);
        high = Math.max(high, value);
      }
      boxes[6 * cell + axis] = low - margin;
      boxes[6 * cell + 3 + axis] = high + margin;
    }
  return boxes;
}

export function boxAround(points: readonly Vector3[], margin: number, into: Boxes = new Float64Array(6)): Boxes {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let index = 0; index < points.length; index++) {
      low = Math.min(low, points[index][axis]);
      high = Math.max(high, points[index][axis]);
    }
    into[axis] = low - margin;
    into[3 + axis] = high + margin;
  }
  return into;
}

export function boxOf({ low, high }: Bounds): Boxes {
  return Float64Array.of(...low, ...high);
}

/** Touching counts. */
export function boxesMeet(a: Boxes, i: number, b: Boxes, j: number): boolean {
  const one = 6 * i;
  const two = 6 * j;
  return (
    a[one] <= b[two + 3] &&
    b[two] <= a[one + 3] &&
    a[one + 1] <= b[two + 4] &&
    b[two + 1] <= a[one + 4] &&
    a[one + 2] <= b[two + 5] &&
    b[two + 2] <= a[one + 5]
  );
}

/** Of some boxes along one axis: the least and the most of their sides, and of their centres. */
const range = new Float64Array(4);

/** A bounding-volume hierarchy (BVH). Unlike a grid, it copes with boxes of very unequal sizes. */
export class BoxTree {
  readonly #boxes: Boxes;
  /** Indices of the boxes, arranged so that each node owns a run. */
  readonly #order: Uint32Array;
  // Nodes are stored depth first, so a search needs no stack: it steps into a subtree, or skips it.
  readonly #nodeBoxes: Boxes;
  readonly #starts: Uint32Array;
  readonly #skips: Uint32Array;
  #nodeCount = 0;

  constructor(boxes: Boxes) {
    const count = boxes.length / 6;
    this.#boxes = boxes;
    this.#order = countTo(count);
    this.#nodeBoxes = new Float64Array(12 * count);
    this.#starts = new Uint32Array(2 * count + 1);
    this.#skips = new Uint32Array(2 * count);
    if (count > 0) this.#build(0, count);
    this.#starts[this.#nodeCount] = count;
  }

  /** Calls `visit` with the index of every box that meets box `index` of `others`. */
  search(others: Boxes, index: number, visit: (found: number) => void): void {
    this.meets(others, index, visit);
  }

  /** Whether any box meets it. With `visit`, it reports them all instead, and returns false. */
  meets(others: Boxes, index: number, visit?: (found: number) => void): boolean {
    for (let node = 0; node < this.#nodeCount; ) {
      if (!boxesMeet(this.#nodeBoxes, node, others, index)) {
        node = this.#skips[node];
        continue;
      }
      // An inner node starts where its first child does, so only leaves have anything to loop over.
      for (let slot = this.#starts[node]; slot < this.#starts[node + 1]; slot++) {
        if (!boxesMeet(this.#boxes, this.#order[slot], others, index)) continue;
        if (!visit) return true;
        visit(this.#order[slot]);
      }
      node++;
    }
    return false;
  }

  /**
   * Calls `visit` for the boxes within `limit`, the nearer branch first. `gapTo` gives a lower bound on the distance
   * to anything in a box, or Infinity to rule it out. `visit` returns the new limit.
   */
  searchNearest(gapTo: (boxes: Boxes, index: number) => number, limit: number, visit: (found: number) => number): void {
    let reach = limit;
    const descend = (node: number, gap: number): void => {
      if (gap > reach || gap === Infinity) return;
      const first = node + 1;
      if (this.#skips[node] === first) {
        for (let slot = this.#starts[node]; slot < this.#starts[first]; slot++) reach = visit(this.#order[slot]);
        return;
      }
      const second = this.#skips[first];
      const firstGap = gapTo(this.#nodeBoxes, first);
      const secondGap = gapTo(this.#nodeBoxes, second);
      if (firstGap <= secondGap) descend(first, firstGap);
      descend(second, secondGap);
      if (firstGap > secondGap) descend(first, firstGap);
    };
    if (this.#nodeCount > 0) descend(0, gapTo(this.#nodeBoxes, 0));
  }

  #build(start: number, end: number): void {
    const node = this.#nodeCount++;
    this.#starts[node] = start;
    let widest = { axis: 0, spread: 0, middle: 0 };
    for (let axis = 0; axis < 3; axis++) {
      this.#measure(start, end, axis);
      this.#nodeBoxes[6 * node + axis] = range[0];
      this.#nodeBoxes[6 * node + 3 + axis] = range[1];
      const leastCenter = range[2];
      const spread = range[3] - leastCenter;
      if (spread > widest.spread) widest = { axis, spread, middle: leastCenter + spread / 2 };
    }
    if (end - start > LEAF_SIZE) {
      const below = this.#partition(start, end, widest.axis, widest.middle);
      const split = below > start && below < end ? below : (start + end) >>> 1;
      this.#build(start, split);
      this.#build(split, end);
    }
    this.#skips[node] = this.#nodeCount;
  }

  /**
   * Fills `range`. Nothing may follow the loop: V8 compiles it during the first, longest run, and would then fall back
   * to the interpreter at the end of every later one.
   */
  #measure(start: number, end: number, axis: number): void {
    const boxes = this.#boxes;
    range[0] = range[2] = Infinity;
    range[1] = range[3] = -Infinity;
    for (let slot = start; slot < end; slot++) {
      const at = 6 * this.#order[slot] + axis;
      const center = (boxes[at] + boxes[at + 3]) / 2;
      if (boxes[at] < range[0]) range[0] = boxes[at];
      if (boxes[at + 3] > range[1]) range[1] = boxes[at + 3];
      if (center < range[2]) range[2] = center;
      if (center > range[3]) range[3] = center;
    }
  }

  /** Moves the boxes centred below `middle` to the front of the run, and returns where they end. */
  #partition(start: number, end: number, axis: number, middle: number): number {
    const order = this.#order;
    let split = start;
    for (let slot = start; slot < end; slot++) {
      const box = order[slot];
      if ((this.#boxes[6 * box + axis] + this.#boxes[6 * box + 3 + axis]) / 2 >= middle) continue;
      order[slot] = order[split];
      order[split++] = box;
    }
    return split;
  }
}
