import type { Summand } from '../spatial/cloud.js';
import { numbersIn, widthOf, type Place, type Value } from './arguments.js';

/** A function of place. With vector values, `at` gives a vector and `gradient` a row for each component. */
export interface Fitted<V extends Value = number> {
  at(place: Place): V extends number ? number : number[];
  gradient(place: Place): V extends number ? number[] : number[][];
}

/** `like` is one of the values, and gives their form. */
export function fittedFrom<V extends Value>(summand: Summand, dimension: number, like: V): Fitted<V> {
  const parts = Array.from({ length: widthOf(like) }, (_, part) => 4 * part);
  const out = new Float64Array(4 * parts.length);
  const reader = (withSlopes: boolean, read: (first: number) => number | number[]) => (place: Place) => {
    const numbers = numbersIn(place, dimension, () => 'A place');
    summand.addTo(out.fill(0), numbers[0], numbers[1] ?? 0, numbers[2] ?? 0, withSlopes);
    return typeof like === 'number' ? read(0) : parts.map(read);
  };
  return {
    at: reader(false, (first) => out[first]),
    gradient: reader(true, (first) => Array.from(out.subarray(first + 1, first + 1 + dimension))),
  } as Fitted<V>;
}
