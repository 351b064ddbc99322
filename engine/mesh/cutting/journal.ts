/** Records changes to objects, so that a cut which is refused can be taken back whole. */
export class Journal {
  #undos: (() => void)[] = [];
  readonly #uncommitted = new Set<unknown>();
  #changed = new Set<unknown>();

  get isEmpty(): boolean {
    return this.#undos.length === 0;
  }

  set<Target, Key extends keyof Target>(target: Target, key: Key, value: Target[Key]): void {
    const old = target[key];
    this.#undos.push(() => {
      target[key] = old;
      this.#changed.add(target);
    });
    this.#uncommitted.add(target);
    this.#changed.add(target);
    target[key] = value;
  }

  push<Item>(list: Item[], item: Item): Item {
    this.#undos.push(() => list.pop());
    this.#uncommitted.add(item);
    this.#changed.add(item);
    list.push(item);
    return item;
  }

  get uncommitted(): ReadonlySet<unknown> {
    return this.#uncommitted;
  }

  /** The objects that have been added, changed or changed back since the last call. */
  takeChanged(): Set<unknown> {
    const changed = this.#changed;
    this.#changed = new Set();
    return changed;
  }

  commit(): void {
    this.#undos = [];
    this.#uncommitted.clear();
  }

  rollBack(): void {
    for (const undo of this.#undos.splice(0).reverse()) undo();
    this.#uncommitted.clear();
  }
}
