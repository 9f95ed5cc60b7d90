// A spill is a folder of runs and a catalogue of them.
import { join, sep } from 'node:path';
import { intersects, type Bounds } from '../core/bounds.js';
import { countOf, pointsOf, type Points, type PointSource } from '../core/points.js';
import { PointSample, SAMPLE_SIZE } from '../core/sample.js';
import { boxesMeeting } from '../wasm/runs/buckets.js';
import { packedArea, pickByHash, unpack } from '../wasm/runs/runs.js';
import { withWorkspace, type Workspace } from '../wasm/workspace.js';
import { CATALOGUE_OF_RUNS, RUN, type Run, type RunMeta } from './formats/packs.js';
import { PackReader, writePack, type Pack } from './pack.js';
import { ALL_HASHES, extentOf, hashLimit } from './run.js';

const MOST_BYTES_A_READ = 2 ** 16;
export const CATALOGUE = 'catalogue';

export function writeCatalogue(folder: string, drafts: string, runs: Run[]): Promise<void> {
  return writePack(join(folder, CATALOGUE), drafts, CATALOGUE_OF_RUNS.write(runs));
}

/** For a short look at a spill, outside a task. */
export function withSpill<Result>(folder: string, use: (spill: SpillReader) => Result): Result {
  const packs = new PackReader();
  try {
    return withWorkspace((workspace) => use(new SpillReader(workspace, packs, folder)));
  } finally {
    packs.close();
  }
}

/** Where in `found` the buckets that can be read together with the one at `start` end. */
function endOfStretch(found: number[], start: number, offsets: ArrayLike<number>): number {
  const limit = offsets[found[start]] + MOST_BYTES_A_READ;
  let end = start + 1;
  while (end < found.length && found[end] === found[end - 1] + 1 && offsets[found[end] + 1] <= limit) end++;
  return end;
}

export class SpillReader {
  constructor(
    private readonly workspace: Workspace,
    private readonly packs: PackReader,
    private readonly folder: string,
  ) {}

  get runs(): Run[] {
    return this.packs.open(this.folder + sep + CATALOGUE, CATALOGUE_OF_RUNS).meta;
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
      sample.add({ ...points, values: pickByHash(this.workspace, points, limit)! });
    }
    if (limit === ALL_HASHES || countOf(sample.points) === SAMPLE_SIZE) return sample;
    // Repeated points have left too few distinct ones.
    for (const run of runs) this.readRun(run, run.bounds, (batch) => sample.add(batch));
    return sample;
  }

  #open(run: Run): Pack<RunMeta> {
    const pack = this.packs.open(this.folder + sep + run.name, RUN);
    // A job reads each run several times within moments.
    pack.isChecked ??= new Uint8Array(pack.checksums.length);
    return pack;
  }

  #read(pack: Pack<RunMeta>, first: number, last: number): Points {
    const { codec } = pack.meta;
    if (!codec) return this.#readDoubles(pack, first, last);
    return unpack(this.workspace, this.packs.read(pack, first, last, packedArea(this.workspace)).length, codec);
  }

  #readDoubles(pack: Pack<RunMeta>, first: number, last: number): Points {
    const bytes = this.packs.read(pack, first, last);
    return pointsOf(new Float64Array(bytes.buffer, bytes.byteOffset, bytes.length / 8), pack.meta.columns);
  }
}
