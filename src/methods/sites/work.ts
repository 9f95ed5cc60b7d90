import { BLOCK_CELLS, squaresIn, type Block, type Tile } from '../../core/grid.js';
import type { TileWork } from '../passes.js';
import { BLOCK_AREA, BlockBuilder, type CellBlock } from './cell-block.js';
import type { SiteModel } from './model.js';
import type { Stack } from './stack.js';

export type Work = TileWork<SiteModel>;

/** A part of a surface. It adds its value, and with `withSlopes` its two derivatives, to `out`. */
export interface Term {
  addTo(out: Float64Array, x: number, y: number, level: number, withSlopes: boolean): void;
}

/** The tile's blocks that `source` has. */
export function* blocksOf(source: Stack, tile: Tile): Iterable<[block: CellBlock, column: number, row: number]> {
  for (const [column, row] of squaresIn(tile)) {
    const block = source.block(tile.level, column, row);
    if (block) yield [block, column, row];
  }
}

/** Makes a row of `width` from each of the tile's rows in `source`. `fill` gets a copy to change, and says if it is kept. */
export function* mapRows(
  { tile }: Work,
  source: Stack,
  width: number,
  fill: (row: Float64Array) => boolean,
): Iterable<Block> {
  const builder = new BlockBuilder(width);
  const made = new Float64Array(Math.max(width, source.width));
  for (const [{ starts, numbers }, column, row] of blocksOf(source, tile)) {
    for (let cell = 0; cell < BLOCK_AREA; cell++) {
      for (let i = starts[cell]; i < starts[cell + 1]; i++) {
        for (let k = 0; k < source.width; k++) made[k] = numbers[i * source.width + k];
        if (fill(made)) builder.add(cell, made);
      }
    }
    const record = builder.finish();
    if (record) yield { column, row, record };
  }
}

/** The middle of a block's cell, in cells from the coordinate origin. */
export function middleOf(cell: number, column: number, row: number): [number, number] {
  return [column * BLOCK_CELLS + (cell % BLOCK_CELLS) + 0.5, row * BLOCK_CELLS + Math.floor(cell / BLOCK_CELLS) + 0.5];
}
