// One level of a multilevel residual fit: weighted ridge regression of a cubic on each cell, then the averaged extension
// of Davydov and Zeilfelder (eq. 2.14). The arithmetic is in wasm/window/.
import type { Block } from '../../core/grid.js';
import type { Points } from '../../core/points.js';
import { FIT_HALO, TileWindow, type Coarser, type CountRequest } from '../../wasm/window/window.js';
import type { TileWork } from '../passes.js';
import { smoothingAt, type PyramidModel } from './model.js';

export function fitTile(work: TileWork<PyramidModel>, requests?: CountRequest[]): Block[] {
  const { model, tile, blocks } = work;
  const { level } = tile;
  const settings = {
    ...model,
    smoothing: smoothingAt(model, level),
    minPoints: model.minPoints[level],
    tolerance: model.tolerances![level],
    largestStep: model.largestStep!,
    hasCoarseBins: work.pass.source === level + 1,
  };
  const above = work.field();
  const coarser: Coarser = {
    evaluate: (means, heights) => {
      above.evaluate(means, level + 1, heights);
      if (model.limits) censor(means, heights, model.limits, model.scales.step);
    },
    block: level < model.topLevel ? (column, row) => blocks(level + 1, column, row) : undefined,
  };
  return new TileWindow(work.workspace, model, tile, FIT_HALO, model.scales).fit(
    work.points,
    settings,
    coarser,
    requests,
  );
}

/** Censored regression: a mean at a limit leaves no residual once the levels above have passed that limit. */
function censor(
  { values, stride }: Points,
  heights: Float64Array,
  [floor, ceiling]: [number, number],
  rounding: number,
): void {
  for (let i = 0, at = 2; at < values.length; i++, at += stride) {
    if (values[at] <= floor + rounding) heights[i] = values[at] + Math.max(heights[i] - floor, 0);
    else if (values[at] >= ceiling - rounding) heights[i] = values[at] + Math.min(heights[i] - ceiling, 0);
  }
}
