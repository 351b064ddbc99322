import { countTo } from './ordering.ts';

/** Union-find over the numbers below a count. A set's root is its least member. */
export class DisjointSets {
  readonly #parents: Uint32Array;

  constructor(count: number) {
    this.#parents = countTo(count);
  }

  rootOf(item: number): number {
    const parents = this.#parents;
    let root = item;
    for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
    return root;
  }

  join(a: number, b: number): void {
    if (this.#parents[a] === this.#parents[b]) return;
    const one = this.rootOf(a);
    const other = this.rootOf(b);
    this.#parents[Math.max(one, other)] = Math.min(one, other);
  }
}
