import { refuse } from '../core/errors.js';
import { CutOff } from '../numerics/cut-off.js';
import { MovingSurface } from '../numerics/mls/surface.js';
import { Monomials } from '../numerics/monomials.js';
import { Cardinal } from '../numerics/rbf/cardinal.js';
import { DenseSolver } from '../numerics/rbf/dense.js';
import { kernelNamed } from '../numerics/rbf/kernels/catalogue.js';
import { tailDegree, usualScale } from '../numerics/rbf/kernels/defaults.js';
import { countingTo, residualsOf, spanOf, subsetOf, sumOf, type Cloud, type Summand } from '../spatial/cloud.js';
import { KdTree, usualSpacing } from '../spatial/kd-tree.js';
import { checkOptions, dataOf, FRACTION, NAME, POSITIVE, SWITCH, whole, type Place, type Value } from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';

export interface LagrangeOptions {
  /** The default is `thin-plate`. */
  kernel?: string;
  /** Each function's disc, as one radius for all or as the number of points in it. The default is 49 points. */
  radius?: number;
  neighbours?: number;
  /** The share of the radius over which a function is cut off. The default is the paper's 0.1. */
  rim?: number;
  /** False applies the functions to the values themselves, and not to what moving least squares leaves of them. */
  trend?: boolean;
}

const RULES = { kernel: NAME, radius: POSITIVE, neighbours: whole(1, 1000), rim: FRACTION, trend: SWITCH };

/** Interpolates with one local Lagrange function for each point, cut off at the rim of its disc. */
export function lagrange<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: LagrangeOptions = {},
): Fitted<V> {
  const { kernel: name = 'thin-plate', radius, neighbours, rim = 0.1, trend = true } = checkOptions(options, RULES);
  if (radius && neighbours) refuse('The options radius and neighbours both size the discs. Give one.');
  const data = dataOf(points, values);
  const { dimension, count, at } = data;
  const kernel = kernelNamed(name, dimension);
  const solver = new DenseSolver(kernel, new Monomials(dimension, tailDegree(kernel, undefined)));
  const tree = new KdTree(data);
  const scale = usualScale(kernel, usualSpacing(tree), dimension);
  const cutOff = new CutOff(rim);
  const nth = (neighbours ?? 49) + 1;
  const cardinals = Array.from({ length: count }, (_, i) => {
    const [x, y, z] = at.subarray(3 * i, 3 * i + 3);
    const reach = radius ?? (nth > count ? 2 * spanOf(data) : tree.distanceTo(x, y, z, nth));
    const found = tree.within(x, y, z, reach);
    const near = tree.ids.subarray(0, found);
    return new Cardinal(solver, subsetOf(data, near), near.indexOf(i), reach, scale, cutOff);
  });
  const base = sumOf(trend ? [new MovingSurface(data, { degree: 2, power: 0 })] : []);
  const residuals = residualsOf(data, countingTo(count), base);
  return fittedFrom(sumOf([base, ...sumsByOctave(data, cardinals, residuals)]), dimension, values[0]);
}

/** Discs of like size are searched together, so that one wide disc does not widen every search. */
function sumsByOctave(cloud: Cloud, cardinals: Cardinal[], factors: Float64Array[]): Summand[] {
  const octaves = cardinals.map(({ radius }) => Math.ceil(Math.log2(radius)));
  return [...new Set(octaves)].map((octave) => {
    const members = countingTo(cloud.count).filter((i) => octaves[i] === octave);
    const tree = new KdTree(subsetOf(cloud, members));
    const one = new Float64Array(4);
    return {
      addTo(out, x, y, z, withSlopes) {
        for (let k = 0, found = tree.within(x, y, z, 2 ** octave); k < found; k++) {
          const i = members[tree.ids[k]];
          if (tree.squares[k] >= cardinals[i].radius ** 2) continue;
          cardinals[i].addTo(one.fill(0), x, y, z, withSlopes);
          for (let at = 0; at < out.length; at++) out[at] += factors[at >> 2][i] * one[at & 3];
        }
      },
    };
  });
}
