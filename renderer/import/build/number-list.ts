import type { ModelSource } from '../model-source.js';

type Numbers = Float32Array | Float64Array | Int32Array | Uint32Array;

/** A typed array that grows, for files that do not declare their counts. It counts against the model's limit. */
export class NumberList<T extends Numbers> {
  length = 0;
  /** Longer than the list. It is replaced as the list grows. */
  storage: T;

  constructor(
    private readonly source: ModelSource,
    private readonly type: { new (length: number): T; BYTES_PER_ELEMENT: number },
  ) {
    this.storage = source.allocate(type, 16);
  }

  get values(): T {
    return this.storage.subarray(0, this.length) as T;
  }

  push(value: number): void {
    if (this.length === this.storage.length) {
      this.source.reserve(this.storage.byteLength);
      const larger = new this.type(this.length * 2);
      larger.set(this.storage);
      this.storage = larger;
    }
    this.storage[this.length++] = value;
  }

  push3(x: number, y: number, z: number): void {
    this.push(x);
    this.push(y);
    this.push(z);
  }
}

/** Elements `places[0]`, `places[1]`… of `values`, each `width` numbers long. A place below zero gives `absent`. */
export function pick(
  source: ModelSource,
  values: ArrayLike<number>,
  width: number,
  places: ArrayLike<number>,
  absent = 0,
): Float32Array {
  const picked = source.allocate(Float32Array, places.length * width);
  for (let i = 0, to = 0; i < places.length; i++) {
    const from = places[i] * width;
    for (let c = 0; c < width; c++) picked[to++] = from < 0 ? absent : values[from + c];
  }
  return picked;
}
