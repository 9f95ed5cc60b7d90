import { TilefitError } from '../../core/errors.js';
import type { Method } from '../method.js';
import { crossValidate } from './cross-validate.js';
import { pyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import { topSquares, type PyramidModel } from './model.js';
import { tune } from './tune.js';

/** Davydov and Zeilfelder's C¹ spline, fitted coarse to fine on residuals. See docs/method.md. */
export const pyramid: Method<PyramidModel> = {
  options: ['cell', 'smoothing', 'space'],
  checkOptions({ space }) {
    if (space !== 'c2-ss') return;
    throw new TilefitError('usage', 'The pyramid has no --space c2-ss. Use c2-rs, or add --method spline.');
  },
  readsBinMeans: true,
  tune,
  crossValidate,
  extent: (model, bounds) => ({ cells: topSquares(model, bounds, 1) }),
  fitTile,
  field: pyramidField,
  settings: ({ smoothing, space = 'c1' }) => ({ smoothing, space }),
};
