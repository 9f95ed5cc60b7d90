import type { Bounds } from './bounds.js';

/**
 * Points side by side in one array: x, y and z. With a stride of 4 or more, the number of points that each stands for
 * follows, and with a stride of 5, their mean weight.
 */
export interface Points {
  values: Float64Array;
  stride: number;
}

/**
 * Calls `visit` with every point inside `bounds`, and maybe others. A batch is only valid during its call. Once `isDone`
 * says so, it may stop.
 */
export type PointSource = (bounds: Bounds, visit: (batch: Points) => void, isDone?: () => boolean) => void;

export function countOf({ values, stride }: Points): number {
  return values.length / stride;
}

export function slice({ values, stride }: Points, start: number, end: number): Points {
  return { values: values.subarray(start * stride, end * stride), stride };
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

export function weightAt({ values, stride }: Points, i: number): number {
  return stride > 4 ? values[i * stride + 4] : 1;
}

/** A copy of the points that `keeps` accepts by their number. */
export function filter({ values, stride }: Points, keeps: (i: number) => boolean): Points {
  const kept = new Float64Array(values.length);
  let filled = 0;
  for (let i = 0, at = 0; at < values.length; i++, at += stride) {
    if (keeps(i)) for (let k = 0; k < stride; k++) kept[filled++] = values[at + k];
  }
  return { values: filled < kept.length / 2 ? kept.slice(0, filled) : kept.subarray(0, filled), stride };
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
