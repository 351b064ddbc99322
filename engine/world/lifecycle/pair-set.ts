import type { EntityRecord } from './record.ts';

/** The earlier entity comes first. */
interface Pair {
  readonly a: EntityRecord;
  readonly b: EntityRecord;
  /** When it was last added. */
  time: number;
}

/** Unordered pairs of records. */
export class PairSet {
  readonly #pairs = new Set<Pair>();
  readonly #partners = new Map<EntityRecord, Map<EntityRecord, Pair>>();

  /** Returns whether the pair is new. */
  add(a: EntityRecord, b: EntityRecord, time = 0): boolean {
    const known = this.#partners.get(a)?.get(b);
    if (known) {
      known.time = time;
      return false;
    }
    const pair = a.key < b.key ? { a, b, time } : { a: b, b: a, time };
    this.#pairs.add(pair);
    this.#partners.set(a, (this.#partners.get(a) ?? new Map()).set(b, pair));
    this.#partners.set(b, (this.#partners.get(b) ?? new Map()).set(a, pair));
    return true;
  }

  has(a: EntityRecord, b: EntityRecord): boolean {
    return this.#partners.get(a)?.has(b) ?? false;
  }

  delete(a: EntityRecord, b: EntityRecord): void {
    const pair = this.#partners.get(a)?.get(b);
    if (!pair) return;
    this.#pairs.delete(pair);
    this.#part(a, b);
    this.#part(b, a);
  }

  partnersOf(record: EntityRecord): EntityRecord[] {
    return [...(this.#partners.get(record)?.keys() ?? [])];
  }

  /** In no order that can be relied on. Pairs may be deleted meanwhile. */
  [Symbol.iterator](): Iterator<Pair> {
    return this.#pairs.values();
  }

  /** The pairs last added before that time, or all, in the order of the entities' creation. */
  list(before = Infinity): [EntityRecord, EntityRecord][] {
    const pairs: [EntityRecord, EntityRecord][] = [];
    for (const { a, b, time } of this.#pairs) if (time < before) pairs.push([a, b]);
    return pairs.sort(([a, b], [c, d]) => a.key - c.key || b.key - d.key);
  }

  #part(one: EntityRecord, other: EntityRecord): void {
    const partners = this.#partners.get(one);
    partners?.delete(other);
    if (partners?.size === 0) this.#partners.delete(one);
  }
}
