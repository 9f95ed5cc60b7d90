import { longerSide, pad, type Bounds } from '../../core/bounds.js';
import { cellsPerUnit, type Grid } from '../../core/grid.js';
import { ceilLog2 } from '../../core/numbers.js';
import type { Points } from '../../core/points.js';

const MOST_SQUARES = 40_000;
const MOST_COLUMNS = 2 ** 25;

/** The cells that hold points, each with the box around its points, on the finest level that has few enough. */
export class Occupancy {
  /** For each cell's key, where its box is. */
  readonly #places = new Map<number, number>();
  readonly #boxes = new Float64Array(4 * (MOST_SQUARES + 1));
  #scale = 0;
  #west = 0;
  #south = 0;
  /** No more than are needed, as small whole numbers make fast keys. */
  #columns = 0;

  constructor(
    private readonly grid: Grid,
    private readonly bounds: Bounds,
    public level: number,
  ) {
    this.#setLevel(Math.max(level, ceilLog2(Math.max(longerSide(bounds) / grid.cell / MOST_COLUMNS, 2 ** level))));
  }

  keyOf(x: number, y: number): number {
    const key = (Math.floor(y * this.#scale) - this.#south) * this.#columns + Math.floor(x * this.#scale) - this.#west;
    return key < 2 ** 30 ? key | 0 : key;
  }

  /** The cell, with a little to spare for rounding. */
  boundsOf(key: number): Bounds {
    const [column, row] = [(key % this.#columns) + this.#west, Math.floor(key / this.#columns) + this.#south];
    return pad([column, row, column + 1, row + 1], 1 / 1024).map((edge) => edge / this.#scale) as Bounds;
  }

  add({ values, stride }: Points): void {
    for (let at = 0; at < values.length; at += stride) {
      this.#addBox(values[at], values[at + 1], values[at], values[at + 1]);
      while (this.#places.size > MOST_SQUARES) this.#setLevel(this.level + 1);
    }
  }

  /** The cells' keys in order, and the x and y of their boxes' centres in pairs. */
  finish(): { keys: Float64Array; centres: Float64Array } {
    const keys = Float64Array.from(this.#places.keys()).sort();
    const centres = new Float64Array(2 * keys.length);
    for (let i = 0; i < centres.length; i++) {
      const at = this.#places.get(keys[i >> 1])! + (i & 1);
      centres[i] = (this.#boxes[at] + this.#boxes[at + 2]) / 2;
    }
    return { keys, centres };
  }

  #addBox(west: number, south: number, east: number, north: number): void {
    const boxes = this.#boxes;
    const key = this.keyOf(west, south);
    const known = this.#places.get(key);
    const at = known ?? 4 * this.#places.size;
    if (known === undefined) this.#places.set(key, at);
    if (known === undefined || west < boxes[at]) boxes[at] = west;
    if (known === undefined || south < boxes[at + 1]) boxes[at + 1] = south;
    if (known === undefined || east > boxes[at + 2]) boxes[at + 2] = east;
    if (known === undefined || north > boxes[at + 3]) boxes[at + 3] = north;
  }

  #setLevel(level: number): void {
    const [boxes, end] = [this.#boxes, 4 * this.#places.size];
    this.level = level;
    this.#scale = cellsPerUnit(this.grid, level);
    [this.#west, this.#south] = this.bounds.map((edge) => Math.floor(edge * this.#scale) - 1);
    this.#columns = Math.floor(this.bounds[2] * this.#scale) + 2 - this.#west;
    this.#places.clear();
    // Merged boxes are written from the start, never ahead of the reading.
    for (let at = 0; at < end; at += 4) this.#addBox(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
  }
}
