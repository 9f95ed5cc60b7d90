import * as z from 'zod/mini';
import * as option from '../core/options.js';
import type { MeshlessOptions } from '../methods/method.js';
import { KERNEL_FAMILIES } from '../numerics/rbf/kernels/catalogue.js';

export const METHOD_NAMES = ['pyramid', 'spline', 'mls', 'shepard', 'lagrange', 'rbf', 'multistep'] as const;

/** The method and its settings. A setting that the method does not use is an error. */
export interface MethodChoice extends MeshlessOptions {
  method?: (typeof METHOD_NAMES)[number];
  /** The side of the finest cell, in the units of x and y. */
  cell?: number;
  /** The pyramid's ridge on each cell's cubic, or what `rbf` adds to its diagonal. Larger is smoother. */
  smoothing?: number;
  /** In place of `cell`: cut the points' bounding box into this many columns and rows, as `[20, 24]` or `20x24`. */
  cells?: readonly [columns: number, rows: number] | string;
  /** C¹ cubics, or C² sextics with extra smoothness or with reduced degree. */
  space?: 'c1' | 'c2-ss' | 'c2-rs';
  /** Take the mean over all eight patterns of seed triangles. It is more accurate, and eight times the work. */
  average?: boolean;
  /** The degree of the local polynomials, where the points allow it. */
  degree?: number;
  /** A local fit's degree is lowered until its smallest singular value is at least 1 / `kappa`. */
  kappa?: number;
  /** A local fit's disc grows until it has this many points. */
  minPoints?: number;
  /** A disc with more points is thinned on a grid. */
  maxPoints?: number;
}

const MOST_CELLS_A_SIDE = 1e6;

function count(help: string, most: number): option.Declaration<number> {
  return { value: 'n', help, expected: `a whole number from 1 to ${most}`, schema: option.whole(1, most) };
}

export const METHOD_OPTIONS = {
  method: option.oneOf(METHOD_NAMES, 'how to fit (default: pyramid)'),
  cell: option.length('the finest cell, in the units of x and y (default: by cross-validation)'),
  smoothing: {
    value: 'x',
    help: 'larger is smoother (default: by cross-validation, usually 0.01 to 1; for rbf, 0)',
    expected: 'a number from 0 to 1000000',
    schema: option.number((value) => value >= 0 && value <= 1e6),
  },
  space: option.oneOf(['c1', 'c2-ss', 'c2-rs'], 'continuous slope, or curvature too (default: c1)'),
  cells: {
    value: 'NxM',
    help: "spline: cut the points' bounding box into N columns and M rows",
    expected: `columns and rows from 1 to ${MOST_CELLS_A_SIDE}, as 20x24`,
    schema: option.fromText(
      (text) => text.split(/[x×]/i),
      z.tuple([option.whole(1, MOST_CELLS_A_SIDE), option.whole(1, MOST_CELLS_A_SIDE)]),
    ),
  },
  average: option.onOff('spline: average over the eight patterns of seed triangles'),
  degree: {
    value: 'n',
    help: 'of the local polynomials (default: 3 for spline, 6 for c2-ss, 5 for c2-rs, 2 for mls and shepard, 1 for rbf)',
    expected: 'a whole number from 0 to 6',
    schema: option.whole(0, 6),
  },
  kappa: {
    value: 'x',
    help: 'spline: larger keeps high degrees on poorer points (default: by cross-validation)',
    expected: 'a positive number up to 1e12',
    schema: option.number((value) => value > 0 && value <= 1e12),
  },
  minPoints: count("spline: grow each local fit's disc to this many points", 2000),
  maxPoints: count("spline: thin each local fit's disc to this many points (default: 300)", 100_000),
  kernel: {
    value: 'name',
    help: `rbf, lagrange, multistep: ${KERNEL_FAMILIES.join(', ')} (default: thin-plate, or wendland for multistep)`,
    expected: 'a name such as thin-plate or wendland:3,1',
    schema: z.string().check(z.maxLength(100)),
  },
  radius: option.length(
    "mls, shepard: a fixed radius for the weights; rbf: the kernel's scale (default: follows the points)",
  ),
  neighbours: count('mls, shepard, lagrange, rbf: about how many points each local fit takes', 3000),
  interpolate: option.onOff('mls: pass through the points'),
  thinning: option.oneOf(
    ['delaunay', 'grid'],
    'multistep: how to pick the subsets (default: delaunay up to 5,000 points)',
  ),
  scaleRule: option.oneOf(
    ['fill', 'separation', 'blend'],
    'multistep: size the kernels by Q, by q, or by both (default: fill)',
  ),
  composite: option.onOff('keep a meshless surface as a C¹ spline: small and quick, but not exact at the points'),
} satisfies option.Declarations<MethodChoice>;
