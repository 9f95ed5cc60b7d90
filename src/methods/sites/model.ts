import { longerSide, type Bounds } from '../../core/bounds.js';
import { record, type Fields } from '../../core/codec.js';
import { cellSize, squaresTouching } from '../../core/grid.js';
import { ceilLog2 } from '../../core/numbers.js';
import type { Checked } from '../../core/options.js';
import { meanWeight } from '../../core/points.js';
import { typicalSpacing } from '../../core/spacing.js';
import { fitPlane, type Plane } from '../../numerics/linear/plane.js';
import { STORED_MODEL, STORED_PLANE, type Model, type PointStats, type StoredStack } from '../model.js';
import { naturalCell, pyramidModel } from '../pyramid/model.js';
import type { SITE_OPTIONS } from './options.js';

export interface SiteModel extends Model {
  kernel?: string;
  radius?: number;
  neighbours?: number;
  degree?: number;
  interpolate?: boolean;
  composite?: boolean;
  /** Of the points. */
  bounds: Bounds;
  zRange: [number, number];
  spacing: number;
  trend: Plane;
  /** Both 1 if the points have no weights. */
  mostWeight: number;
  usualWeight: number;
  /** Doubles could not tell apart the cells of a finer level. */
  bottomLevel: number;
  /** A site that is nearer than this many cells to an older one is a twin. 0 if the method does not interpolate. */
  twinGap: number;
  /** How the kernels' coefficients are found: all at once in memory, on patches, or on squares in rounds. */
  solver?: 'whole' | 'patches' | 'sparse';
  /** For `composite`: the unit of its numbers, and how many levels finer than the leaves it goes. */
  spline?: { zUnit: number; depth: number };
  stacks: Record<string, StoredStack>;
}

export const STORED_SITES = {
  ...STORED_MODEL,
  degree: 'degree',
  kernel: 'kernel',
  radius: 'radius',
  neighbours: 'neighbours',
  interpolate: 'interpolate',
  composite: 'composite',
  bounds: 'bounds',
  zRange: 'zRange',
  spacing: 'spacing',
  trend: ['plane', STORED_PLANE],
  mostWeight: 'mostWeight',
  usualWeight: 'usualWeight',
  bottomLevel: 'bottomLevel',
  twinGap: 'twinGap',
  solver: 'solver',
  spline: ['spline', record<NonNullable<SiteModel['spline']>>({ zUnit: 'zUnit', depth: 'depth' })],
} satisfies Fields<SiteModel>;

/** In cells. A global system copes with closer sites than a patch does, and a step's wide kernels with fewer. */
export const TWIN_GAP = { whole: 1 / 2048, local: 1 / 64, steps: 1 / 16 };

/** Leaves are then two cells wide in an even survey, and hardly any is crowded. */
const SHARE_OF_NATURAL = 0.88;
const MOST_CELLS_FROM_ORIGIN = 2 ** 44;
/** A composite spline has cells for the densest ground that has this share of the points. */
const DENSE_SHARE = 0.02;
/** Cells beyond the points on the top level. */
const TOP_MARGIN = 2;

/** A coarse level of detail has about one site a cell, and its fits take this many. */
export const NEIGHBOURS_IN_OVERVIEW = 20;

/** What all the methods share. */
export function baseModel(
  method: string,
  stats: PointStats,
  { composite, cell: asked }: Checked<typeof SITE_OPTIONS>,
): SiteModel {
  const { bounds, zRange, sample, spacings } = stats;
  const natural = naturalCell({ ...stats, spacings: spacings.map((each) => SHARE_OF_NATURAL * each) });
  const halvings = Math.floor(Math.log2(typicalSpacing(spacings) / typicalSpacing(spacings, DENSE_SHARE))) || 0;
  const cell = asked ?? (composite ? natural / 2 ** halvings : natural);
  const farthest = Math.max(...bounds.map(Math.abs), cell);
  const depth = asked ? Math.max(1 + Math.round(Math.log2(natural / asked)), 1) : 1;
  return {
    method,
    cell,
    topLevel: ceilLog2(Math.max(longerSide(bounds) / cell, 1)),
    smoothing: 0,
    bounds,
    zRange,
    spacing: typicalSpacing(spacings) || cell,
    trend: fitPlane(sample),
    mostWeight: stats.mostWeight || 1,
    usualWeight: meanWeight(sample),
    bottomLevel: Math.min(ceilLog2(farthest / MOST_CELLS_FROM_ORIGIN / cell), 0),
    twinGap: 0,
    ...(composite && { composite, spline: { zUnit: pyramidModel(stats, cell, 0, 0).zUnit, depth } }),
    stacks: {},
  };
}

/** The inclusive range of the cells on the top level. The tree covers these and no more. */
export function topCells(model: SiteModel): Bounds {
  return squaresTouching(model, model.topLevel, 1, model.bounds).map(
    (cell, side) => cell + (side < 2 ? -TOP_MARGIN : TOP_MARGIN),
  ) as Bounds;
}

/** Beyond this the surface goes on level. */
export function coveredBounds(model: SiteModel): Bounds {
  return topCells(model).map((cell) => (cell + 0.5) * cellSize(model, model.topLevel)) as Bounds;
}

/** The finest level of a stack that shows at a level of detail. Level 0 shows everything. */
export function finestShown(level: number): number {
  return level > 0 ? level : -Infinity;
}
