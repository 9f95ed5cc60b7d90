import { pointsOf, type Columns, type Points } from './points.js';

/** Points gathered one at a time. */
export class PointList {
  #values = new Float64Array(1024);
  #filled = 0;

  readonly stride: number;

  constructor(readonly columns: Columns) {
    this.stride = columns.length;
  }

  get count(): number {
    return this.#filled / this.stride;
  }

  /** A view that lasts until the next change. */
  get points(): Points {
    return pointsOf(this.#values.subarray(0, this.#filled), this.columns);
  }

  /** Copies the point that starts at `at`. */
  add(values: ArrayLike<number>, at = 0): void {
    if (this.#filled + this.stride > this.#values.length) {
      const old = this.#values;
      (this.#values = new Float64Array(2 * old.length)).set(old);
    }
    for (let k = 0; k < this.stride; k++) this.#values[this.#filled++] = values[at + k];
  }

  clear(): void {
    this.#filled = 0;
  }
}
