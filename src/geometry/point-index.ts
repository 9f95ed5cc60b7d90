import Flatbush from 'flatbush';
import type { Bounds } from './bounds.js';
import { countOf, type Points } from './points.js';

/** An R-tree for nearest-neighbour queries, whose item numbers are the points' numbers. */
export function neighbourIndex(points: Points): Flatbush {
  const { values, stride } = points;
  const index = new Flatbush(countOf(points));
  for (let at = 0; at < values.length; at += stride) index.add(values[at], values[at + 1]);
  index.finish();
  return index;
}

export function bucketIndex(buckets: { bounds: Bounds }[]): Flatbush {
  const index = new Flatbush(buckets.length);
  for (const { bounds } of buckets) index.add(...bounds);
  index.finish();
  return index;
}
