import type { Bounds } from './bounds.js';

/** Points side by side in one array: x, y, z, and with a stride of 4 the number of points that each stands for. */
export interface Points {
  values: Float64Array;
  stride: number;
}

/** Calls `visit` with every point inside `bounds`, and maybe others. A batch is only valid during its call. */
export type PointSource = (bounds: Bounds, visit: (batch: Points) => void) => void;

export function countOf({ values, stride }: Points): number {
  return values.length / stride;
}

export function slice({ values, stride }: Points, start: number, end: number): Points {
  return { values: values.subarray(start * stride, end * stride), stride };
}

export function boundsOf({ values, stride }: Points): Bounds {
  let west = Infinity;
  let south = Infinity;
  let east = -Infinity;
  let north = -Infinity;
  for (let at = 0; at < values.length; at += stride) {
    const x = values[at];
    const y = values[at + 1];
    if (x < west) west = x;
    if (x > east) east = x;
    if (y < south) south = y;
    if (y > north) north = y;
  }
  return [west, south, east, north];
}

export function zRangeOf({ values, stride }: Points): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let at = 2; at < values.length; at += stride) {
    const z = values[at];
    if (z < low) low = z;
    if (z > high) high = z;
  }
  return [low, high];
}
