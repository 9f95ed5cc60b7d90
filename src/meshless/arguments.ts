// Checks what a caller gives, and turns it into flat arrays.
import { refuse } from '../core/errors.js';
import { excerpt } from '../core/words.js';
import { countingTo, subsetOf, type Cloud, type Data } from '../spatial/cloud.js';

/** One to three coordinates. In one dimension a plain number will do. */
export type Place = number | ArrayLike<number>;
/** A number, or the components of a vector. */
export type Value = number | ArrayLike<number>;

/** What an option must be, in words that complete "must be ...", and the test of it. */
export type Rule = [expected: string, accepts: (value: unknown) => boolean];

export const numberThat = (expected: string, accepts: (value: number) => boolean): Rule => [
  expected,
  (value) => Number.isFinite(value) && accepts(value as number),
];
export const whole = (least: number, most: number): Rule =>
  numberThat(`a whole number from ${least} to ${most}`, (n) => Number.isInteger(n) && n >= least && n <= most);
export const oneOf = (...words: unknown[]): Rule => [words.join(' or '), (value) => words.includes(value)];
export const POSITIVE = numberThat('a positive number', (value) => value > 0);
export const FRACTION = numberThat('between 0 and 1', (value) => value > 0 && value < 1);
export const SWITCH = oneOf(true, false);
export const NAME: Rule = ['a name', (value) => typeof value === 'string'];
const isList = (value: unknown): value is ArrayLike<unknown> => Array.isArray(value) || ArrayBuffer.isView(value);
export const LIST: Rule = ['an array', isList];

export function checkOptions<Options extends object>(given: Options, rules: Record<keyof Options, Rule>): Options {
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name))
      refuse(`There is no option "${name}". The options are ${Object.keys(rules).join(', ')}.`);
    const [expected, accepts] = rules[name as keyof Options];
    if (!accepts(value)) refuse(`The option ${name} must be ${expected}, not "${excerpt(String(value))}".`);
  }
  return given;
}

/** The numbers of one place or value, which must be finite, and `width` in all. */
export function numbersIn(item: unknown, width: number, what: () => string): ArrayLike<number> {
  const numbers = isList(item) ? item : [item];
  let isSound = numbers.length === width;
  for (let k = 0; k < width; k++) isSound &&= Number.isFinite(numbers[k]);
  if (isSound) return numbers as ArrayLike<number>;
  const wanted = width === 1 ? 'a finite number' : `${width} finite numbers`;
  return refuse(`${what()} must be ${wanted}, not "${excerpt(String(item))}".`);
}

export const widthOf = (item: unknown): number => (isList(item) ? Math.max(item.length, 1) : 1);

/** An array for each component. */
export function columnsOf(items: ArrayLike<unknown>, name: string, count?: number): Float64Array[] {
  if (!isList(items) || items.length === 0) refuse(`${name} must be an array that is not empty.`);
  if (count !== undefined && items.length !== count)
    refuse(`${name} has ${items.length} items for ${count} points. Give one for each.`);
  const columns = Array.from({ length: widthOf(items[0]) }, () => new Float64Array(items.length));
  for (let i = 0; i < items.length; i++) {
    const numbers = numbersIn(items[i], columns.length, () => `${name}[${i}]`);
    for (let k = 0; k < columns.length; k++) columns[k][i] = numbers[k];
  }
  return columns;
}

export function cloudOf(points: ArrayLike<Place>, name = 'points'): Cloud {
  const columns = columnsOf(points, name);
  if (columns.length > 3) refuse(`${name} have ${columns.length} coordinates. Give 1, 2 or 3.`);
  const at = new Float64Array(3 * points.length);
  columns.forEach((column, axis) => column.forEach((coordinate, i) => (at[3 * i + axis] = coordinate)));
  return { dimension: columns.length, count: points.length, at };
}

/** For each point, the first that shares its place. */
function firstAtPlace({ count, at }: Cloud): Int32Array {
  const compare = (i: number, j: number): number =>
    at[3 * i] - at[3 * j] || at[3 * i + 1] - at[3 * j + 1] || at[3 * i + 2] - at[3 * j + 2];
  const firsts = new Int32Array(count);
  countingTo(count)
    .sort((i, j) => compare(i, j) || i - j)
    .forEach((i, k, order) => (firsts[i] = k > 0 && compare(i, order[k - 1]) === 0 ? firsts[order[k - 1]] : i));
  return firsts;
}

export function distinctIn(cloud: Cloud): Int32Array {
  return firstAtPlace(cloud).filter((first, i) => first === i);
}

export function weightsOf(weights: ArrayLike<number> | undefined, count: number): Float64Array {
  if (!weights) return new Float64Array(count).fill(1);
  const [column] = columnsOf(weights, 'weights', count);
  const bad = column.findIndex((weight) => weight <= 0);
  return bad < 0 ? column : refuse(`weights[${bad}] must be positive, not ${column[bad]}.`);
}

/** Points that share a place become one, with their mean value and their total weight. */
export function dataOf(points: ArrayLike<Place>, values: ArrayLike<Value>, weights?: ArrayLike<number>): Data {
  const cloud = cloudOf(points);
  const columns = columnsOf(values, 'values', cloud.count);
  const totals = weightsOf(weights, cloud.count);
  const firsts = firstAtPlace(cloud);
  firsts.forEach((first, i) => {
    if (first === i) return;
    totals[first] += totals[i];
    for (const column of columns) column[first] += ((column[i] - column[first]) * totals[i]) / totals[first];
  });
  const kept = firsts.filter((first, i) => first === i);
  const keep = (column: Float64Array): Float64Array => Float64Array.from(kept, (i) => column[i]);
  return { ...subsetOf(cloud, kept), values: columns.map(keep), weights: keep(totals) };
}
