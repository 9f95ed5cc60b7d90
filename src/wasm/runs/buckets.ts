import type { Bounds } from '../../core/bounds.js';
import { slice, type Points, type PointSource } from '../../core/points.js';
import { AT } from '../arena.js';
import type { Workspace } from '../workspace.js';

interface Routines {
  sortRun(...numbers: [start: number, end: number, stride: number, size: number, ...rooms: number[]]): number;
}

/** Points `start` to `end` of a sorted batch, and their tight bounds. */
export interface Bucket {
  start: number;
  end: number;
  bounds: Bounds;
}

/** In a table, a bucket is its bounds, and then the number of the point after its last. */
export const BUCKET_NUMBERS = 5;

/** Sorts the points that are at `start` in the workspace into its spare area, uses them up, and returns the table. */
export function sortToSpare(
  workspace: Workspace,
  start: number,
  { values, stride }: Points,
  size: number,
): Float64Array {
  const rooms = [AT.spare, AT.keys, AT.counts, AT.buckets];
  const end = workspace.routines<Routines>().sortRun(start, start + values.byteLength, stride, size, ...rooms);
  return workspace.doubles('buckets', (end - AT.buckets) / 8).slice();
}

/** The numbers of the boxes that meet `bounds`. Each box starts one of the rows of `width` numbers. */
export function boxesMeeting(rows: Float64Array | Float32Array, width: number, bounds: Bounds): number[] {
  const found: number[] = [];
  for (let i = 0, at = 0; at < rows.length; i++, at += width) {
    if (rows[at + 1] <= bounds[3] && rows[at + 3] >= bounds[1] && rows[at] <= bounds[2] && rows[at + 2] >= bounds[0])
      found.push(i);
  }
  return found;
}

function bucketAt(table: Float64Array, i: number): Bucket {
  const at = BUCKET_NUMBERS * i;
  return {
    start: i > 0 ? table[at - 1] : 0,
    end: table[at + 4],
    bounds: [table[at], table[at + 1], table[at + 2], table[at + 3]],
  };
}

function sortInPlace(workspace: Workspace, points: Points, size: number): Float64Array {
  const table = sortToSpare(workspace, workspace.addressOf(points.values, 'copy'), points, size);
  points.values.set(workspace.doubles('spare', points.values.length));
  return table;
}

const bucketsOf = (table: Float64Array): Bucket[] =>
  Array.from({ length: table.length / BUCKET_NUMBERS }, (_, i) => bucketAt(table, i));

/** Sorts points in place into compact buckets of about `size`, row by row. They must fit in the workspace. */
export function sortIntoBuckets(workspace: Workspace, points: Points, size: number): Bucket[] {
  return bucketsOf(sortInPlace(workspace, points, size));
}

/** Sorts points in place, and serves them as a source. */
export function sourceOver(workspace: Workspace, points: Points): { source: PointSource; buckets: Bucket[] } {
  const table = sortInPlace(workspace, points, 256);
  const buckets = bucketsOf(table);
  const source: PointSource = (bounds, visit) => {
    const found = boxesMeeting(table, BUCKET_NUMBERS, bounds);
    for (let first = 0, next = 1; first < found.length; first = next++) {
      while (next < found.length && found[next] === found[next - 1] + 1) next++;
      visit(slice(points, buckets[found[first]].start, buckets[found[next - 1]].end));
    }
  };
  return { source, buckets };
}
