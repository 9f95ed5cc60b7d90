import type { Method } from '../method.js';
import { PyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import type { PyramidModel } from './model.js';
import { tryOut } from './try-out.js';
import { tune } from './tune.js';

/** Davydov and Zeilfelder's C¹ spline, fitted coarse to fine on residuals. See docs/method.md. */
export const pyramid: Method<PyramidModel> = {
  tune,
  tryOut,
  fitTile,
  field: (model, blocks) => new PyramidField(model, blocks),
};
