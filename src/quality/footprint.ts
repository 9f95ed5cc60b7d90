// The ground that a survey covers. Its shape is found on a bounded number of squares, and its edge is then moved out to
// the hulls of the points in the outermost squares, so that it follows the points and not the squares.
import { longerSide, pad, type Bounds } from '../geometry/bounds.js';
import { cellSize, cellsPerUnit, type Grid } from '../geometry/grid.js';
import { convexHull, GrowingHull } from '../geometry/hull.js';
import { bucketIndex } from '../geometry/point-index.js';
import type { Points } from '../geometry/points.js';
import { edgesOfRing, type Place } from '../geometry/region.js';
import { ceilLog2 } from '../geometry/round.js';
import { erode } from './erosion.js';

const MOST_SQUARES = 40_000;
const MOST_COLUMNS = 2 ** 25;

/** Visits the points in the buckets that `wanted` accepts, and maybe others. */
export type Scan = (visit: (batch: Points) => void, wanted?: (bucket: Bounds) => boolean) => void;

/** The cells of a level that hold points, each with the box around its points. */
class Occupancy {
  boxes = new Map<number, Bounds>();
  #scale = 0;
  #west = 0;
  #south = 0;
  /** No more than are needed, as small whole numbers make fast keys. */
  #columns = 0;

  constructor(
    private readonly grid: Grid,
    private readonly bounds: Bounds,
    public level: number,
  ) {
    this.#setLevel(Math.max(level, ceilLog2(Math.max(longerSide(bounds) / grid.cell / MOST_COLUMNS, 2 ** level))));
  }

  keyOf(x: number, y: number): number {
    const key = (Math.floor(y * this.#scale) - this.#south) * this.#columns + Math.floor(x * this.#scale) - this.#west;
    return key < 2 ** 30 ? key | 0 : key;
  }

  add({ values, stride }: Points): void {
    for (let at = 0; at < values.length; at += stride) {
      const x = values[at];
      const y = values[at + 1];
      const box = this.boxes.get(this.keyOf(x, y));
      if (box) widen(box, x, y);
      else this.boxes.set(this.keyOf(x, y), [x, y, x, y]);
      while (this.boxes.size > MOST_SQUARES) this.#setLevel(this.level + 1);
    }
  }

  #setLevel(level: number): void {
    const { boxes } = this;
    this.level = level;
    this.#scale = cellsPerUnit(this.grid, level);
    [this.#west, this.#south] = this.bounds.map((edge) => Math.floor(edge * this.#scale) - 1);
    this.#columns = Math.floor(this.bounds[2] * this.#scale) + 2 - this.#west;
    this.boxes = new Map();
    for (const box of boxes.values()) {
      const key = this.keyOf(box[0], box[1]);
      const joined = this.boxes.get(key);
      if (!joined) this.boxes.set(key, box);
      else widen(widen(joined, box[0], box[1]), box[2], box[3]);
    }
  }
}

function widen(box: Bounds, x: number, y: number): Bounds {
  box[0] = Math.min(box[0], x);
  box[1] = Math.min(box[1], y);
  box[2] = Math.max(box[2], x);
  box[3] = Math.max(box[3], y);
  return box;
}

function centresOf(boxes: Bounds[]): Float64Array {
  const centres = new Float64Array(2 * boxes.length);
  for (let at = 0; at < centres.length; at++) centres[at] = (boxes[at >> 1][at & 1] + boxes[at >> 1][2 + (at & 1)]) / 2;
  return centres;
}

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
  const keys = [...Float64Array.from(occupancy.boxes.keys()).sort()];
  const centres = centresOf(keys.map((key) => occupancy.boxes.get(key)!));
  const centreOf = (i: number): Place => [centres[2 * i], centres[2 * i + 1]];
  const { boundary, threads, outer, neighboursOf } = erode(centres, side);

  // The points of a square next to the edge can lie outside it too.
  const isClose = (a: number, b: number): boolean =>
    [0, 1].every((axis) => Math.abs(centres[2 * a + axis] - centres[2 * b + axis]) < 2 * side);
  const rim = [...new Set(outer.flatMap((i) => [i, ...neighboursOf(i).filter((each) => isClose(i, each))]))].sort(
    (a, b) => a - b,
  );
  const growing = new Map(rim.map((i) => [keys[i], new GrowingHull()]));
  const rimIndex = bucketIndex(rim.map((i) => ({ bounds: pad([...centreOf(i), ...centreOf(i)], side) })));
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
