import type { Bounds } from '../../core/bounds.js';
import { record } from '../../core/codec.js';
import { refuse } from '../../core/errors.js';
import type { Degree } from '../../numerics/bernstein/spline.js';
import { STORED_MODEL, type Model, type Space } from '../model.js';

/** Cells of `width` x `height`, numbered from the corner (`west`, `south`). */
export interface Lattice {
  west: number;
  south: number;
  width: number;
  height: number;
}

/** One spline, stored as doubles. */
export interface StoredSpline extends Model {
  space: Space;
  lattice: Lattice;
  /** The inclusive range of the cells that have values. */
  domain: Bounds;
}

export interface SplineModel extends StoredSpline {
  average: boolean;
  /** The degree that each local fit starts from. */
  degree: number;
  kappa: number;
  minPoints: number;
  maxPoints: number;
  /** Of the points. */
  bounds: Bounds;
}

export const STORED_SPLINE = record<SplineModel>({
  ...STORED_MODEL,
  average: 'average',
  degree: 'degree',
  kappa: 'kappa',
  minPoints: 'minPoints',
  maxPoints: 'maxPoints',
  lattice: ['lattice', record<Lattice>({ west: 'west', south: 'south', width: 'width', height: 'height' })],
  domain: 'domain',
  bounds: 'bounds',
});

export function degreeOf(space: Space): Degree {
  return space === 'c1' ? 3 : 6;
}

/** The inclusive range of the cells that cover `bounds`. An edge on a cell's edge takes in no more. */
export function cellsCovering({ west, south, width, height }: Lattice, bounds: Bounds): Bounds {
  const [left, bottom, right, top] = bounds.map((edge, i) => (i % 2 ? (edge - south) / height : (edge - west) / width));
  const [first, lowest] = [Math.floor(left), Math.floor(bottom)];
  return [first, lowest, Math.max(Math.ceil(right - 1e-9) - 1, first), Math.max(Math.ceil(top - 1e-9) - 1, lowest)];
}

export function boundsOfCells({ west, south, width, height }: Lattice, cells: Bounds): Bounds {
  return cells.map((cell, i) =>
    i % 2 ? south + (cell + (i >> 1)) * height : west + (cell + (i >> 1)) * width,
  ) as Bounds;
}

export function countOfCells([west, south, east, north]: Bounds): number {
  return (east - west + 1) * (north - south + 1);
}

/** Square cells anchored at the coordinate origin. */
export function squareLattice(cell: number): Lattice {
  return { west: 0, south: 0, width: cell, height: cell };
}

/** The bounding box cut into columns and rows, as in the paper. */
export function latticeOver([west, south, east, north]: Bounds, [columns, rows]: readonly number[]): Lattice {
  if (east === west || north === south)
    refuse("--cells cannot divide the points' bounding box, as it has no area. Use --cell.");
  return { west, south, width: (east - west) / columns, height: (north - south) / rows };
}

/** Davydov and Zeilfelder, section 6.1. An averaged C² spline lies in the whole of S₆², not in its subspace. */
export function dimensionOf({ space, average, lattice, bounds }: SplineModel): number {
  const [west, south, east, north] = cellsCovering(lattice, bounds);
  const [n, m] = [east - west + 1, north - south + 1];
  return space === 'c1' ? 5 * n * m + 4 * (n + m) + 3 : (average ? 19 : 14) * n * m + 12 * (n + m) + 6;
}
