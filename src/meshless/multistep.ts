import { refuse } from '../core/errors.js';
import { compactKernel } from '../numerics/rbf/kernels/defaults.js';
import { solveSteps, type MultistepOptions, type Step } from '../numerics/rbf/multistep.js';
import { sumOf } from '../spatial/cloud.js';
import {
  checkOptions,
  dataOf,
  FRACTION,
  LIST,
  NAME,
  oneOf,
  POSITIVE,
  SWITCH,
  type Place,
  type Value,
} from './arguments.js';
import { fittedFrom, type Fitted } from './fitted.js';
import { THIN_RULES } from './thin.js';

export interface Multistep<V extends Value = number> extends Fitted<V> {
  /** Each has the sum of the steps up to it. */
  steps: (Step & Fitted<V>)[];
}

const RULES = {
  ...THIN_RULES,
  kernel: NAME,
  sizes: LIST,
  scaleRule: oneOf('fill', 'separation', 'blend'),
  gamma: POSITIVE,
  delta: POSITIVE,
  lambda: FRACTION,
  trend: SWITCH,
};

/** Interpolates ever larger subsets with ever narrower kernels, each step fitting what those before it leave. */
export function multistep<V extends Value>(
  points: ArrayLike<Place>,
  values: ArrayLike<V>,
  options: MultistepOptions = {},
): Multistep<V> {
  const { kernel = 'wendland', scaleRule = 'fill' } = checkOptions(options, RULES);
  const unused = { fill: ['delta', 'lambda'], separation: ['gamma', 'lambda'], blend: [] }[scaleRule];
  for (const name of unused as (keyof MultistepOptions)[]) {
    if (options[name]) refuse(`The option ${name} has no effect with the scaleRule ${scaleRule}. Leave it out.`);
  }
  const data = dataOf(points, values);
  const solved = solveSteps(data, compactKernel(kernel, data.dimension), options);
  const upTo = (count: number): Fitted<V> =>
    fittedFrom(sumOf(solved.slice(0, count).map(([, expansion]) => expansion)), data.dimension, values[0]);
  return { ...upTo(solved.length), steps: solved.map(([step], k) => ({ ...step, ...upTo(k + 1) })) };
}
