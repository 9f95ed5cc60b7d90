// The ground that a survey covers. Its shape is found on a bounded number of squares, and its edge is then moved out to
// the hulls of the points in the outermost squares, so that it follows the points and not the squares.
import type { Bounds } from '../../core/bounds.js';
import { cellSize, type Grid } from '../../core/grid.js';
import { boundsOf, pointsOf, XY, type Place, type Points } from '../../core/points.js';
import { bucketIndex } from '../box-index.js';
import { convexHull, GrowingHull } from '../hull.js';
import { edgesOfRing } from '../region.js';
import { erode } from './erosion.js';
import { Occupancy } from './occupancy.js';

/** Visits the points in the buckets that `wanted` accepts, and maybe others. */
export type Scan = (visit: (batch: Points) => void, wanted?: (bucket: Bounds) => boolean) => void;

function addToHulls({ values, stride }: Points, occupancy: Occupancy, hulls: Map<number, GrowingHull>): void {
  for (let at = 0; at < values.length; at += stride) {
    hulls.get(occupancy.keyOf(values[at], values[at + 1]))?.add(values[at], values[at + 1]);
  }
}

/** The edges of a `RegionShape`. `thinned` gives the points, or their means on bins no larger than cells of `finestLevel`. */
export function footprintEdges(
  grid: Grid,
  bounds: Bounds,
  finestLevel: number,
  thinned: Scan,
  all: Scan,
): Float64Array {
  const occupancy = new Occupancy(grid, bounds, finestLevel);
  thinned((batch) => occupancy.add(batch));
  const side = cellSize(grid, occupancy.level);
  const { keys, centres } = occupancy.finish();
  const centreOf = (i: number): Place => [centres[2 * i], centres[2 * i + 1]];
  const { boundary, threads, outer, neighboursOf } = erode(centres, side);

  // The points of a square next to the edge can lie outside it too, if the edge comes through the square.
  const isClose = (a: number, b: number): boolean =>
    [0, 1].every((axis) => Math.abs(centres[2 * a + axis] - centres[2 * b + axis]) < 2 * side);
  const edgeBoxes = boundary.map((ends) => ({
    bounds: boundsOf(pointsOf(Float64Array.from(ends.flatMap(centreOf)), XY)),
  }));
  const edgeIndex = edgeBoxes.length > 0 ? bucketIndex(edgeBoxes) : undefined;
  const isCrossed = (i: number): boolean => !edgeIndex || edgeIndex.search(...occupancy.boundsOf(keys[i])).length > 0;
  const nextToEdge = new Set(outer.flatMap((i) => neighboursOf(i).filter((each) => isClose(i, each))));
  const rim = [...new Set([...outer, ...[...nextToEdge].filter(isCrossed)])].sort((a, b) => a - b);
  const growing = new Map(rim.map((i) => [keys[i], new GrowingHull()]));
  const rimIndex = bucketIndex(rim.map((i) => ({ bounds: occupancy.boundsOf(keys[i]) })));
  all(
    (batch) => addToHulls(batch, occupancy, growing),
    (bucket) => rimIndex.search(...bucket).length > 0,
  );

  const joined = new Set([...boundary, ...threads].flat());
  const groups = [...boundary, ...threads, ...rim.filter((i) => !joined.has(i)).map((i) => [i])];
  const placesOf = (i: number): Place[] => [centreOf(i), ...growing.get(keys[i])!.finish()];
  return Float64Array.from([
    ...boundary.flatMap(([from, to]) => [...centreOf(from), ...centreOf(to)]),
    ...groups.flatMap((group) => edgesOfRing(convexHull(group.flatMap(placesOf)))),
  ]);
}
