// Floater and Iske, "Multistep Scattered Data Interpolation using Compactly Supported Radial Basis Functions".
import type { Expansion } from '../numerics/rbf/expansion.js';
import { compactKernel } from '../numerics/rbf/kernels/defaults.js';
import type { Kernel } from '../numerics/rbf/kernels/kernel.js';
import { countingTo, residualsOf, spanOf, subsetOf, sumOf, type Data } from '../spatial/cloud.js';
import { KdTree, usualReach } from '../spatial/kd-tree.js';
import { spreadOf, type Spread } from '../spatial/thinning/spread.js';
import {
  checkOptions,
  dataOf,
  FRACTION,
  LIST,
  NAME,
  oneOf,
  POSITIVE,
  refuse,
  SWITCH,
  type Place,
  type Value,
} from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { solveRbf } from './rbf.js';
import { THIN_RULES, thinningOrder, type ThinOptions } from './thin.js';

export interface MultistepOptions extends ThinOptions {
  /** A compact kernel. The default is `wendland`. */
  kernel?: string;
  /** The points in each subset but the last, which is all of them. By default each has a quarter of the next, and tight clusters get more steps. */
  sizes?: ArrayLike<number>;
  /** A step's radius is Q / gamma by `fill` (the default), q / delta by `separation`, or lambda of the first by `blend`. */
  scaleRule?: 'fill' | 'separation' | 'blend';
  gamma?: number;
  delta?: number;
  lambda?: number;
  /** False leaves out the linear tail of the first step. */
  trend?: boolean;
}

export interface Step extends Spread {
  points: number;
  radius: number;
}

export interface Multistep<V extends Value = number> extends Fitted<V> {
  /** Each has the sum of the steps up to it. */
  steps: (Step & Fitted<V>)[];
}

const RULES = {
  ...THIN_RULES,
  kernel: NAME,
  sizes: LIST,
  scaleRule: oneOf('fill', 'separation', 'blend'),
  gamma: POSITIVE,
  delta: POSITIVE,
  lambda: FRACTION,
  trend: SWITCH,
};

const FEWEST_IN_FIRST = 20;
/** A void makes Q large, and the system dense, so a support holds at most about this many points. */
const MOST_NEIGHBOURS = 400;
/** Where points are uneven the paper cuts the radius by hand, to hold about this many (table 1). */
const UNEVEN = 0.1;
const NEIGHBOURS_IF_UNEVEN = 64;
/** A cluster has this many points within a gap, and the gap shrinks by the next from step to step. */
const IN_CLUSTER = 16;
const CLUSTER_STEP = 4;
const GAPS_IN_RADIUS = 4;

/** Interpolates ever larger subsets with ever narrower kernels, each step fitting what those before it leave. */
export function multistep<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: MultistepOptions = {},
): Multistep<V> {
  const { kernel = 'wendland', scaleRule = 'fill' } = checkOptions(options, RULES);
  const unused = { fill: ['delta', 'lambda'], separation: ['gamma', 'lambda'], blend: [] }[scaleRule];
  for (const name of unused as (keyof MultistepOptions)[]) {
    if (options[name]) refuse(`The option ${name} has no effect with the scaleRule ${scaleRule}. Leave it out.`);
  }
  const data = dataOf(points, values);
  const solved = solveSteps(data, compactKernel(kernel, data.dimension), options);
  const upTo = (count: number): Fitted<V> =>
    fittedFrom(sumOf(solved.slice(0, count).map(([, expansion]) => expansion)), data.dimension, values[0]);
  return { ...upTo(solved.length), steps: solved.map(([step], k) => ({ ...step, ...upTo(k + 1) })) };
}

export function solveSteps(data: Data, kernel: Kernel, options: MultistepOptions): [Step, Expansion][] {
  const { scaleRule = 'fill', gamma = 0.1, delta = 0.03, trend = true } = options;
  const lambda = { fill: 1, separation: 0, blend: options.lambda ?? 0.5 }[scaleRule];
  const order = thinningOrder(data, options.thinning);
  const solved: [Step, Expansion][] = [];
  const sizes = subsetSizes(data.count, options.sizes).map((size) => ({ size, widest: Infinity }));
  if (!options.sizes)
    sizes.splice(-1, 1, ...stepsIntoClusters(data, order, sizes.at(-2)?.size ?? Math.min(FEWEST_IN_FIRST, data.count)));
  for (const { size, widest } of sizes) {
    const ids = size < data.count ? order.subarray(0, size) : countingTo(size);
    const values = residualsOf(data, ids, sumOf(solved.map(([, expansion]) => expansion)));
    const subset = { ...subsetOf(data, ids), values, weights: new Float64Array(0) };
    const tree = new KdTree(subset);
    const spread = spreadOf(tree, data);
    // Section 4.
    const byRule = (lambda * spread.fill) / gamma + ((1 - lambda) * spread.separation) / delta || spanOf(data);
    const most = spread.uniformity < UNEVEN ? NEIGHBOURS_IF_UNEVEN : MOST_NEIGHBOURS;
    const radius = Math.min(byRule, widest, size > most ? usualReach(tree, most, 0.1) : Infinity);
    const expansion = solveRbf(subset, tree, kernel, radius, trend && solved.length === 0 ? 1 : -1);
    solved.push([{ points: size, ...spread, radius }, expansion]);
  }
  return solved;
}

/**
 * The last step, and before it one for each scale at which there is a cluster. No one radius could serve both a tight
 * cluster and the ground around it. `done` points of the order have been taken.
 */
function stepsIntoClusters(data: Data, order: Int32Array, done: number): { size: number; widest: number }[] {
  const { count, at } = subsetOf(data, order);
  const tree = new KdTree({ ...data, at });
  const around = (i: number, gap: number): Int32Array => {
    const found = tree.within(at[3 * i], at[3 * i + 1], at[3 * i + 2], gap);
    return tree.ids.subarray(0, found);
  };
  const steps = [];
  let widest = Infinity;
  let gap = usualReach(new KdTree({ ...data, count: done, at }), 1) / CLUSTER_STEP;
  for (let size = done; order.some((_, i) => around(count - 1 - i, gap).length > IN_CLUSTER); gap /= CLUSTER_STEP) {
    const before = size;
    while (around(size, gap).every((i) => i >= size)) size++;
    if (size > before) steps.push({ size, widest });
    widest = GAPS_IN_RADIUS * gap;
  }
  return [...steps, { size: count, widest }];
}

function subsetSizes(count: number, given: ArrayLike<number> | undefined): number[] {
  const sizes = [...Array.from(given ?? []), count];
  while (!given && sizes[0] >= 4 * FEWEST_IN_FIRST) sizes.unshift(Math.floor(sizes[0] / 4));
  if (sizes.every((size, k) => Number.isInteger(size) && size > (sizes[k - 1] ?? 0))) return sizes;
  return refuse(`The option sizes must be whole numbers that rise, and stay under the ${count} distinct points.`);
}
