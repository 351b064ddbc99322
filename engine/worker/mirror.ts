// Keeps a copy of some plain data on another thread up to date by sending only its numbers. A structured clone of each
// step's result would leave garbage in proportion to the scene on the thread that draws.

type Numbers = Float64Array<ArrayBuffer>;
type Tree = Record<string | number, unknown>;

function isTyped(value: unknown): value is Float32Array {
  return ArrayBuffer.isView(value);
}

/** The sending side. */
export class Original<Data> {
  /** What the other side was last sent in full. */
  #shape?: Data;
  #size = 0;
  #numbers: Numbers = new Float64Array();
  #at = 0;

  /** A copy to send in full, for `Mirror`. */
  copy(data: Data): Data {
    this.#size = 0;
    this.#shape = this.#copy(data) as Data;
    return this.#shape;
  }

  /** The data's numbers, in `spare` if that fits; or nothing, if anything else has changed since the last copy. */
  flatten(data: Data, spare?: Numbers): Numbers | undefined {
    this.#numbers = spare?.length === this.#size ? spare : new Float64Array(this.#size);
    this.#at = 0;
    return this.#write(data, this.#shape) ? this.#numbers : undefined;
  }

  /** Unlike a structured clone, it shares no part between two places, and takes a view without its whole buffer. */
  #copy(value: unknown): unknown {
    if (typeof value === 'number' || typeof value === 'boolean') this.#size++;
    if (typeof value !== 'object' || value === null) return value;
    if (isTyped(value)) {
      this.#size += value.length;
      return value.slice();
    }
    if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, this.#copy(item)]));
    if (Array.isArray(value)) return Array.from(value, (item) => this.#copy(item));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, this.#copy(item)]));
  }

  #write(value: unknown, shape: unknown): boolean {
    if (typeof value !== typeof shape) return false;
    if (typeof value === 'number' || typeof value === 'boolean') {
      this.#numbers[this.#at++] = Number(value);
      return true;
    }
    if (typeof value !== 'object' || !value || !shape) return value === shape;
    if (value.constructor !== shape.constructor) return false;
    if (isTyped(value)) {
      if (value.length !== (shape as Float32Array).length) return false;
      this.#numbers.set(value, this.#at);
      this.#at += value.length;
    } else if (shape instanceof Map) {
      const map = value as Map<unknown, unknown>;
      if (map.size !== shape.size) return false;
      for (const key of shape.keys()) if (!map.has(key) || !this.#write(map.get(key), shape.get(key))) return false;
    } else if (Array.isArray(shape)) {
      const list = value as unknown[];
      if (list.length !== shape.length) return false;
      for (let index = 0; index < list.length; index++) if (!this.#write(list[index], shape[index])) return false;
    } else {
      for (const key in value) if (!(key in (shape as Tree))) return false;
      for (const key in shape as Tree) if (!this.#write((value as Tree)[key], (shape as Tree)[key])) return false;
    }
    return true;
  }
}

/** The receiving side. */
export class Mirror<Data> {
  #numbers: Numbers = new Float64Array();
  #at = 0;

  constructor(readonly data: Data) {}

  /** Overwrites the data in place. */
  update(numbers: Numbers): void {
    this.#numbers = numbers;
    this.#at = 0;
    this.#read(this.data);
  }

  #read(old: unknown): unknown {
    const numbers = this.#numbers;
    if (typeof old === 'number') return numbers[this.#at++];
    if (typeof old === 'boolean') return numbers[this.#at++] !== 0;
    if (typeof old !== 'object' || old === null) return old;
    if (isTyped(old)) {
      const start = this.#at;
      for (let index = 0; index < old.length; index++) old[index] = numbers[start + index];
      this.#at += old.length;
    } else if (old instanceof Map) for (const key of old.keys()) old.set(key, this.#read(old.get(key)));
    else if (Array.isArray(old)) for (let index = 0; index < old.length; index++) old[index] = this.#read(old[index]);
    else for (const key in old) (old as Tree)[key] = this.#read((old as Tree)[key]);
    return old;
  }
}
