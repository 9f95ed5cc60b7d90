// Floater and Iske, "Multistep Scattered Data Interpolation using Compactly Supported Radial Basis Functions".
import { refuse } from '../../core/errors.js';
import { countingTo, residualsOf, spanOf, subsetOf, sumOf, type Data } from '../../spatial/cloud.js';
import { KdTree, usualReach } from '../../spatial/kd-tree.js';
import { thinningOrder, type ThinOptions } from '../../spatial/thinning/index.js';
import { spreadOf, type Spread } from '../../spatial/thinning/spread.js';
import type { Expansion } from './expansion.js';
import type { Kernel } from './kernels/kernel.js';
import { solveRbf } from './solve.js';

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
