import { longerSide, pad, type Bounds } from '../../geometry/bounds.js';
import { cellSize, squaresTouching } from '../../geometry/grid.js';
import { countOf, weightAt } from '../../geometry/points.js';
import { ceilLog2, nearestRound } from '../../geometry/round.js';
import { typicalSpacing } from '../../geometry/spacing.js';
import type { BlockCoding } from '../../kernels/blocks.js';
import { binScales, FIT_HALO, type CubicSettings } from '../../kernels/window.js';
import { fitPlane, type Plane } from '../../linalg/plane.js';
import { requireCellAbove, ROUND_CELLS, smallestCell } from '../cell.js';
import type { Census, Model } from '../method.js';

/** The surface is `plane` plus one spline a level. */
export interface PyramidModel extends Model, Omit<CubicSettings, 'minPoints' | 'tolerance' | 'largestStep'> {
  plane: Plane;
  /** For each level from the finest. */
  minPoints: number[];
  /** For each level from the finest, the residuals that are too small to be worth a fit. Absent in format 1. */
  tolerances?: number[];
  /** The largest step that a coefficient is rounded to. Absent in format 1, whose blocks are binary16. */
  largestStep?: number;
  /** A trial may leave out finer levels only if it finds that they do harm. Absent once the cell is settled. */
  ampleCell?: number;
  /** A trial is to set the tolerances. Absent once it has. */
  isAdaptive?: boolean;
}

/** A lone point is left to the coarser levels, where a fit of its own would only dig a pit. */
const FEWEST_POINTS = 2;
/** Once cells are smaller than the spacing, chance pairs would keep every block alive. */
const FEWEST_POINTS_WHEN_FINE = 4;

/** A round cell near the typical spacing of the points. */
export function naturalCell(census: Census): number {
  const spacing = typicalSpacing(census.spacings);
  return Math.max(spacing > 0 ? nearestRound(0.9 * spacing, ROUND_CELLS) : 1, smallestCell(census));
}

/** The natural cell, halved until it is at most `limit`. */
export function cellUnder(census: Census, limit: number): number {
  let cell = naturalCell(census);
  while (limit > 0 && cell > limit && cell / 2 >= smallestCell(census)) cell /= 2;
  return cell;
}

export function pyramidModel(census: Census, cell: number, smoothing: number, grain: number): PyramidModel {
  const { bounds, zRange, count, mostWeight, sample } = census;
  requireCellAbove(census, cell);
  const topLevel = ceilLog2(Math.max(longerSide(bounds) / cell, 1));
  const isFine = (level: number): boolean =>
    count > 100 && cellSize({ cell }, level) < 0.7 * typicalSpacing(census.spacings);
  let weight = 0;
  for (let i = 0; i < countOf(sample); i++) weight += weightAt(sample, i);
  return {
    method: 'pyramid',
    cell,
    topLevel,
    smoothing,
    grain,
    minPoints: Array.from({ length: topLevel + 1 }, (_, level) =>
      isFine(level) ? FEWEST_POINTS_WHEN_FINE : FEWEST_POINTS,
    ),
    tolerances: new Array<number>(topLevel + 1).fill(0),
    largestStep: 0,
    plane: fitPlane(sample),
    usualWeight: weight / countOf(sample),
    scales: binScales(zRange, count, mostWeight),
    // A block's numbers then reach from 2⁻³⁴ of the range of heights to 64 times it.
    zUnit: 2 ** (ceilLog2(Math.max(zRange[1] - zRange[0], 1e-100)) - 10),
  };
}

export function codingOf({ zUnit, largestStep }: Pick<PyramidModel, 'zUnit' | 'largestStep'>): BlockCoding {
  return { code: largestStep === undefined ? 'binary16' : 'golomb', unit: zUnit };
}

/** Whether a level has more cells than points. */
export function isFineLevel(model: PyramidModel, level: number): boolean {
  return model.minPoints[level] >= FEWEST_POINTS_WHEN_FINE;
}

/** The range of the top level's squares of `cells` cells that a fit to points in `bounds` reaches. */
export function topSquares(model: PyramidModel, bounds: Bounds, cells: number): Bounds {
  return squaresTouching(model, model.topLevel, cells, pad(bounds, (FIT_HALO + 1) * cellSize(model, model.topLevel)));
}

/** A surface too stiff to follow single points: it stops wherever a cell would have fewer than about four. */
export function roughModel(census: Census): PyramidModel {
  const model = pyramidModel(census, 2 * cellUnder(census, 1.5 * typicalSpacing(census.spacings, 0.05)), 0.5, 0);
  return { ...model, minPoints: model.minPoints.map(() => 64) };
}
