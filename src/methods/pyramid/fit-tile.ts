import { BLOCK_CELLS, type Tile } from '../../geometry/grid.js';
import { countOf, slice, type Points, type PointSource } from '../../geometry/points.js';
import { sharedWindow } from '../../kernels/window.js';
import type { Block, Field, Fitted } from '../method.js';
import type { PyramidModel } from './model.js';

/** Below this the single-precision normal equations lose their footing. */
const LEAST_SMOOTHING = 5e-4;

const heights = new Float64Array(4096);

export function* fitTile(model: PyramidModel, tile: Tile, points: PointSource, above: Fitted): Iterable<Block> {
  const { level } = tile;
  const window = sharedWindow();
  const settings = {
    ...model,
    smoothing: Math.max(model.smoothing, LEAST_SMOOTHING),
    minPoints: model.minPoints[level],
  };
  window.fit(model, tile, points, settings, {
    subtractFrom: (means) => subtract(above.field, level + 1, means),
    block: level < model.topLevel ? (column, row) => above.blocks(level + 1, column, row) : undefined,
  });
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
    lessen(part, heights);
  }
}

function lessen({ values, stride }: Points, by: Float64Array): void {
  for (let i = 0, at = 2; at < values.length; i++, at += stride) values[at] -= by[i];
}
