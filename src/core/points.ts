import type { Bounds } from './bounds.js';
import { withCapacity } from './vectors.js';

/** A location, with no height. */
export type Place = [x: number, y: number];

/** `count` is how many points a row stands for, `weight` their mean weight, and `index` a position in some other list. */
type ColumnName = 'x' | 'y' | 'z' | 'count' | 'weight' | 'residual' | 'index' | 'gap';

/** x and y always come first, and z, if there is one, next. Any other column is found with `columnOf`. */
export type Columns = readonly ['x', 'y', ...ColumnName[]];

export const XY: Columns = ['x', 'y'];
export const XYZ: Columns = ['x', 'y', 'z'];
export const COUNTED: Columns = ['x', 'y', 'z', 'count'];
export const WEIGHTED: Columns = ['x', 'y', 'z', 'count', 'weight'];
export const REJECTED: Columns = ['x', 'y', 'z', 'residual'];
export const INDEXED: Columns = ['x', 'y', 'index'];

/** A batch of points, row by row in one array. It is plain data, so it can pass between threads. */
export interface Points {
  values: Float64Array;
  columns: Columns;
  /** The number of columns. */
  stride: number;
}

export interface PointExtent {
  count: number;
  bounds: Bounds;
  zRange: [number, number];
  /** 0 if the points have no weights. */
  mostWeight: number;
}

export function pointsOf(values: Float64Array, columns: Columns): Points {
  return { values, columns, stride: columns.length };
}

/** Where a column is in each row, or -1. */
export function columnOf({ columns }: Points, name: ColumnName): number {
  return columns.indexOf(name);
}

/**
 * Calls `visit` with every point inside `bounds`, and maybe others. A batch is only valid during its call. Once `isDone`
 * says so, it may stop.
 */
export type PointSource = (bounds: Bounds, visit: (batch: Points) => void, isDone?: () => boolean) => void;

export function countOf({ values, stride }: Points): number {
  return values.length / stride;
}

export function slice({ values, columns, stride }: Points, start: number, end: number): Points {
  return pointsOf(values.subarray(start * stride, end * stride), columns);
}

/** They are NaN if any place is. */
export function boundsOf({ values, stride }: Points): Bounds {
  let west = Infinity;
  let south = Infinity;
  let east = -Infinity;
  let north = -Infinity;
  for (let at = 0; at < values.length; at += stride) {
    west = Math.min(west, values[at]);
    east = Math.max(east, values[at]);
    south = Math.min(south, values[at + 1]);
    north = Math.max(north, values[at + 1]);
  }
  return [west, south, east, north];
}

export function weightAt(points: Points, i: number): number {
  const column = columnOf(points, 'weight');
  return column < 0 ? 1 : points.values[i * points.stride + column];
}

export function meanWeight(points: Points): number {
  let sum = 0;
  for (let i = 0; i < countOf(points); i++) sum += weightAt(points, i);
  return sum / countOf(points);
}

/** A copy of the points that `keeps` accepts by their number. */
export function filter({ values, columns, stride }: Points, keeps: (i: number) => boolean): Points {
  const kept = new Float64Array(values.length);
  let filled = 0;
  for (let i = 0, at = 0; at < values.length; i++, at += stride) {
    if (keeps(i)) for (let k = 0; k < stride; k++) kept[filled++] = values[at + k];
  }
  return pointsOf(filled < kept.length / 2 ? kept.slice(0, filled) : kept.subarray(0, filled), columns);
}

/** The least and greatest of a column, counted from 0. */
export function rangeOf({ values, stride }: Points, column: number): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let at = column; at < values.length; at += stride) {
    if (values[at] < low) low = values[at];
    if (values[at] > high) high = values[at];
  }
  return [low, high];
}

/** Points gathered one at a time. */
export class PointList {
  #values = new Float64Array(1024);
  #filled = 0;

  readonly stride: number;

  constructor(readonly columns: Columns) {
    this.stride = columns.length;
  }

  get count(): number {
    return this.#filled / this.stride;
  }

  /** A view that lasts until the next change. */
  get points(): Points {
    return pointsOf(this.#values.subarray(0, this.#filled), this.columns);
  }

  /** Copies the point that starts at `at`. */
  add(values: ArrayLike<number>, at = 0): void {
    this.#values = withCapacity(this.#values, this.#filled + this.stride);
    for (let k = 0; k < this.stride; k++) this.#values[this.#filled++] = values[at + k];
  }

  clear(): void {
    this.#filled = 0;
  }
}
