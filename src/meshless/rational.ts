import { Monomials } from '../numerics/monomials.js';
import { Expansion } from '../numerics/rbf/expansion.js';
import { KdTree } from '../spatial/kd-tree.js';
import { checkOptions, cloudOf, columnsOf, LIST, weightsOf, type Place, type Value } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { SUPPORT_RULES, supportOf, type SupportOptions } from './support.js';

export interface RationalOptions extends SupportOptions {
  /** A larger weight draws the shape toward its control point. */
  weights?: ArrayLike<number>;
}

/**
 * A free-form curve, surface or solid that stays in the convex hull of its control points: equation 11 in Schaback,
 * "Creating Surfaces from Scattered Data". It is NaN beyond every centre's support.
 */
export function rational<V extends Value>(
  centres: ArrayLike<Place>,
  controls: ArrayLike<V>,
  options: RationalOptions = {},
): Fitted<V> {
  checkOptions(options, { ...SUPPORT_RULES, weights: LIST });
  const cloud = cloudOf(centres, 'centres');
  const weights = weightsOf(options.weights, cloud.count);
  const weighted = columnsOf(controls, 'controls', cloud.count).map((column) =>
    column.map((each, i) => each * weights[i]),
  );
  const tree = new KdTree(cloud);
  const basis = { ...supportOf(tree, options, 3), monomials: new Monomials(cloud.dimension, -1) };
  const homogeneous = new Expansion(basis, cloud.at, [0, 0, 0], [...weighted, weights], tree);
  const sums = new Float64Array(4 * weighted.length + 4);
  const last = 4 * weighted.length;
  const addTo = (out: Float64Array, x: number, y: number, z: number, withSlopes: boolean): void => {
    homogeneous.addTo(sums.fill(0), x, y, z, withSlopes);
    for (let first = 0; first < last; first += 4) {
      const value = sums[first] / sums[last];
      out[first] += value;
      for (let k = 1; k < 4; k++) out[first + k] += (sums[first + k] - value * sums[last + k]) / sums[last];
    }
  };
  return fittedFrom({ addTo }, cloud.dimension, controls[0]);
}
