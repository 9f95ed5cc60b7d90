// A spline's blocks: its determining numbers as doubles, cell by cell and row by row from the south.
import { intersection, intersects, pad, type Bounds } from '../../core/bounds.js';
import { BLOCK_CELLS, type Block } from '../../core/grid.js';
import { NUMBERS_A_CELL } from '../../numerics/bernstein/spline.js';
import { degreeOf, type StoredSpline } from './model.js';

/** A cell's polynomials depend on the numbers of the cells beside it. */
export function storedCells({ domain }: StoredSpline): Bounds {
  return pad(domain, 1);
}

/** The blocks that meet `cells`, which is whole blocks. `numbersOf` writes a cell's numbers. */
export function* splineBlocks(
  model: StoredSpline,
  cells: Bounds,
  numbersOf: (column: number, row: number, out: Float64Array, at: number) => void,
): Iterable<Block> {
  const width = NUMBERS_A_CELL[degreeOf(model.space)];
  const stored = storedCells(model);
  for (let south = cells[1]; south <= cells[3]; south += BLOCK_CELLS) {
    for (let west = cells[0]; west <= cells[2]; west += BLOCK_CELLS) {
      const whole: Bounds = [west, south, west + BLOCK_CELLS - 1, south + BLOCK_CELLS - 1];
      if (!intersects(whole, stored)) continue;
      const [first, lowest, last, highest] = intersection(whole, stored);
      const numbers = new Float64Array(width * BLOCK_CELLS ** 2);
      for (let row = lowest; row <= highest; row++) {
        for (let column = first; column <= last; column++) {
          numbersOf(column, row, numbers, width * (BLOCK_CELLS * (row - south) + column - west));
        }
      }
      yield { column: west / BLOCK_CELLS, row: south / BLOCK_CELLS, record: new Uint8Array(numbers.buffer) };
    }
  }
}

export function decodeBlock(record: Uint8Array, out: Float64Array): void {
  new Uint8Array(out.buffer, out.byteOffset, out.byteLength).set(record);
}
