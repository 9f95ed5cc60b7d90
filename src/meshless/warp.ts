import { kernelNamed } from '../numerics/rbf/kernels/catalogue.js';
import { checkOptions, cloudOf, numbersIn, type Place } from './arguments.js';
import type { Fitted } from './fitted.js';
import { rbf, RBF_RULES, type RbfOptions } from './rbf.js';

/**
 * The smooth map that takes each of `from` to its place in `to`. With a compact kernel it has no tail by default, and so
 * leaves alone what is beyond the radius.
 */
export function warp(from: ArrayLike<Place>, to: ArrayLike<Place>, options: RbfOptions = {}): Fitted<number[]> {
  const { kernel = 'thin-plate', degree } = checkOptions(options, RBF_RULES);
  const { dimension, at } = cloudOf(from, 'from');
  const moves = Array.from(to, (place, i) =>
    Array.from(
      numbersIn(place, dimension, () => `to[${i}]`),
      (coordinate, axis) => coordinate - (at[3 * i + axis] ?? 0),
    ),
  );
  const isLocal = kernelNamed(kernel, dimension).isCompact;
  const move = rbf(from, moves, { ...options, degree: degree ?? (isLocal ? -1 : undefined) });
  return {
    at: (place) => move.at(place).map((step, axis) => step + (typeof place === 'number' ? place : place[axis])),
    gradient: (place) => move.gradient(place).map((row, axis) => row.with(axis, row[axis] + 1)),
  };
}
