import { BLOCK_CELLS, type Tile } from '../../geometry/grid.js';
import { countOf, slice, type Points, type PointSource } from '../../geometry/points.js';
import { sharedWindow } from '../../kernels/window.js';
import type { Block, Field } from '../method.js';
import type { PyramidModel } from './model.js';

/**
 * 2 x 2 cells are fitted if the 4 x 4 cells around them hold this many points. A lone point is left to the coarser
 * levels, where it would only dig a pit. Counts never rise on the way down, so a block always has a parent.
 */
export const MIN_POINTS = 2;

const heights = new Float64Array(4096);

export function* fitTile(model: PyramidModel, tile: Tile, points: PointSource, coarser: Field): Iterable<Block> {
  const window = sharedWindow();
  const settings = { zUnit: model.zUnit, smoothing: model.smoothing, minPoints: MIN_POINTS };
  window.fit(model, tile, model.heights, points, settings, (means) => subtract(coarser, tile.level + 1, means));
  const blocks = tile.cells / BLOCK_CELLS;
  for (let row = 0; row < blocks; row++) {
    for (let column = 0; column < blocks; column++) {
      const record = window.block(column, row);
      if (record) yield { column: tile.column * blocks + column, row: tile.row * blocks + row, record };
    }
  }
}

function subtract(field: Field, level: number, means: Points): void {
  for (let start = 0; start < countOf(means); start += heights.length) {
    const part = slice(means, start, start + heights.length);
    field.evaluate(part, level, heights);
    const { values, stride } = part;
    for (let i = 0, at = 2; at < values.length; i++, at += stride) values[at] -= heights[i];
  }
}
