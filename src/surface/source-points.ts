// The points that a surface was fitted to, and those that a filter set aside. Any request costs a bounded amount of work.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { contains, intersection, longerSide, union, type Bounds } from '../core/bounds.js';
import { sumOver } from '../core/numbers.js';
import { columnOf, PointList, pointsOf, XY, type Place, type Points } from '../core/points.js';
import { applyStretch, inverseOf, stretchedBounds } from '../core/stretch.js';
import { fromPlane, toPlane } from '../crs/frame.js';
import { bucketIndex } from '../spatial/box-index.js';
import type { Quadrant } from '../spatial/quadtree.js';
import type { FinishedJob } from '../store/job.js';
import { rejectedFolder } from '../store/layout.js';
import { PackReader } from '../store/pack.js';
import { MARK } from '../store/point-tree/nodes.js';
import { PointTree } from '../store/point-tree/tree.js';
import { pointsIn } from '../store/run.js';
import { CATALOGUE, withSpill } from '../store/spill.js';
import type { Surface } from './surface.js';

const MOST_POINTS = 5000;
/** Points are merged where they are closer than this share of the side of the ground that is asked for, or of its length. */
const FINEST_SHARE = 1 / 128;
const FINEST_SHARE_OF_LENGTH = 1 / 2048;
const MOST_BUCKETS = 400;

export type PointKind = 'used' | 'rejected';

export interface Stored {
  store: string;
  job: FinishedJob;
}

export interface SourcePoint {
  x: number;
  y: number;
  z: number;
  /** Its z less the surface. NaN off the surface. */
  residual: number;
  /** Over 1 for the mean of that many points. */
  count: number;
  /** The number of the area that it was found in. */
  area: number;
}

/** Some ground, in the surface's own coordinates: a box, or those places in it that it `holds`. */
export interface Area {
  bounds: Bounds;
  holds?(x: number, y: number): boolean;
}

export interface FoundPoints {
  points: SourcePoint[];
  /** Some were merged or left out. */
  isThinned: boolean;
}

export function countRejected({ store, job }: Stored): number {
  const folder = rejectedFolder({ store, id: job.id });
  return existsSync(join(folder, CATALOGUE)) ? withSpill(folder, (spill) => pointsIn(spill.runs)) : 0;
}

/** At most `MOST_POINTS`. Of points that crowd, the one farthest from the surface is kept. */
export function findPoints(stored: Stored, surface: Surface, kind: PointKind, areas: Area[]): FoundPoints {
  const found = (kind === 'used' ? usedIn : rejectedIn)(stored, areas);
  const points = thinned(found.points, detailFor(areas.map(({ bounds }) => bounds)));
  const places = pointsOf(Float64Array.from(points.flatMap(({ x, y }) => [x, y])), XY);
  const [shown, fitted] = [surface, surface.minuend ?? surface].map((each) => {
    const heights = new Float64Array(points.length);
    each.evaluate(places, 0, heights);
    return heights;
  });
  points.forEach((point, i) => {
    if (kind === 'rejected') point.residual = point.z - fitted[i];
    // The store keeps no heights of the points that it used. Over a base, all heights are taken from that.
    if (kind === 'used' || surface.minuend) point.z = shown[i] + point.residual;
  });
  return { points, isThinned: found.isThinned || points.length < found.points.length };
}

function detailFor(boxes: Bounds[]): number {
  const area = sumOver(boxes, ([west, south, east, north]) => (east - west) * (north - south));
  return Math.max(FINEST_SHARE * Math.sqrt(area), FINEST_SHARE_OF_LENGTH * sumOver(boxes, longerSide));
}

function inPlane({ survey: { frame } }: FinishedJob, bounds: Bounds): Bounds {
  if (!frame) return bounds;
  const corners = Float64Array.from(intersection(bounds, [frame.west, -90, frame.west + 360, 90]));
  toPlane(frame, pointsOf(corners, XY));
  return [...corners] as Bounds;
}

const ownPlace = ({ survey: { frame } }: FinishedJob, x: number, y: number): Place =>
  frame ? fromPlane(frame, x, y) : [x, y];

const isIn = (area: Area, x: number, y: number): boolean => contains(area.bounds, x, y) && (area.holds?.(x, y) ?? true);

function withTree<Result>({ store, job }: Stored, use: (tree: PointTree) => Result): Result {
  const packs = new PackReader();
  try {
    return use(new PointTree(packs, { store, id: job.id }, job.formatVersion));
  } finally {
    packs.close();
  }
}

function usedIn(stored: Stored, areas: Area[]): FoundPoints {
  const { job } = stored;
  const stretch = job.shaping?.stretch;
  const boxes = areas.map(({ bounds }) => stretchedBounds(stretch, inPlane(job, bounds)));
  const detail = detailFor(boxes);
  const marks = new PointList(['x', 'y', 'count', 'residual']);
  const points: SourcePoint[] = [];
  withTree(stored, (tree) =>
    boxes.forEach((box, area) => {
      marks.clear();
      tree.collect(box, detail, marks);
      applyStretch(inverseOf(stretch), marks.points);
      for (let at = 0, { values } = marks.points; at < values.length; at += MARK) {
        const [x, y] = ownPlace(job, values[at], values[at + 1]);
        if (isIn(areas[area], x, y))
          points.push({ x, y, z: NaN, residual: values[at + 3], count: Math.round(values[at + 2]), area });
      }
    }),
  );
  return { points, isThinned: points.some(({ count }) => count > 1) };
}

/** Where too many buckets are in reach, it reads an even share of them. */
function rejectedIn(stored: Stored, areas: Area[]): FoundPoints {
  const { store, job } = stored;
  const points: SourcePoint[] = [];
  if (countRejected(stored) === 0) return { points, isThinned: false };
  const boxes = areas.map(({ bounds }) => ({ bounds: inPlane(job, bounds) }));
  const [index, reach] = [bucketIndex(boxes), boxes.map(({ bounds }) => bounds).reduce(union)];
  const take = (batch: Points): void => {
    const { values, stride } = batch;
    for (let at = 0, residual = columnOf(batch, 'residual'); at < values.length; at += stride) {
      for (const area of index.search(values[at], values[at + 1], values[at], values[at + 1])) {
        const [x, y] = ownPlace(job, values[at], values[at + 1]);
        if (!isIn(areas[area], x, y)) continue;
        points.push({ x, y, z: values[at + 2], residual: residual < 0 ? 0 : values[at + residual], count: 1, area });
        break;
      }
    }
  };
  return withSpill(rejectedFolder({ store, id: job.id }), (spill) => {
    const runs = spill.runs.filter(({ bounds }) => index.search(...bounds).length > 0);
    const readEvery = (every: number): number => {
      let met = 0;
      const wanted = (bucket: Bounds): boolean => index.search(...bucket).length > 0 && ++met % every === 0;
      for (const run of runs) spill.readRun(run, reach, take, wanted);
      return met;
    };
    const every = Math.ceil(readEvery(Infinity) / MOST_BUCKETS);
    readEvery(every);
    return { points, isThinned: every > 1 };
  });
}

function thinned(all: SourcePoint[], finest: number): SourcePoint[] {
  let points = all;
  for (let side = finest || 1; points.length > MOST_POINTS; side *= Math.SQRT2) {
    const kept = new Map<number, SourcePoint>();
    const [{ x, y }] = points;
    for (const point of points) {
      const square = Math.round((point.x - x) / side) * 2 ** 26 + Math.round((point.y - y) / side);
      const other = kept.get(square);
      if (!other || Math.abs(point.residual) > Math.abs(other.residual)) kept.set(square, point);
    }
    points = [...kept.values()];
  }
  return points;
}

export interface Outlier {
  x: number;
  y: number;
  residual: number;
}

export const largestOf = (outliers: Outlier[], count: number): Outlier[] =>
  outliers.toSorted((a, b) => Math.abs(b.residual) - Math.abs(a.residual)).slice(0, count);

export const subtreesOf = (stored: Stored): Quadrant[] => withTree(stored, (tree) => tree.subtrees);

/** The `count` points of some subtrees that are farthest from the surface, if they are farther than `least`. */
export function largestIn(stored: Stored, subtrees: Quadrant[], count: number, least: number): Outlier[] {
  let found: Outlier[] = [];
  const take = (x: number, y: number, residual: number): void => {
    if (found.push({ x, y, residual }) < 2 * count) return;
    found = largestOf(found, count);
    least = Math.abs(found[count - 1].residual);
  };
  withTree(stored, (tree) => subtrees.forEach((subtree) => tree.outliers(subtree, () => least, take)));
  return largestOf(found, count).map(({ x, y, residual }) => {
    const [west, south] = stretchedBounds(inverseOf(stored.job.shaping?.stretch), [x, y, x, y]);
    const [ownX, ownY] = ownPlace(stored.job, west, south);
    return { x: ownX, y: ownY, residual };
  });
}
