// The tensor product of B-splines, averaged over all rotations: ρ(2m, d) in section 2 of Schaback, "Creating Surfaces from
// Scattered Data Using Radial Basis Functions". As he advises, it is computed once and kept as a table.
import { gaussRule, integrate } from '../../quadrature.js';
import { tabulated, type Radial } from './kernel.js';

/** A multiple of every order's half, so that the knots along an axis are steps of the table. */
const STEPS = 1200;

/** The centred B-spline with whole knots, scaled to 1 at 0, as a sum of truncated powers. */
function centred(order: number): Radial {
  const sum = (r: number, power: number): number => {
    let total = 0;
    for (let k = 0, factor = 1; order / 2 - k > r; factor *= (k - order) / ++k) {
      let term = factor;
      for (let i = 0; i < power; i++) term *= order / 2 - k - r;
      total += term;
    }
    return total;
  };
  const peak = sum(0, order - 1);
  return {
    value: (squared) => sum(Math.sqrt(squared), order - 1) / peak,
    slope: (squared) =>
      squared > 0 ? ((1 - order) * sum(Math.sqrt(squared), order - 2)) / (peak * Math.sqrt(squared)) : 0,
  };
}

/** Adds an axis: the mean over a sphere is the mean over latitudes of the new factor times the mean of the others. */
function radialised(order: number, dimension: number): Radial {
  const axis = centred(order);
  if (dimension === 1) return axis;
  const others = radialised(order, dimension - 1);
  const rule = gaussRule(12);
  const knots = Array.from({ length: order / 2 }, (_, i) => i + 1);
  const rings = dimension === 2 ? knots : knots.flatMap((a) => [0, ...knots].map((b) => Math.hypot(a, b)));
  const meanOf = (r: number, term: (up: number, out: number) => number): number => {
    const kinks = [...knots.map((knot) => Math.asin(knot / r)), ...rings.map((ring) => Math.acos(ring / r))];
    const atLatitude = (angle: number): number =>
      term((r * Math.sin(angle)) ** 2, (r * Math.cos(angle)) ** 2) * (dimension === 2 ? 2 / Math.PI : Math.cos(angle));
    return integrate(atLatitude, 0, Math.PI / 2, kinks, rule);
  };
  const value = (up: number, out: number): number => axis.value(up) * others.value(out);
  const stretch = (up: number, out: number): number =>
    up * axis.slope(up) * others.value(out) + out * axis.value(up) * others.slope(out);
  // The hat has a peak, so its derivative is taken just off the centre.
  const at = (r: number): [number, number] => [meanOf(r, value), meanOf(r || 1e-14, stretch) / (r || 1e-14)];
  return tabulated(at, (order / 2) * Math.sqrt(dimension), STEPS);
}

const made = new Map<string, Radial>();

/** Shrunk to a support of 1. */
export function radialBSpline(order: number, dimension: number): Radial {
  const key = `${order},${dimension}`;
  const wide = made.get(key) ?? radialised(order, dimension);
  made.set(key, wide);
  const reachSquared = (order / 2) ** 2 * dimension;
  return {
    value: (squared) => wide.value(squared * reachSquared),
    slope: (squared) => reachSquared * wide.slope(squared * reachSquared),
  };
}
