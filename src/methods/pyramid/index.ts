import type { Method } from '../method.js';
import { PyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import { planPyramid, type PyramidModel } from './model.js';

/** Davydov and Zeilfelder's C¹ spline, fitted coarse to fine on residuals. See docs/method.md. */
export const pyramid: Method<PyramidModel> = {
  plan: planPyramid,
  fitTile,
  field: (model, blocks) => new PyramidField(model, blocks),
};
