import { kernelNamed } from '../numerics/rbf/kernels/catalogue.js';
import { tailDegree, usualScale } from '../numerics/rbf/kernels/defaults.js';
import { solveRbf } from '../numerics/rbf/solve.js';
import { KdTree, usualSpacing } from '../spatial/kd-tree.js';
import { checkOptions, dataOf, LIST, NAME, numberThat, POSITIVE, whole, type Place, type Value } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';

export interface RbfOptions {
  /** `family` or `family:parameter`. The default is `thin-plate`. */
  kernel?: string;
  /** The kernel takes distance / radius. The default follows the spacing, or is 1 for thin plates and powers. */
  radius?: number;
  /** Of the polynomial tail, or -1 for none. The default is 1, or what the kernel needs if that is more. */
  degree?: number;
  /** Added to the diagonal, divided by each point's weight. The default of 0 interpolates. */
  smoothing?: number;
  weights?: ArrayLike<number>;
}

export const RBF_RULES = {
  kernel: NAME,
  radius: POSITIVE,
  degree: whole(-1, 3),
  smoothing: numberThat('0 or more', (value) => value >= 0),
  weights: LIST,
};

/** Radial basis functions through, or with smoothing near, the values. Compact kernels get a sparse system. */
export function rbf<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: RbfOptions = {},
): Fitted<V> {
  const { kernel: name = 'thin-plate', radius, degree, smoothing, weights } = checkOptions(options, RBF_RULES);
  const data = dataOf(points, values, weights);
  const kernel = kernelNamed(name, data.dimension);
  const tree = new KdTree(data);
  const scale = radius ?? (kernel.isScaleFree ? 1 : usualScale(kernel, usualSpacing(tree), data.dimension));
  const expansion = solveRbf(data, tree, kernel, scale, tailDegree(kernel, degree), smoothing);
  return fittedFrom(expansion, data.dimension, values[0]);
}
