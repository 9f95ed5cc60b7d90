import Flatbush from 'flatbush';
import type { Bounds } from '../core/bounds.js';

/** An R-tree whose item numbers are the buckets' numbers. */
export function bucketIndex(buckets: { bounds: Bounds }[]): Flatbush {
  const index = new Flatbush(buckets.length);
  for (const { bounds } of buckets) index.add(...bounds);
  index.finish();
  return index;
}
