import * as option from './options.js';

/** The method and its settings. */
export interface MethodChoice {
  method?: 'pyramid';
  /** The side of the finest cell, in the units of x and y. */
  cell?: number;
  /** The ridge on each cell's cubic. Larger is smoother. */
  smoothing?: number;
}

export const METHOD_OPTIONS = {
  method: option.oneOf(['pyramid'], 'how to fit (default: pyramid)'),
  cell: option.length('the finest cell, in the units of x and y (default: by cross-validation)'),
  smoothing: {
    value: 'x',
    help: 'larger is smoother (default: by cross-validation, usually 0.01 to 1)',
    expected: 'a number from 0 to 1000000',
    schema: option.number((value) => value >= 0 && value <= 1e6),
  },
} satisfies option.Declarations<MethodChoice>;
