import { longerSide, pad, type Bounds } from '../../core/bounds.js';
import { record } from '../../core/codec.js';
import { cellSize, squaresTouching } from '../../core/grid.js';
import { ceilLog2, nearestRound } from '../../core/numbers.js';
import { meanWeight } from '../../core/points.js';
import { typicalSpacing } from '../../core/spacing.js';
import { fitPlane, type Plane } from '../../numerics/linear/plane.js';
import type { BlockCoding } from '../../wasm/pages/blocks.js';
import { binScales, FIT_HALO, type BinScales, type CubicSettings } from '../../wasm/window/window.js';
import { requireCellAbove, ROUND_CELLS, smallestCell } from '../cell.js';
import { STORED_MODEL, STORED_PLANE, type Model, type PointStats } from '../model.js';

/** The surface is `trend` plus one spline a level. */
export interface PyramidModel extends Model, Pick<CubicSettings, 'zUnit' | 'anisotropy' | 'usualWeight'> {
  scales: BinScales;
  trend: Plane;
  /** For each level from the finest. */
  minPoints: number[];
  /** For each level from the finest, the residuals that are too small to be worth a fit. Absent in format 1. */
  tolerances?: number[];
  /** The largest step that a coefficient is rounded to. Absent in format 1, whose blocks are binary16. */
  largestStep?: number;
  /** A trial may leave out finer levels only if it finds that they do harm. Absent once the cell is settled. */
  ampleCell?: number;
  limits?: PointStats['limits'];
  /** The cell at which the smoothing is the model's own, if it differs by level, and the factor that it changes by a level. */
  pivot?: number;
  tilt?: number;
  /** A trial is to set the tolerances. Absent once it has. */
  isAdaptive?: boolean;
}

/** What only guides the fit is not stored. */
export const STORED_PYRAMID = record<Omit<PyramidModel, 'ampleCell' | 'isAdaptive' | 'limits' | 'pivot' | 'tilt'>>({
  ...STORED_MODEL,
  anisotropy: 'grain',
  minPoints: 'minPoints',
  trend: ['plane', STORED_PLANE],
  usualWeight: 'usualWeight',
  scales: ['scales', record<BinScales>({ centre: 'centre', step: 'step', mostWeight: 'mostWeight' })],
  zUnit: 'zUnit',
  tolerances: 'tolerances',
  largestStep: 'largestStep',
});

/** A lone point is left to the coarser levels, where a fit of its own would only dig a pit. */
const FEWEST_POINTS = 2;
/** Once cells are smaller than the spacing, chance pairs would keep every block alive. */
const FEWEST_POINTS_WHEN_FINE = 4;

/** See `smoothingAt`. */
const RISE = 3;
const SMOOTHING_FOR_VOIDS = 0.25;

/** A round cell near the typical spacing of the points. */
export function naturalCell(stats: PointStats): number {
  const spacing = typicalSpacing(stats.spacings);
  return Math.max(spacing > 0 ? nearestRound(0.9 * spacing, ROUND_CELLS) : 1, smallestCell(stats));
}

/** The natural cell, halved until it is at most `limit`. */
export function cellUnder(stats: PointStats, limit: number): number {
  let cell = naturalCell(stats);
  while (limit > 0 && cell > limit && cell / 2 >= smallestCell(stats)) cell /= 2;
  return cell;
}

export function pyramidModel(stats: PointStats, cell: number, smoothing: number, anisotropy: number): PyramidModel {
  const { bounds, zRange, count, mostWeight, sample } = stats;
  requireCellAbove(stats, cell);
  const topLevel = ceilLog2(Math.max(longerSide(bounds) / cell, 1));
  const isFine = (level: number): boolean =>
    count > 100 && cellSize({ cell }, level) < 0.7 * typicalSpacing(stats.spacings);
  return {
    method: 'pyramid',
    cell,
    topLevel,
    smoothing,
    anisotropy,
    minPoints: Array.from({ length: topLevel + 1 }, (_, level) =>
      isFine(level) ? FEWEST_POINTS_WHEN_FINE : FEWEST_POINTS,
    ),
    tolerances: new Array<number>(topLevel + 1).fill(0),
    largestStep: 0,
    limits: stats.limits,
    trend: fitPlane(sample),
    usualWeight: meanWeight(sample),
    scales: binScales(zRange, count, mostWeight),
    // A block's numbers then reach from 2⁻³⁴ of the range of heights to 64 times it.
    zUnit: 2 ** (ceilLog2(Math.max(zRange[1] - zRange[0], 1e-100)) - 10),
  };
}

/**
 * A tilt holds over a few levels about the pivot. With none, a low smoothing rises on the levels above it,
 * which fill voids wider than any that a trial holds out.
 */
export function smoothingAt({ smoothing, tilt, pivot, cell }: PyramidModel, level: number): number {
  const above = pivot === undefined ? 0 : level + Math.round(Math.log2(cell / pivot));
  if (tilt) return smoothing * tilt ** Math.min(Math.max(above, -3), 5);
  return Math.max(smoothing, Math.min(smoothing * RISE ** Math.min(above, 4), SMOOTHING_FOR_VOIDS));
}

export function codingOf({ zUnit, largestStep }: Pick<PyramidModel, 'zUnit' | 'largestStep'>): BlockCoding {
  return { code: largestStep === undefined ? 'binary16' : 'golomb', unit: zUnit };
}

/** Whether a level has more cells than points. */
export function isFineLevel(model: PyramidModel, level: number): boolean {
  return model.minPoints[level] >= FEWEST_POINTS_WHEN_FINE;
}

/** The range of the top level's cells that a fit to points in `bounds` reaches. */
export function topCellsOver(model: PyramidModel, bounds: Bounds): Bounds {
  return squaresTouching(model, model.topLevel, 1, pad(bounds, (FIT_HALO + 1) * cellSize(model, model.topLevel)));
}

/** A surface too stiff to follow single points: it stops wherever a cell would have fewer than about four. */
export function stiffModel(stats: PointStats): PyramidModel {
  const model = pyramidModel(stats, 2 * cellUnder(stats, 1.5 * typicalSpacing(stats.spacings, 0.05)), 0.5, 0);
  return { ...model, minPoints: model.minPoints.map(() => 64) };
}
