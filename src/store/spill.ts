import { join } from 'node:path';
import Flatbush from 'flatbush';
import { bytesOf } from '../files.js';
import { intersects, union, type Bounds } from '../geometry/bounds.js';
import { sortIntoBuckets } from '../geometry/buckets.js';
import { countOf, slice, rangeOf, type Points, type PointSource } from '../geometry/points.js';
import { bucketIndex } from '../geometry/point-index.js';
import { PointSample } from '../geometry/sample.js';
import { PackReader, writePack, type Pack } from './pack.js';

/*
 * A spill is a folder of runs and a catalogue of them. A run is a pack of points sorted into buckets, one a part, with
 * an R-tree over the buckets. Its last part is a sample of its points.
 */
const BUCKET_POINTS = 384;
const MOST_BYTES_A_READ = 2 ** 18;
const SAMPLES_MERGED_AT_ONCE = 16;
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
  tree: Uint8Array;
}

let spare = new Float64Array(0);

/** This thread's room for sorting. */
export function spareBuffer(length: number): Float64Array {
  if (spare.length < length) spare = new Float64Array(Math.ceil(1.25 * length));
  return spare;
}

/** Sorts `points` in place and writes them before it returns. The promise is the wait for the disk. */
export function writeRun(folder: string, drafts: string, name: string, points: Points, sample?: Points): Promise<Run> {
  const buckets = sortIntoBuckets(points, spareBuffer(points.values.length), BUCKET_POINTS);
  const parts = buckets.map(({ start, end }) => bytesOf(slice(points, start, end).values));
  parts.push(bytesOf(sample?.values ?? new Float64Array(0)));
  const meta: RunMeta = { stride: points.stride, tree: new Uint8Array(bucketIndex(buckets).data) };
  const bounds = buckets.map((bucket) => bucket.bounds).reduce(union);
  const mostWeight = points.stride > 4 ? rangeOf(points, 4)[1] : 0;
  const run = { name, count: countOf(points), bounds, zRange: rangeOf(points, 2), mostWeight };
  return writePack(join(folder, name), drafts, meta, parts).then(() => run);
}

export function writeSampledRun(folder: string, drafts: string, name: string, points: Points): Promise<Run> {
  const sample = new PointSample();
  sample.add(points);
  return writeRun(folder, drafts, name, points, sample.points);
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

const trees = new WeakMap<RunMeta, Flatbush>();

export class SpillReader {
  constructor(
    private readonly packs: PackReader,
    private readonly folder: string,
  ) {}

  get runs(): Run[] {
    return this.packs.open<Run[]>(join(this.folder, CATALOGUE)).meta;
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
    let tree = trees.get(pack.meta);
    if (!tree) trees.set(pack.meta, (tree = Flatbush.from(new Uint8Array(pack.meta.tree).buffer)));
    const buckets = Int32Array.from(tree.search(...bounds, wanted && ((_, ...bucket) => wanted(bucket)))).sort();
    for (let i = 0; i < buckets.length;) {
      const first = buckets[i++];
      let last = first;
      while (buckets[i] === last + 1 && pack.offsets[last + 2] - pack.offsets[first] <= MOST_BYTES_A_READ) {
        last = buckets[i++];
      }
      visit(this.#read(pack, first, last));
    }
  }

  /** A sample of all the runs' points. */
  sampleOf(runs: Run[]): PointSample {
    const sample = new PointSample();
    for (let first = 0; first < runs.length; first += SAMPLES_MERGED_AT_ONCE) {
      const parts = runs.slice(first, first + SAMPLES_MERGED_AT_ONCE).map((run) => {
        const pack = this.#open(run);
        const { values, stride } = this.#read(pack, pack.checksums.length - 1, pack.checksums.length - 1);
        return { values: values.slice(), stride };
      });
      const values = new Float64Array(parts.reduce((length, part) => length + part.values.length, 0));
      for (let i = 0, at = 0; i < parts.length; at += parts[i++].values.length) values.set(parts[i].values, at);
      sample.add({ values, stride: parts[0].stride });
    }
    return sample;
  }

  #open(run: Run): Pack<RunMeta> {
    return this.packs.open(join(this.folder, run.name));
  }

  #read(pack: Pack<RunMeta>, first: number, last: number): Points {
    const bytes = this.packs.read(pack, first, last);
    return { values: new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8), stride: pack.meta.stride };
  }
}
