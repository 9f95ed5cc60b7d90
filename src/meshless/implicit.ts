import { compactKernel } from '../numerics/rbf/kernels/defaults.js';
import { solveRbf } from '../numerics/rbf/solve.js';
import { KdTree, usualReach } from '../spatial/kd-tree.js';
import { checkOptions, cloudOf, dataOf, LIST, type Place } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { SUPPORT_RULES, type SupportOptions } from './support.js';

export interface ImplicitOptions extends SupportOptions {
  /** Places that are known to be inside the object, and outside it. They get the values 2 and 0. */
  inside?: ArrayLike<Place>;
  outside?: ArrayLike<Place>;
}

const NEIGHBOURS = 100;

/**
 * A function that is 1 on a closed curve or surface through the points, and more inside it: equation 13 in Schaback,
 * "Creating Surfaces from Scattered Data". With a support under the object's width, it is a shell with an inner wall.
 */
export function implicit(points: ArrayLike<Place>, options: ImplicitOptions = {}): Fitted {
  const rules = { ...SUPPORT_RULES, inside: LIST, outside: LIST };
  const { kernel = 'wendland', radius, inside = [], outside = [] } = checkOptions(options, rules);
  const { dimension } = cloudOf(points);
  const levels = [points, inside, outside].map((places) => Array.from(places));
  const values = levels.flatMap((places, k) => places.map(() => [1, 2, 0][k]));
  const data = dataOf(levels.flat(), values);
  const tree = new KdTree(data);
  const scale = radius ?? 2 * usualReach(tree, NEIGHBOURS);
  return fittedFrom<number>(solveRbf(data, tree, compactKernel(kernel, dimension), scale, -1), dimension, 0);
}
