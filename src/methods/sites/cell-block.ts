import { BLOCK_CELLS } from '../../core/grid.js';
import { withCapacity } from '../../core/vectors.js';

/*
 * The record of every meshless stack: rows of doubles, sorted by the cell that they belong to.
 *
 *     256 x 16 bits, for each cell from the south-west: 4 x its rows + its state | the rows | any further doubles
 */
export const BLOCK_AREA = BLOCK_CELLS * BLOCK_CELLS;
const HEADER_BYTES = 2 * BLOCK_AREA;

/** A cell is absent unless its parent is crowded. */
export const ABSENT = 0;
export const LEAF = 1;
export const CROWDED = 2;

export interface CellBlock {
  /** Tells it from every other that this thread has decoded, without keeping it alive. */
  serial: number;
  states: Uint8Array;
  /** The first row of each cell, and the end of the last. */
  starts: Int32Array;
  numbers: Float64Array;
}

let decoded = 0;

export function decodeBlock(record: Uint8Array): CellBlock {
  const { buffer } = new Uint8Array(record);
  const header = new Uint16Array(buffer, 0, BLOCK_AREA);
  const states = new Uint8Array(BLOCK_AREA);
  const starts = new Int32Array(BLOCK_AREA + 1);
  for (let cell = 0; cell < BLOCK_AREA; cell++) {
    states[cell] = header[cell] & 3;
    starts[cell + 1] = starts[cell] + (header[cell] >> 2);
  }
  return { serial: decoded++, states, starts, numbers: new Float64Array(buffer, HEADER_BYTES) };
}

/** Takes a block's rows in any order of cells. Those of one cell keep their order. */
export class BlockBuilder {
  readonly states = new Uint8Array(BLOCK_AREA);
  #cells = new Int32Array(0);
  #rows = new Float64Array(0);
  #count = 0;

  constructor(readonly width: number) {}

  /** Copies the row that starts at `at`. */
  add(cell: number, numbers: ArrayLike<number>, at = 0): void {
    const { width } = this;
    const rows = (this.#rows = withCapacity(this.#rows, width * (this.#count + 1)));
    for (let k = 0; k < width; k++) rows[width * this.#count + k] = numbers[at + k];
    (this.#cells = withCapacity(this.#cells, this.#count + 1))[this.#count++] = cell;
  }

  /** The record, or undefined if there is nothing in it. The builder is then empty again. */
  finish(further: ArrayLike<number> = []): Uint8Array | undefined {
    const { width, states } = this;
    const count = this.#count;
    if (count === 0 && states.every((state) => state === ABSENT)) return undefined;
    const record = new Uint8Array(HEADER_BYTES + 8 * (width * count + further.length));
    const header = new Uint16Array(record.buffer, 0, BLOCK_AREA);
    const numbers = new Float64Array(record.buffer, HEADER_BYTES);
    const next = new Int32Array(BLOCK_AREA + 1);
    for (let i = 0; i < count; i++) next[this.#cells[i] + 1]++;
    for (let cell = 0; cell < BLOCK_AREA; cell++) {
      header[cell] = 4 * next[cell + 1] + states[cell];
      next[cell + 1] += next[cell];
    }
    for (let i = 0; i < count; i++) {
      const to = width * next[this.#cells[i]]++;
      for (let k = 0; k < width; k++) numbers[to + k] = this.#rows[width * i + k];
    }
    numbers.set(further, width * count);
    this.#count = 0;
    states.fill(ABSENT);
    return record;
  }
}

/** A cell's number in its block. It may be beyond 2³¹ cells from the origin, where `&` still gives the low bits. */
export function cellInBlock(column: number, row: number): number {
  return (row & (BLOCK_CELLS - 1)) * BLOCK_CELLS + (column & (BLOCK_CELLS - 1));
}
