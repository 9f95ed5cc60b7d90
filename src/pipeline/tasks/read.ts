import { PointSample } from '../../geometry/sample.js';
import type { Piece, PointSink, Tally } from '../../input/input.js';
import { readerFor } from '../../input/read-piece.js';
import type { JobPlace } from '../../store/layout.js';
import { writeRun, type Run } from '../../store/spill.js';
import { pointBuffer, spillTarget } from './context.js';

export interface ReadTask {
  place: JobPlace;
  name: string;
  piece: Piece;
}

export interface ReadResult extends Tally {
  runs: Run[];
  missing: number;
  outOfRange: number;
}

const RUN_POINTS = 600_000;
const LARGEST_COORDINATE = 1e15;
/** Beyond this lie only the nodata marks of single-precision software. */
const LARGEST_HEIGHT = 1e30;

/** Reads one piece of an input and spills its points. */
export async function read({ place, name, piece }: ReadTask): Promise<ReadResult> {
  const reader = await readerFor(piece);
  const sink = new RunSink(place, name);
  let tally: Tally;
  try {
    tally = reader(sink);
    sink.flush();
  } finally {
    await Promise.allSettled(sink.writes);
  }
  const runs = (await Promise.all(sink.writes)).slice(sink.forgotten);
  return { ...tally, runs, missing: sink.missing, outOfRange: sink.outOfRange };
}

class RunSink implements PointSink {
  readonly writes: Promise<Run>[] = [];
  forgotten = 0;
  missing = 0;
  outOfRange = 0;
  private readonly values = pointBuffer(3 * RUN_POINTS);
  private filled = 0;

  constructor(
    private readonly place: JobPlace,
    private readonly name: string,
  ) {}

  add(x: number, y: number, z: number): void {
    if (Math.abs(x) < LARGEST_COORDINATE && Math.abs(y) < LARGEST_COORDINATE && Math.abs(z) < LARGEST_HEIGHT) {
      const { values, filled } = this;
      // Adding 0 turns -0 into 0, which would otherwise hash differently.
      values[filled] = x + 0;
      values[filled + 1] = y + 0;
      values[filled + 2] = z + 0;
      if ((this.filled = filled + 3) === values.length) this.flush();
    } else if (Number.isNaN(x) || Number.isNaN(y) || Number.isNaN(z)) this.missing++;
    else this.outOfRange++;
  }

  restart(): void {
    this.forgotten = this.writes.length;
    this.filled = this.missing = this.outOfRange = 0;
  }

  flush(): void {
    if (this.filled === 0) return;
    const points = { values: this.values.subarray(0, this.filled), stride: 3 };
    const sample = new PointSample();
    sample.add(points);
    this.writes.push(writeRun(...spillTarget(this.place), `${this.name}-${this.writes.length}`, points, sample.points));
    this.filled = 0;
  }
}
