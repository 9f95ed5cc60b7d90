// The cells of a grid as points, each at its centre.
import type { PointSink, Tally } from '../reader.js';
import { RowBuffer } from '../row-buffer.js';

export interface GridForm {
  /** x and then y, as a + b column + c row, where the first cell spans 0 to 1. */
  transform: [number, number, number, number, number, number];
  nodata?: number;
  /** A height is a value times the first, plus the second. */
  scaling?: [scale: number, offset: number];
}

export class CellRows {
  readonly #rows: RowBuffer;
  #empty = 0;

  constructor(
    private readonly form: GridForm,
    sink: PointSink,
  ) {
    this.#rows = new RowBuffer(sink);
  }

  add(column: number, row: number, value: number): void {
    const { transform: by, nodata = NaN, scaling } = this.form;
    if (Number.isNaN(value) || value === nodata) this.#empty++;
    else {
      const x = by[0] + by[1] * (column + 0.5) + by[2] * (row + 0.5);
      const y = by[3] + by[4] * (column + 0.5) + by[5] * (row + 0.5);
      this.#rows.push(x, y, scaling ? value * scaling[0] + scaling[1] : value, 1);
    }
  }

  finish(): Tally {
    this.#rows.flush();
    return { unused: { nodata: this.#empty } };
  }
}
