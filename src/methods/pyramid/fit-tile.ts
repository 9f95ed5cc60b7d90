import type { TileToFit } from '../../core/grid.js';
import type { PointSource } from '../../core/points.js';
import { sharedWindow } from '../../wasm/window/window.js';
import type { Block, Fitted } from '../method.js';
import type { PyramidModel } from './model.js';

/** Below this the single-precision normal equations lose their footing. */
const LEAST_SMOOTHING = 5e-4;

export function fitTile(model: PyramidModel, tile: TileToFit, points: PointSource, above: Fitted): Block[] {
  const { level } = tile;
  const settings = {
    ...model,
    smoothing: Math.max(model.smoothing, LEAST_SMOOTHING),
    minPoints: model.minPoints[level],
    tolerance: model.tolerances![level],
    largestStep: model.largestStep!,
  };
  return sharedWindow().fit(model, tile, points, settings, {
    evaluate: (places, heights) => above.field.evaluate(places, level + 1, heights),
    block: level < model.topLevel ? (column, row) => above.blocks(level + 1, column, row) : undefined,
  });
}
