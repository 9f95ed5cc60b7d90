import { refuse } from '../../core/errors.js';
import { grouped } from '../../core/words.js';
import type { Data } from '../../spatial/cloud.js';
import { usualReach, type KdTree } from '../../spatial/kd-tree.js';
import { Monomials } from '../monomials.js';
import { DenseSolver } from './dense.js';
import type { Expansion } from './expansion.js';
import type { Kernel } from './kernels/kernel.js';
import { solveSparse } from './sparse.js';

/** The matrix then takes 288 MB. */
const MOST_DENSE = 6000;
const ALWAYS_DENSE = 100;

export function solveRbf(
  data: Data,
  tree: KdTree,
  kernel: Kernel,
  scale: number,
  degree: number,
  smoothing = 0,
): Expansion {
  const { count } = data;
  const monomials = new Monomials(data.dimension, degree);
  const nugget = smoothing > 0 ? data.weights.map((weight) => smoothing / weight) : undefined;
  if (kernel.isCompact && count > ALWAYS_DENSE && (count > MOST_DENSE || scale < usualReach(tree, count >> 2))) {
    return solveSparse(tree, data.values, { kernel, scale, monomials }, nugget);
  }
  if (count > MOST_DENSE) {
    refuse(
      `The kernel "${kernel.name}" makes a dense system, which takes at most ${grouped(MOST_DENSE)} points, not ` +
        `${grouped(count)}. Use a compact kernel such as wendland, multistep(), or tilefit's fit(), which has patches.`,
    );
  }
  return new DenseSolver(kernel, monomials).solve(data, data.values, scale, nugget);
}
