import Flatbush from 'flatbush';
import type { Bounds } from './bounds.js';
import { sortIntoBuckets, type Bucket } from './buckets.js';
import { countOf, slice, type Points, type PointSource } from './points.js';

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

/** Sorts points in memory in place, and serves them as a source. */
export function sourceOver(points: Points): { source: PointSource; buckets: Bucket[] } {
  const buckets = sortIntoBuckets(points, new Float64Array(points.values.length), 256);
  const index = bucketIndex(buckets);
  const source: PointSource = (bounds, visit) => {
    for (const i of index.search(...bounds)) visit(slice(points, buckets[i].start, buckets[i].end));
  };
  return { source, buckets };
}
