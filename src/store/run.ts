// A run is a pack of points sorted into buckets, one a part: as doubles, or in half the room if a codec gives them
// exactly. Its last part holds those of its points that hash lowest.
import { basename, join } from 'node:path';
import { union, type Bounds } from '../core/bounds.js';
import { countOf, type Points } from '../core/points.js';
import { SAMPLE_SIZE } from '../core/sample.js';
import { bytesOf } from '../system/files.js';
import { BUCKET_NUMBERS } from '../wasm/runs/buckets.js';
import { pickByHash, sortRun, type Codec } from '../wasm/runs/runs.js';
import { RUN, type Run, type RunMeta } from './formats/packs.js';
import { writePack } from './pack.js';

const BUCKET_POINTS = 512;
export const ALL_HASHES = 2 ** 32 - 1;

type Extent = Omit<Run, 'name'>;

export function extentOf(runs: Extent[]): Extent {
  return runs.reduce((a, b) => ({
    count: a.count + b.count,
    bounds: union(a.bounds, b.bounds),
    zRange: [Math.min(a.zRange[0], b.zRange[0]), Math.max(a.zRange[1], b.zRange[1])],
    mostWeight: Math.max(a.mostWeight, b.mostWeight),
  }));
}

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

function write(path: string, drafts: string, points: Points, sampledTo: number, known?: Codec): Promise<Run> {
  const sample = sampledTo < 0 ? undefined : pickByHash(points, sampledTo);
  const { bounds, zRange, greatestLast, buckets, bytes, codec } = sortRun(points, BUCKET_POINTS, known);
  const [count, stride] = [countOf(points), points.stride];
  const parts: Uint8Array[] = [];
  for (let at = BUCKET_NUMBERS - 1, start = 0; at < buckets.length; at += BUCKET_NUMBERS) {
    parts.push(bytes.subarray(start, (start = buckets[at] * (bytes.length / count))));
  }
  parts.push(bytesOf(sample ?? new Float64Array(0)));
  const meta: RunMeta = { stride, codec, boxes: boxesOf(buckets, bounds), sampledTo: sample ? sampledTo : -1 };
  const run = { name: basename(path), count, bounds, zRange, mostWeight: stride > 4 ? greatestLast : 0 };
  return writePack(path, drafts, RUN.write(meta), parts).then(() => run);
}

/** Writes `points` before it returns, and uses them up if they are in the kernels' room. The promise is the wait for the disk. */
export function writeRun(folder: string, drafts: string, name: string, points: Points): Promise<Run> {
  return write(join(folder, name), drafts, points, -1);
}

/** `known` is how the points' file held them, if as whole numbers. */
export function writeSampledRun(
  folder: string,
  drafts: string,
  name: string,
  points: Points,
  known?: Codec,
): Promise<Run> {
  return write(join(folder, name), drafts, points, hashLimit(countOf(points)), known);
}
