// Kernels that are 1 at the centre and 0 from a distance of 1. See section 2 of Schaback, "Creating Surfaces from
// Scattered Data Using Radial Basis Functions".
import type { Radial } from './kernel.js';

/** (1 - r)₊^power times a polynomial, and the highest dimension in which that is positive definite. */
export type Factored = [dimension: number, power: number, factor: number[]];

/** By dimension and half the smoothness, as Floater and Iske list them. */
export const WENDLAND: Record<string, Factored | undefined> = {
  '1,0': [1, 1, [1]],
  '1,1': [1, 3, [1, 3]],
  '1,2': [1, 5, [1, 5, 8]],
  '3,0': [3, 2, [1]],
  '3,1': [3, 4, [1, 4]],
  '3,2': [3, 6, [3, 18, 35]],
};

/** φ(l, k) of table 2. */
export const WU: Record<string, Factored | undefined> = {
  '0,0': [1, 1, [1]],
  '1,0': [1, 3, [1, 3, 1]],
  '1,1': [3, 2, [2, 1]],
  '2,0': [1, 5, [1, 5, 9, 5, 1]],
  '2,1': [3, 4, [4, 16, 12, 3]],
  '2,2': [5, 3, [8, 9, 3]],
  '3,0': [1, 7, [5, 35, 101, 147, 101, 35, 5]],
  '3,1': [3, 6, [6, 36, 82, 72, 30, 5]],
  '3,2': [5, 5, [8, 40, 48, 25, 5]],
  '3,3': [7, 4, [16, 29, 20, 5]],
};

/** Written out, as it is every method's default. */
export const WENDLAND_C2: Radial = {
  value(squared) {
    if (squared >= 1) return 0;
    const r = Math.sqrt(squared);
    const rest = (1 - r) * (1 - r);
    return rest * rest * (4 * r + 1);
  },
  slope(squared) {
    const rest = 1 - Math.sqrt(squared);
    return rest > 0 ? -20 * rest * rest * rest : 0;
  },
};

function truncated(power: number, factor: Float64Array, squared: number): number {
  if (squared >= 1) return 0;
  const r = Math.sqrt(squared);
  let product = 0;
  for (let k = factor.length - 1; k >= 0; k--) product = product * r + factor[k];
  for (let k = 0; k < power; k++) product *= 1 - r;
  return product;
}

/** (1 - r)₊^power times the polynomial. */
export function truncatedPolynomial(power: number, coefficients: number[], divisor = 1): Radial {
  const factor = Float64Array.from(coefficients, (each) => each / divisor);
  // The derivative is (1 - r)^(power - 1) times this.
  const derived = Float64Array.from(
    coefficients,
    (each, k) => ((k + 1) * (coefficients[k + 1] ?? 0) - (k + power) * each) / divisor,
  );
  const plain = factor.subarray(1).map((each, k) => (k + 1) * each);
  const [lower, rest] = power > 0 ? [power - 1, derived] : [0, plain];
  return {
    value: (squared) => truncated(power, factor, squared),
    slope: (squared) => (squared > 0 ? truncated(lower, rest, squared) / Math.sqrt(squared) : 0),
  };
}

export function multipliedOut([, power, factor]: Factored): number[] {
  let powers = factor;
  for (let k = 0; k < power; k++) powers = [...powers, 0].map((each, i, all) => each - (all[i - 1] ?? 0));
  return powers.map((each) => each / factor[0]);
}

export function askey(beta: number): Radial {
  if (Number.isInteger(beta)) return truncatedPolynomial(beta, [1]);
  return {
    value: (squared) => (squared < 1 ? (1 - Math.sqrt(squared)) ** beta : 0),
    slope: (squared) =>
      squared > 0 && squared < 1 ? (-beta * (1 - Math.sqrt(squared)) ** (beta - 1)) / Math.sqrt(squared) : 0,
  };
}

/** The volume that two balls of diameter 1 share. */
export function euclidHat(dimension: number): Radial {
  // F(d), the integral of sin^d up to arccos r. It starts from F(1) = 1 - cos, where the paper prints F(2).
  const cap = (r: number): number => {
    const sine = Math.sqrt(1 - r * r);
    let integral = dimension % 2 ? 1 - r : Math.acos(r);
    for (let d = 2 + (dimension % 2); d <= dimension; d += 2) integral = ((d - 1) * integral - r * sine ** (d - 1)) / d;
    return integral;
  };
  const peak = cap(0);
  return {
    value: (squared) => (squared < 1 ? cap(Math.sqrt(squared)) / peak : 0),
    slope: (squared) =>
      squared > 0 && squared < 1 ? -((1 - squared) ** ((dimension - 1) / 2)) / (peak * Math.sqrt(squared)) : 0,
  };
}
