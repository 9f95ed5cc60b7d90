import { longerSide, type Bounds } from './bounds.js';
import { boundsOf, countOf, slice, type Points } from './points.js';

/** Points `start` to `end` of a sorted batch, and their tight bounds. */
export interface Bucket {
  start: number;
  end: number;
  bounds: Bounds;
}

const MAX_DEPTH = 24;

/**
 * Sorts points in place into compact buckets of about `size` points, row by row. A crowded bucket is sorted again on
 * its own bounds, so that clusters and strays cost no resolution. `spare` must be as long as the points.
 */
export function sortIntoBuckets(points: Points, spare: Float64Array, size: number): Bucket[] {
  const buckets: Bucket[] = [];
  const split = (start: number, end: number, depth: number): void => {
    const part = slice(points, start, end);
    const bounds = boundsOf(part);
    if (end - start <= 2 * size || depth === MAX_DEPTH || !(longerSide(bounds) > 0)) {
      for (let from = start; from < end; from += 2 * size) {
        buckets.push({ start: from, end: Math.min(from + 2 * size, end), bounds });
      }
      return;
    }
    let from = start;
    for (const offset of sortByGrid(part, spare, bounds, Math.ceil((end - start) / size))) {
      if (start + offset > from) split(from, start + offset, depth + 1);
      from = start + offset;
    }
  };
  split(0, countOf(points), 0);
  return buckets;
}

/** A stable counting sort over about `squares` near-square parts of `bounds`. Returns where each part ends. */
function sortByGrid({ values, stride }: Points, spare: Float64Array, bounds: Bounds, squares: number): Int32Array {
  const [west, south, east, north] = bounds;
  const columns = Math.min(Math.max(Math.round(Math.sqrt((squares * (east - west)) / (north - south))), 1), squares);
  const rows = Math.ceil(squares / columns);
  const perX = (columns * (1 - 2 ** -20)) / (east - west || 1);
  const perY = (rows * (1 - 2 ** -20)) / (north - south || 1);
  const next = new Int32Array(columns * rows + 1);
  for (let at = 0; at < values.length; at += stride) {
    next[(((values[at + 1] - south) * perY) | 0) * columns + (((values[at] - west) * perX) | 0) + 1]++;
  }
  for (let square = 1; square < next.length; square++) next[square] += next[square - 1];
  for (let at = 0; at < values.length; at += stride) {
    const x = values[at];
    const y = values[at + 1];
    const to = stride * next[(((y - south) * perY) | 0) * columns + (((x - west) * perX) | 0)]++;
    spare[to] = x;
    spare[to + 1] = y;
    spare[to + 2] = values[at + 2];
    for (let k = 3; k < stride; k++) spare[to + k] = values[at + k];
  }
  values.set(spare.subarray(0, values.length));
  return next;
}
