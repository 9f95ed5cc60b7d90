import { refuse } from '../core/errors.js';
import { Monomials } from '../numerics/monomials.js';
import { Expansion } from '../numerics/rbf/expansion.js';
import { truncatedPolynomial } from '../numerics/rbf/kernels/compact.js';
import { SparseSystem } from '../numerics/rbf/sparse.js';
import { sumOf } from '../spatial/cloud.js';
import { KdTree } from '../spatial/kd-tree.js';
import { checkOptions, dataOf, type Place } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { SUPPORT_RULES, supportOf, type SupportOptions } from './support.js';

/** Places, and what a function is at each. */
export interface Conditions {
  points: ArrayLike<Place>;
  values: ArrayLike<number>;
}

/** -Δ of a polynomial in r that has no term in r¹, as Δrⁿ = n (n + d - 2) rⁿ⁻². */
function minusLaplacian(powers: number[], dimension: number): number[] {
  return powers.slice(2).map((each, k) => -each * (k + 2) * (k + dimension));
}

/**
 * Solves Poisson's equation by symmetric collocation, as in section 4 of Schaback, "Creating Surfaces from Scattered
 * Data": -Δu takes the values of `interior` at its points, and u those of `boundary`. The default kernel is `wendland:3,2`.
 */
export function poisson(interior: Conditions, boundary: Conditions, options: SupportOptions = {}): Fitted {
  checkOptions(options, SUPPORT_RULES);
  const [inner, outer] = [interior, boundary].map((given) => dataOf(given?.points, given?.values));
  const { dimension } = inner;
  if (outer.dimension !== dimension || inner.values.length + outer.values.length > 2)
    refuse('The interior and the boundary must have points of the same dimension, and one number at each.');
  const at = Float64Array.from([...inner.at, ...outer.at]);
  const tree = new KdTree({ dimension, count: at.length / 3, at });
  const { kernel, scale } = supportOf(tree, { ...options, kernel: options.kernel ?? 'wendland:3,2' }, 12);
  const { powers } = kernel;
  if (!powers || powers[1] !== 0 || powers[3] !== 0) {
    refuse(
      `Collocation takes four derivatives of the kernel, and "${kernel.name}" lacks them. Use wendland:3,2 or wu:3,1.`,
    );
  }
  // In units of the radius, and with -Δ scaled so that the diagonal is 1.
  const once = minusLaplacian(powers, dimension);
  const twice = minusLaplacian(once, dimension);
  const norm = Math.sqrt(twice[0]);
  const kernels = [kernel, truncatedPolynomial(0, once, norm), truncatedPolynomial(0, twice, twice[0])];
  const system = new SparseSystem().assemble(tree, scale, (i, j, squared) =>
    kernels[+(i < inner.count) + +(j < inner.count)].value(squared),
  );
  const sources = inner.values[0].map((source) => (source * scale * scale) / norm);
  const solution = system.solve(Float64Array.from([...sources, ...outer.values[0]]));
  const monomials = new Monomials(dimension, -1);
  const parts = [outer, inner].map((data, k) => {
    const coefficients = k ? solution.subarray(0, inner.count) : solution.subarray(inner.count);
    return new Expansion(
      { kernel: kernels[k], scale, monomials },
      data.at,
      [0, 0, 0],
      [coefficients],
      new KdTree(data),
    );
  });
  return fittedFrom<number>(sumOf(parts), dimension, 0);
}
