import type { Bounds } from '../../core/bounds.js';
import { BLOCK_CELLS } from '../../core/grid.js';
import { significant } from '../../core/statistics.js';
import { NUMBERS_A_CELL } from '../../numerics/bernstein/spline.js';
import type { Extent, Method } from '../method.js';
import { storedCells } from './blocks.js';
import { crossValidate } from './cross-validate.js';
import { storedSplineField } from './field.js';
import { fitTile } from './fit-tile.js';
import { boundsOfCells, countOfCells, degreeOf, dimensionOf, type SplineModel, type StoredSpline } from './model.js';
import { checkOptions, tune } from './tune.js';

function extentOfSpline(model: StoredSpline): Extent {
  const cells = storedCells(model);
  const blocks = countOfCells(cells.map((cell) => Math.floor(cell / BLOCK_CELLS)) as Bounds);
  const bytes = 8 * NUMBERS_A_CELL[degreeOf(model.space)] * BLOCK_CELLS ** 2 * blocks;
  return { cells, reach: boundsOfCells(model.lattice, model.domain), bytes };
}

/** Davydov and Zeilfelder's two-stage method, as they published it. See docs/spline.md. */
export const spline: Method<SplineModel> = {
  options: ['cell', 'cells', 'space', 'average', 'degree', 'kappa', 'minPoints', 'maxPoints'],
  checkOptions,
  readsBinMeans: false,
  tune,
  crossValidate,
  extent: extentOfSpline,
  fitTile,
  field: storedSplineField,
  settings: ({ space, average, degree, kappa, minPoints, maxPoints }) => ({
    space,
    average,
    degree,
    kappa,
    minPoints,
    maxPoints,
  }),
  findings(model, tally, points) {
    const fits = tally.reduce((sum, count) => sum + count, 0);
    const dimension = dimensionOf(model);
    const degrees = tally.map((count) => significant(count / fits || 0, 4));
    return { spline: { degrees, dimension, compression: significant((3 * points) / dimension, 4) } };
  },
};
