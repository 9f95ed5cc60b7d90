import type { Bounds } from '../../core/bounds.js';
import { BLOCK_CELLS } from '../../core/grid.js';
import { significant } from '../../core/numbers.js';
import { brief, grouped } from '../../core/words.js';
import { NUMBERS_A_CELL } from '../../numerics/bernstein/spline.js';
import type { Method } from '../method.js';
import type { Extent } from '../model.js';
import { coarseToFine } from '../passes.js';
import { storedCells } from './blocks.js';
import { crossValidate } from './cross-validate.js';
import { storedSplineField } from './field.js';
import { fitTile } from './fit-tile.js';
import {
  boundsOfCells,
  countOfCells,
  degreeOf,
  dimensionOf,
  STORED_SPLINE,
  type SplineModel,
  type StoredSpline,
} from './model.js';
import { checkSplineOptions, SPLINE_OPTIONS } from './options.js';
import { tune } from './tune.js';

function extentOfSpline(model: StoredSpline): Extent {
  const cells = storedCells(model);
  const blocks = countOfCells(cells.map((cell) => Math.floor(cell / BLOCK_CELLS)) as Bounds);
  const bytes = 8 * NUMBERS_A_CELL[degreeOf(model.space)] * BLOCK_CELLS ** 2 * blocks;
  return { cells, reach: boundsOfCells(model.lattice, model.domain), bytes };
}

export interface SplineFindings {
  spline?: {
    /** The share of the local fits that have each degree, from 0. */
    degrees: number[];
    /** How many numbers determine a spline of this space on the cells that cover the points. */
    dimension: number;
    /** The numbers in the input, three a point, over the dimension. */
    compression: number;
  };
}

/** Davydov and Zeilfelder's two-stage method, as they published it. See docs/spline.md. */
export const spline: Method<SplineModel, typeof SPLINE_OPTIONS, SplineFindings> = {
  options: SPLINE_OPTIONS,
  checkOptions: checkSplineOptions,
  readsBinMeans: false,
  tune,
  crossValidate,
  extent: extentOfSpline,
  schedule: coarseToFine,
  fitTile,
  field: storedSplineField,
  stored: STORED_SPLINE,
  settings: ({ space, average, degree, kappa, minPoints, maxPoints }) => ({
    space,
    average,
    degree,
    kappa,
    minPoints,
    maxPoints,
  }),
  describe: ({ spline: found }) => ({
    degrees: found?.degrees.map((share, degree) => `${degree}: ${(100 * share).toFixed(1)}%`).join(', '),
    dimension: found && `${grouped(found.dimension)}, a compression of ${brief(found.compression)} to 1`,
  }),
  findings(model, tally, points) {
    const fits = tally.reduce((sum, count) => sum + count, 0);
    const dimension = dimensionOf(model);
    const degrees = tally.map((count) => significant(count / fits || 0, 4));
    return { spline: { degrees, dimension, compression: significant((3 * points) / dimension, 4) } };
  },
};
