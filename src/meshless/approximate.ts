import { Monomials } from '../numerics/monomials.js';
import { gaussRule, integrate } from '../numerics/quadrature.js';
import { Expansion } from '../numerics/rbf/expansion.js';
import { tabulated, type Radial } from '../numerics/rbf/kernels/kernel.js';
import { kernelEntry, SparseSystem } from '../numerics/rbf/sparse.js';
import { subsetOf } from '../spatial/cloud.js';
import { KdTree } from '../spatial/kd-tree.js';
import { checkOptions, cloudOf, distinctIn, numbersIn, widthOf, type Place, type Value } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { SUPPORT_RULES, supportOf, type SupportOptions } from './support.js';

const TABLE_STEPS = 512;
const RULE = gaussRule(20);
/** The rule for the user's function has this many radii and latitudes, and twice as many longitudes. */
const SAMPLES = 12;

/**
 * The best approximation in L², over all of space, to a function by kernels at the centres. The Gramian (equation 12 in
 * Schaback, "Creating Surfaces from Scattered Data") is itself radial, and sparse.
 */
export function approximate<V extends Value>(
  f: (place: number[]) => V,
  centres: ArrayLike<Place>,
  options: SupportOptions = {},
): Fitted<V> {
  checkOptions(options, SUPPORT_RULES);
  const given = cloudOf(centres, 'centres');
  const cloud = subsetOf(given, distinctIn(given));
  const { dimension, count, at } = cloud;
  const tree = new KdTree(cloud);
  const { kernel, scale } = supportOf(tree, options, 3);
  const like = f(Array.from(at.subarray(0, dimension)));
  const products = Array.from({ length: widthOf(like) }, () => new Float64Array(count));
  // Both sides leave out the factor of the radius to the power of the dimension.
  for (const { offset, weight } of ballRule(kernel, dimension)) {
    for (let i = 0; i < count; i++) {
      const place = offset.map((step, axis) => at[3 * i + axis] + scale * step);
      const value = numbersIn(f(place), products.length, () => `The function at ${place.join(', ')}`);
      for (let part = 0; part < products.length; part++) products[part][i] += weight * value[part];
    }
  }
  const system = new SparseSystem().assemble(tree, 2 * scale, kernelEntry(selfConvolution(kernel, dimension)));
  const coefficients = products.map((column) => system.solve(column));
  const basis = { kernel, scale, monomials: new Monomials(dimension, -1) };
  return fittedFrom(new Expansion(basis, at, [0, 0, 0], coefficients, tree), dimension, like);
}

/** φ * φ for a kernel with a support of 1, as a function of half the distance, so that its own support is 1 too. */
export function selfConvolution(kernel: Radial, dimension: number): Radial {
  // The other kernel's centre is `apart` along the axis. This integrates it over the sphere of radius r.
  const overSphere = (r: number, apart: number, term: (squared: number, along: number) => number): number => {
    const toward = (cosine: number): number =>
      term(Math.max(r * r + apart * apart - 2 * r * apart * cosine, 0), apart - r * cosine);
    if (dimension === 1) return toward(1) + toward(-1);
    const rim = Math.acos(Math.min(Math.max((r * r + apart * apart - 1) / (2 * r * apart), -1), 1));
    const ring = (angle: number): number => (dimension === 2 ? 2 * r : 2 * Math.PI * r * r * Math.sin(angle));
    return integrate((angle) => ring(angle) * toward(Math.cos(angle)), 0, rim, [rim / 8], RULE);
  };
  const overBall = (apart: number, term: (squared: number, along: number) => number): number =>
    integrate((r) => kernel.value(r * r) * overSphere(r, apart, term), 0, 1, [apart, Math.abs(1 - apart)], RULE);
  const at = (half: number): [number, number] => [
    overBall(2 * half, (squared) => kernel.value(squared)),
    2 * overBall(2 * half, (squared, along) => kernel.slope(squared) * along),
  ];
  return tabulated(at, 1, TABLE_STEPS);
}

/** Places in the unit ball, with weights that integrate a smooth function times the kernel. */
function ballRule(kernel: Radial, dimension: number): { offset: number[]; weight: number }[] {
  const { nodes, weights } = gaussRule(SAMPLES);
  const longitudes = Array.from({ length: 2 * SAMPLES }, (_, k) => (Math.PI * k) / SAMPLES);
  const circle = (size: number, share: number, ...up: number[]) =>
    longitudes.map((angle) => ({
      offset: [size * Math.cos(angle), size * Math.sin(angle), ...up],
      weight: (share * Math.PI) / SAMPLES,
    }));
  const sphere = [
    () => [-1, 1].map((side) => ({ offset: [side], weight: 1 })),
    () => circle(1, 1),
    () => nodes.flatMap((node, k) => circle(2 * Math.sqrt(node * (1 - node)), 2 * weights[k], 2 * node - 1)),
  ][dimension - 1]();
  return nodes.flatMap((r, k) =>
    sphere.map(({ offset, weight }) => ({
      offset: offset.map((step) => r * step),
      weight: weight * weights[k] * r ** (dimension - 1) * kernel.value(r * r),
    })),
  );
}
