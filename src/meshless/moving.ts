import { refuse } from '../core/errors.js';
import { MovingSurface, ProjectedSurface } from '../numerics/mls/surface.js';
import { checkOptions, dataOf, LIST, oneOf, POSITIVE, SWITCH, whole, type Place, type Value } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';

export interface ShepardOptions {
  /** Of the local polynomials, from 0 to 3. The default is 2. */
  degree?: number;
  /** A fixed radius for the weights. It still grows where it would hold too few points. */
  radius?: number;
  /** About how many points the radius should hold. The default is 12, and 4 more for each term of the polynomial. */
  neighbours?: number;
  /** The weights grow as distance^-power near a point. The default is 2. */
  power?: 2 | 4;
  weights?: ArrayLike<number>;
}

export interface MlsOptions extends ShepardOptions {
  /** Pass through the points, by singular weights. */
  interpolate?: boolean;
}

const RULES = { degree: whole(0, 3), radius: POSITIVE, neighbours: whole(1, 1e6), power: oneOf(2, 4), weights: LIST };

/** Moving least squares: at each place, the value of a polynomial fitted to the points around it. */
export function mls<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: MlsOptions = {},
): Fitted<V> {
  const {
    degree = 2,
    interpolate,
    power,
    weights,
    ...reach
  } = checkOptions(options, { ...RULES, interpolate: SWITCH });
  if (power && !interpolate) refuse('The option power has no effect without interpolate. Leave it out.');
  const data = dataOf(points, values, weights);
  const surface = new MovingSurface(data, { ...reach, degree, power: interpolate ? (power ?? 2) : 0 });
  return fittedFrom(surface, data.dimension, values[0]);
}

/** Shepard's interpolant at degree 0. Above it, the weighted mean of one local polynomial for each point. */
export function shepard<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: ShepardOptions = {},
): Fitted<V> {
  const { degree = 2, power = 2, weights, ...reach } = checkOptions(options, RULES);
  const data = dataOf(points, values, weights);
  const surface = new MovingSurface(data, { ...reach, degree, power });
  return fittedFrom(degree > 0 ? new ProjectedSurface(surface) : surface, data.dimension, values[0]);
}
