import type { Bounds } from '../core/bounds.js';
import { boundsOf, countOf, slice, type Points } from '../core/points.js';

/** Says whether all of a box is in (true), all of it is out (false), or it cannot tell. For a single place it can. */
export type BoxTest = (box: Bounds) => boolean | undefined;

/** Clears the flag of each place that is out. Runs of neighbouring places are settled together. */
export function clearOutside(places: Points, test: BoxTest, flags: Uint8Array): void {
  const count = countOf(places);
  const answer = count === 0 || test(boundsOf(places));
  if (answer === false) flags.fill(0, 0, count);
  if (answer !== undefined) return;
  clearOutside(slice(places, 0, count >> 1), test, flags);
  clearOutside(slice(places, count >> 1, count), test, flags.subarray(count >> 1));
}
