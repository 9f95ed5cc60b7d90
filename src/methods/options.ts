// The options that several methods take. Each says in its own `help` what one means to it.
import * as option from '../core/options.js';
import type { Declaration } from '../core/options.js';

export const CELL = option.length('the finest cell, in the units of x and y (default: by cross-validation)');
export const SPACE = option.oneOf(['c1', 'c2-ss', 'c2-rs'], 'continuous slope, or curvature too (default: c1)');

export function smoothingOption(help: string): Declaration<number> {
  return {
    value: 'x',
    help,
    expected: 'a number from 0 to 1000000',
    schema: option.number((value) => value >= 0 && value <= 1e6),
  };
}

export function degreeOption(help: string): Declaration<number> {
  return { value: 'n', help, expected: 'a whole number from 0 to 6', schema: option.whole(0, 6) };
}
