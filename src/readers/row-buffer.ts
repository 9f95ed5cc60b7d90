import { pointsOf } from '../core/points.js';
import { ROW, type PointSink } from './reader.js';

const ROWS = 1024;

/** Gathers into batches the rows of a reader that finds them one at a time. */
export class RowBuffer {
  readonly #values = new Float64Array(ROW.length * ROWS);
  #filled = 0;

  constructor(private readonly sink: Pick<PointSink, 'add'>) {}

  push(x: number, y: number, z: number, weight: number): void {
    const values = this.#values;
    const at = this.#filled;
    values[at] = x;
    values[at + 1] = y;
    values[at + 2] = z;
    values[at + 3] = weight;
    if ((this.#filled = at + 4) === values.length) this.flush();
  }

  flush(): void {
    if (this.#filled > 0) this.sink.add(pointsOf(this.#values.subarray(0, this.#filled), ROW));
    this.#filled = 0;
  }
}
