import { TilefitError } from '../../errors.js';
import { longerSide } from '../../geometry/bounds.js';
import { ceilLog2, nearestRound } from '../../geometry/round.js';
import { typicalSpacing } from '../../geometry/spacing.js';
import { heightSteps, type HeightSteps } from '../../kernels/window.js';
import { fitPlane, type Plane } from '../../linalg/plane.js';
import type { Census, MethodOptions, Model } from '../method.js';

/** The surface is `plane` plus one spline a level. */
export interface PyramidModel extends Model {
  plane: Plane;
  /** The ridge λ. */
  smoothing: number;
  heights: HeightSteps;
  /** The splines' numbers are stored as multiples of this power of two. */
  zUnit: number;
}

const CELL_PER_SPACING = 0.95;
const ROUND_CELLS = [1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8];
const DEFAULT_SMOOTHING = 0.06;
/** Below this the single-precision normal equations lose their footing. */
const LEAST_SMOOTHING = 1e-4;
/** Doubles must still tell the bins of a cell apart at the farthest coordinate. */
const MOST_CELLS_FROM_ORIGIN = 2 ** 42;

export function planPyramid(census: Census, options: MethodOptions): PyramidModel {
  const cell = finestCell(census, options.cell);
  const [low, high] = census.zRange;
  return {
    method: 'pyramid',
    cell,
    topLevel: ceilLog2(Math.max(longerSide(census.bounds) / cell, 1)),
    plane: fitPlane(census.sample),
    smoothing: Math.max(options.smoothing ?? DEFAULT_SMOOTHING, LEAST_SMOOTHING),
    heights: heightSteps(census.zRange, census.count),
    // Binary16 then reaches from 2⁻³⁴ of the range of heights to 64 times it.
    zUnit: 2 ** (ceilLog2(Math.max(high - low, 1e-100)) - 10),
  };
}

function finestCell({ bounds, spacings }: Census, asked: number | undefined): number {
  const smallest = nearestRound(Math.max(...bounds.map(Math.abs), 1e-100) / MOST_CELLS_FROM_ORIGIN, [1]);
  if (asked !== undefined && asked < smallest) {
    throw new TilefitError('usage', `--cell ${asked} is too small for these coordinates. Use ${smallest} or more.`);
  }
  const spacing = typicalSpacing(spacings);
  return asked ?? Math.max(spacing > 0 ? nearestRound(CELL_PER_SPACING * spacing, ROUND_CELLS) : 1, smallest);
}
