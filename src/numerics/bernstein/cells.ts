// Numbers that belong to cells, made or read only when they are wanted.
import { BLOCK_CELLS } from '../../core/grid.js';

export interface CellNumbers {
  readonly values: Float64Array;
  /** Where a cell's numbers start in `values`. They last until the next call. */
  offsetOf(column: number, row: number): number;
}

/** Remembers the numbers of the cells last asked for in a patch of `columns` x `rows`, both powers of two. */
export class CellCache implements CellNumbers {
  readonly values: Float64Array;
  readonly #held: Float64Array;

  constructor(
    private readonly width: number,
    private readonly make: (column: number, row: number, out: Float64Array, at: number) => void,
    private readonly columns = 32,
    private readonly rows = columns,
  ) {
    this.values = new Float64Array(width * columns * rows);
    this.#held = new Float64Array(2 * columns * rows).fill(NaN);
  }

  offsetOf(column: number, row: number): number {
    const held = this.#held;
    const slot = (row & (this.rows - 1)) * this.columns + (column & (this.columns - 1));
    if (held[2 * slot] !== column || held[2 * slot + 1] !== row) {
      // If `make` fails halfway, the slot holds nothing.
      held[2 * slot] = NaN;
      this.make(column, row, this.values, slot * this.width);
      held[2 * slot] = column;
      held[2 * slot + 1] = row;
    }
    return slot * this.width;
  }
}

/** The numbers of stored blocks, `width` a cell and row by row. An absent block's are 0. */
export class BlockCache implements CellNumbers {
  readonly values: Float64Array;
  readonly #blocks: CellCache;
  readonly #length: number;

  constructor(
    private readonly width: number,
    recordOf: (column: number, row: number) => Uint8Array | undefined,
    decode: (record: Uint8Array, out: Float64Array) => void,
    side: number,
  ) {
    const length = (this.#length = width * BLOCK_CELLS ** 2);
    const load = (column: number, row: number, out: Float64Array, at: number): void => {
      const record = recordOf(column, row);
      if (record) decode(record, out.subarray(at, at + length));
      else out.fill(0, at, at + length);
      out[at + length] = record ? 1 : 0;
    };
    this.#blocks = new CellCache(length + 1, load, side);
    this.values = this.#blocks.values;
  }

  offsetOf(column: number, row: number): number {
    const cell = (row & (BLOCK_CELLS - 1)) * BLOCK_CELLS + (column & (BLOCK_CELLS - 1));
    return this.#blockAt(column, row) + cell * this.width;
  }

  isStored(column: number, row: number): boolean {
    return this.values[this.#blockAt(column, row) + this.#length] === 1;
  }

  #blockAt(column: number, row: number): number {
    return this.#blocks.offsetOf(Math.floor(column / BLOCK_CELLS), Math.floor(row / BLOCK_CELLS));
  }
}
