import * as z from 'zod/mini';
import { refuse } from '../../core/errors.js';
import * as option from '../../core/options.js';
import type { Checked } from '../../core/options.js';
import { CELL, degreeOption, SPACE } from '../options.js';
import { degreeOf } from './model.js';

const MOST_CELLS_A_SIDE = 1e6;

export const SPLINE_OPTIONS = {
  cell: CELL,
  /** In place of `cell`, as `[20, 24]` or `20x24`. */
  cells: {
    ...option.givenAs<readonly [columns: number, rows: number] | string>(),
    value: 'NxM',
    help: "cut the points' bounding box into N columns and M rows",
    expected: `columns and rows from 1 to ${MOST_CELLS_A_SIDE}, as 20x24`,
    schema: option.fromText<readonly [columns: number, rows: number]>(
      (text) => text.split(/[x×]/i),
      z.tuple([option.whole(1, MOST_CELLS_A_SIDE), option.whole(1, MOST_CELLS_A_SIDE)]),
    ),
  },
  space: SPACE,
  /** It is more accurate, and eight times the work. */
  average: option.onOff('average over the eight patterns of seed triangles'),
  degree: degreeOption('of the local polynomials (default: 3, or 6 for c2-ss and 5 for c2-rs)'),
  /** A local fit's degree is lowered until its smallest singular value is at least 1 / `kappa`. */
  kappa: {
    value: 'x',
    help: 'larger keeps high degrees on poorer points (default: by cross-validation)',
    expected: 'a positive number up to 1e12',
    schema: option.number((value) => value > 0 && value <= 1e12),
  },
  minPoints: option.count("grow each local fit's disc to this many points", 2000),
  maxPoints: option.count("thin each local fit's disc to this many points (default: 300)", 100_000),
};

export type SplineOptions = Checked<typeof SPLINE_OPTIONS>;

export function checkSplineOptions({ space = 'c1', degree = 0, cell, cells }: SplineOptions): void {
  if (cell !== undefined && cells) refuse('Give --cell or --cells, not both.');
  if (degree > degreeOf(space))
    refuse(`--degree ${degree} is too high for --space ${space}. Use 3 or less, or a C² space.`);
}
