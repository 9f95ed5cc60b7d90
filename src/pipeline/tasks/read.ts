import type { Piece, PointSink } from '../../input/input.js';
import { readerFor } from '../../input/read-piece.js';
import type { JobPlace } from '../../store/layout.js';
import { writeSampledRun, type Run } from '../../store/spill.js';
import type { PieceCounts } from '../survey.js';
import { pointBuffer, spillTarget } from './context.js';

export interface ReadTask {
  place: JobPlace;
  name: string;
  piece: Piece;
  isWeighted: boolean;
}

export interface ReadResult extends PieceCounts {
  runs: Run[];
}

const RUN_NUMBERS = 1_800_000;
const LARGEST_COORDINATE = 1e15;
/** Beyond this lie only the nodata marks of single-precision software. */
const LARGEST_VALUE = 1e30;

/** The reason to skip a row, if it has one. */
export function faultOf(x: number, y: number, z: number, weight: number): string | undefined {
  const isInRange = Math.abs(x) < LARGEST_COORDINATE && Math.abs(y) < LARGEST_COORDINATE && Math.abs(z) < LARGEST_VALUE;
  if (isInRange && weight > 0 && weight < LARGEST_VALUE) return undefined;
  if ([x, y, z, weight].some(Number.isNaN)) return 'missing';
  return isInRange && weight === 0 ? 'zeroWeight' : 'outOfRange';
}

/** Reads one piece of an input and spills its points. */
export async function read(task: ReadTask): Promise<ReadResult> {
  const reader = await readerFor(task.piece);
  const sink = new RunSink(task);
  let tally;
  try {
    tally = reader(sink);
    sink.flush();
  } finally {
    await Promise.allSettled(sink.writes);
  }
  const runs = (await Promise.all(sink.writes)).slice(sink.forgotten);
  return { ...tally, runs, used: runs.reduce((sum, run) => sum + run.count, 0), skipped: sink.skipped };
}

class RunSink implements PointSink {
  readonly writes: Promise<Run>[] = [];
  forgotten = 0;
  skipped: PieceCounts['skipped'] = {};
  private readonly values = pointBuffer(RUN_NUMBERS);
  private filled = 0;

  constructor(private readonly task: ReadTask) {}

  add(x: number, y: number, z: number, weight: number): void {
    const fault = faultOf(x, y, z, weight);
    if (fault !== undefined) {
      this.skipped[fault] = (this.skipped[fault] ?? 0) + 1;
      return;
    }
    const { values } = this;
    let { filled } = this;
    // Adding 0 turns -0 into 0, which would otherwise hash differently.
    values[filled++] = x + 0;
    values[filled++] = y + 0;
    values[filled++] = z + 0;
    if (this.task.isWeighted) {
      values[filled++] = 1;
      values[filled++] = weight;
    }
    if ((this.filled = filled) === values.length) this.flush();
  }

  restart(): void {
    this.forgotten = this.writes.length;
    this.filled = 0;
    this.skipped = {};
  }

  flush(): void {
    if (this.filled === 0) return;
    const { place, name, isWeighted } = this.task;
    const points = { values: this.values.subarray(0, this.filled), stride: isWeighted ? 5 : 3 };
    this.writes.push(writeSampledRun(...spillTarget(place), `${name}-${this.writes.length}`, points));
    this.filled = 0;
  }
}
