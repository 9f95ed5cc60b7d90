import { basename, join, sep } from 'node:path';
import { bytesOf } from '../files.js';
import { intersects, union, type Bounds } from '../geometry/bounds.js';
import { countOf, type Points, type PointSource } from '../geometry/points.js';
import { PointSample, SAMPLE_SIZE } from '../geometry/sample.js';
import { BUCKET_NUMBERS, boxesMeeting } from '../kernels/buckets.js';
import { packedRoom, pickByHash, sortRun, unpack, type Codec } from '../kernels/runs.js';
import { PackReader, writePack, type Pack } from './pack.js';

/*
 * A spill is a folder of runs and a catalogue of them. A run is a pack of points sorted into buckets, one a part: as
 * doubles, or in half the room if a codec gives them exactly. Its last part holds those of its points that hash lowest.
 */
const BUCKET_POINTS = 384;
const MOST_BYTES_A_READ = 2 ** 16;
const ALL_HASHES = 2 ** 32 - 1;
export const CATALOGUE = 'catalogue';

export interface Extent {
  count: number;
  bounds: Bounds;
  zRange: [number, number];
  /** 0 if the points have no weights. */
  mostWeight: number;
}

export interface Run extends Extent {
  name: string;
}

export function extentOf(runs: Extent[]): Extent {
  return runs.reduce((a, b) => ({
    count: a.count + b.count,
    bounds: union(a.bounds, b.bounds),
    zRange: [Math.min(a.zRange[0], b.zRange[0]), Math.max(a.zRange[1], b.zRange[1])],
    mostWeight: Math.max(a.mostWeight, b.mostWeight),
  }));
}

interface RunMeta {
  stride: number;
  codec: Codec | null;
  /** Around each bucket, from the run's south-west corner. A job keeps them all at hand, so they are single precision. */
  boxes: Float32Array;
  /** The last part has every point whose hash is at most this. */
  sampledTo: number;
}

/** The hash below which `count` points very likely have enough for a sample. */
function hashLimit(count: number): number {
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
  return writePack(path, drafts, meta, parts).then(() => run);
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

export function writeCatalogue(folder: string, drafts: string, runs: Run[]): Promise<void> {
  return writePack(join(folder, CATALOGUE), drafts, runs);
}

/** For a short look at a spill, outside a task. */
export function withSpill<Result>(folder: string, use: (spill: SpillReader) => Result): Result {
  const packs = new PackReader();
  try {
    return use(new SpillReader(packs, folder));
  } finally {
    packs.close();
  }
}

/** Where in `found` the buckets that can be read together with the one at `start` end. */
function endOfStretch(found: number[], start: number, offsets: Float64Array): number {
  const limit = offsets[found[start]] + MOST_BYTES_A_READ;
  let end = start + 1;
  while (end < found.length && found[end] === found[end - 1] + 1 && offsets[found[end] + 1] <= limit) end++;
  return end;
}

export class SpillReader {
  constructor(
    private readonly packs: PackReader,
    private readonly folder: string,
  ) {}

  get runs(): Run[] {
    return this.packs.open<Run[]>(this.folder + sep + CATALOGUE).meta;
  }

  readonly points: PointSource = (bounds, visit, isDone) => {
    for (const run of this.runs) {
      if (isDone?.()) return;
      if (intersects(run.bounds, bounds)) this.readRun(run, bounds, visit);
    }
  };

  /** Visits the run's buckets that touch `bounds` and that `wanted` accepts, in the order of the file. */
  readRun(run: Run, bounds: Bounds, visit: (batch: Points) => void, wanted?: (bucket: Bounds) => boolean): void {
    const pack = this.#open(run);
    const { boxes } = pack.meta;
    const meeting = boxesMeeting(boxes, 4, bounds.map((edge, i) => edge - run.bounds[i & 1]) as Bounds);
    const boundsOfBucket = (i: number) => [0, 1, 2, 3].map((k) => boxes[4 * i + k] + run.bounds[k & 1]) as Bounds;
    const found = wanted ? meeting.filter((i) => wanted(boundsOfBucket(i))) : meeting;
    for (let next = 0; next < found.length;) {
      const first = found[next];
      next = endOfStretch(found, next, pack.offsets);
      visit(this.#read(pack, first, found[next - 1]));
    }
  }

  /** A sample of all the runs' points. */
  sampleOf(runs: Run[]): PointSample {
    const count = extentOf(runs).count;
    const limit = runs.reduce((least, run) => Math.min(least, this.#open(run).meta.sampledTo), hashLimit(count));
    const sample = new PointSample();
    for (const run of limit < 0 ? [] : runs) {
      const pack = this.#open(run);
      const points = this.#readDoubles(pack, pack.checksums.length - 1, pack.checksums.length - 1);
      sample.add({ ...points, values: pickByHash(points, limit)! });
    }
    if (limit === ALL_HASHES || countOf(sample.points) === SAMPLE_SIZE) return sample;
    // Repeated points have left too few distinct ones.
    for (const run of runs) this.readRun(run, run.bounds, (batch) => sample.add(batch));
    return sample;
  }

  #open(run: Run): Pack<RunMeta> {
    const pack = this.packs.open<RunMeta>(this.folder + sep + run.name);
    // A job reads each run several times within moments.
    pack.isChecked ??= new Uint8Array(pack.checksums.length);
    return pack;
  }

  #read(pack: Pack<RunMeta>, first: number, last: number): Points {
    const { codec } = pack.meta;
    if (!codec) return this.#readDoubles(pack, first, last);
    return unpack(this.packs.read(pack, first, last, packedRoom()).length, codec);
  }

  #readDoubles(pack: Pack<RunMeta>, first: number, last: number): Points {
    const bytes = this.packs.read(pack, first, last);
    return { values: new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8), stride: pack.meta.stride };
  }
}
