import { refuse } from '../../core/errors.js';
import type { Method } from '../method.js';
import { coarseToFine } from '../passes.js';
import { crossValidate } from './cross-validate.js';
import { pyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import { STORED_PYRAMID, topCellsOver, type PyramidModel } from './model.js';
import { PYRAMID_OPTIONS, tune } from './tune.js';

/** Davydov and Zeilfelder's C¹ spline, fitted coarse to fine on residuals. See docs/method.md. */
export const pyramid: Method<PyramidModel, typeof PYRAMID_OPTIONS> = {
  options: PYRAMID_OPTIONS,
  checkOptions({ space }) {
    if (space === 'c2-ss') refuse('The pyramid has no --space c2-ss. Use c2-rs, or add --method spline.');
  },
  readsBinMeans: true,
  isHeldInVoids: true,
  tune,
  crossValidate,
  extent: (model, bounds) => ({ cells: topCellsOver(model, bounds) }),
  schedule: coarseToFine,
  fitTile,
  field: pyramidField,
  stored: STORED_PYRAMID,
  settings: ({ smoothing, space = 'c1' }) => ({ smoothing, space }),
};
