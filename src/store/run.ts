// A run is a pack of points sorted into buckets, one a part: as doubles, or in half the workspace if a codec gives them
// exactly. Its last part holds those of its points that hash lowest.
import { join } from 'node:path';
import { union, type Bounds } from '../core/bounds.js';
import { countOf, type PointExtent, type Points } from '../core/points.js';
import { SAMPLE_SIZE } from '../core/sample.js';
import { bytesOf } from '../system/files.js';
import { BUCKET_NUMBERS } from '../wasm/runs/buckets.js';
import { pickByHash, sortRun, type PointCodec } from '../wasm/runs/runs.js';
import type { Workspace } from '../wasm/workspace.js';
import { RUN, type Run } from './formats/packs.js';
import { writePack } from './pack.js';

const BUCKET_POINTS = 512;
export const ALL_HASHES = 2 ** 32 - 1;

export function extentOf(runs: PointExtent[]): PointExtent {
  return runs.reduce((a, b) => ({
    count: a.count + b.count,
    bounds: union(a.bounds, b.bounds),
    zRange: [Math.min(a.zRange[0], b.zRange[0]), Math.max(a.zRange[1], b.zRange[1])],
    mostWeight: Math.max(a.mostWeight, b.mostWeight),
  }));
}

export const pointsIn = (runs: Run[]): number => runs.reduce((sum, run) => sum + run.count, 0);

/** The hash below which `count` points very likely have enough for a sample. */
export function hashLimit(count: number): number {
  return Math.min(Math.floor((1.1 * SAMPLE_SIZE * ALL_HASHES) / count), ALL_HASHES);
}

function boxesOf(buckets: Float64Array, corner: Bounds): Float32Array {
  const boxes = new Float32Array((4 * buckets.length) / BUCKET_NUMBERS);
  for (let at = 0; at < boxes.length; at++) {
    const offset = buckets[BUCKET_NUMBERS * (at >> 2) + (at & 3)] - corner[at & 1];
    // Outward, by more than the rounding.
    boxes[at] = at & 2 ? offset * (1 + 2 ** -22) + 2 ** -140 : offset * (1 - 2 ** -22) - 2 ** -140;
  }
  return boxes;
}

/** Where a run goes. */
export interface RunTarget {
  folder: string;
  drafts: string;
  name: string;
  /** Its last part is to hold a sample. */
  isSampled?: boolean;
  /** How the points' file held them, if as whole numbers. */
  codec?: PointCodec;
}

/** Writes `points` before it returns, and uses them up if they are in the workspace. The promise is the wait for the disk. */
export function writeRun(workspace: Workspace, target: RunTarget, points: Points): Promise<Run> {
  const [{ folder, drafts, name }, count] = [target, countOf(points)];
  const sample = target.isSampled ? pickByHash(workspace, points, hashLimit(count)) : undefined;
  const { buckets, bytes, codec, ...extent } = sortRun(workspace, points, BUCKET_POINTS, target.codec);
  const parts: Uint8Array[] = [];
  for (let at = BUCKET_NUMBERS - 1, start = 0; at < buckets.length; at += BUCKET_NUMBERS) {
    parts.push(bytes.subarray(start, (start = buckets[at] * (bytes.length / count))));
  }
  parts.push(bytesOf(sample ?? new Float64Array(0)));
  const boxes = boxesOf(buckets, extent.bounds);
  const meta = RUN.write({ columns: points.columns, codec, boxes, sampledTo: sample ? hashLimit(count) : -1 });
  return writePack(join(folder, name), drafts, meta, parts).then(() => ({ name, count, ...extent }));
}
