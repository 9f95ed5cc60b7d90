import type { PieceCounts } from '../../readers/account.js';
import type { Piece, PointSink } from '../../readers/input.js';
import { readerFor } from '../../readers/read-piece.js';
import { addEach, Screen, type ValueOptions } from '../../readers/screen.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeSampledRun } from '../../store/run.js';
import type { Codec } from '../../wasm/runs/runs.js';
import { AREA_NUMBERS } from '../../wasm/workspace.js';
import { pointBuffer, spillTarget } from '../task-files.js';

export interface ReadTask {
  folders: JobFolders;
  name: string;
  piece: Piece;
  isWeighted: boolean;
  values: ValueOptions;
}

export interface ReadResult extends PieceCounts {
  runs: Run[];
}

/** Reads one piece of an input and spills its points. */
export async function read(task: ReadTask): Promise<ReadResult> {
  const reader = await readerFor(task.piece);
  const sink = new RunSink(task);
  const screen = new Screen(task.values, sink);
  let tally;
  try {
    tally = reader(screen);
    sink.flush();
  } finally {
    await Promise.allSettled(sink.writes);
  }
  const runs = (await Promise.all(sink.writes)).slice(sink.forgotten);
  return { ...tally, runs, used: runs.reduce((sum, run) => sum + run.count, 0), skipped: screen.skipped };
}

class RunSink implements PointSink {
  readonly writes: Promise<Run>[] = [];
  forgotten = 0;
  private readonly values = pointBuffer(AREA_NUMBERS);
  private filled = 0;

  constructor(private readonly task: ReadTask) {}

  add(x: number, y: number, z: number, weight: number): void {
    const { values } = this;
    let { filled } = this;
    values[filled++] = x;
    values[filled++] = y;
    values[filled++] = z;
    if (this.task.isWeighted) {
      values[filled++] = 1;
      values[filled++] = weight;
    }
    if ((this.filled = filled) === values.length) this.flush();
  }

  addRows(rows: Float64Array, count: number): void {
    const { values } = this;
    let { filled } = this;
    if (this.task.isWeighted || filled + 3 * count >= values.length) return addEach(this, rows, count);
    for (let at = 0; at < 4 * count; at += 4) {
      values[filled++] = rows[at];
      values[filled++] = rows[at + 1];
      values[filled++] = rows[at + 2];
    }
    this.filled = filled;
  }

  restart(): void {
    this.forgotten = this.writes.length;
    this.filled = 0;
  }

  flush(): void {
    if (this.filled === 0) return;
    const { folders, name, piece, isWeighted } = this.task;
    const points = { values: this.values.subarray(0, this.filled), stride: isWeighted ? 5 : 3 };
    const codec: Codec | undefined =
      piece.format === 'las' ? piece.scale.map((step, axis) => [step, piece.offset[axis], 1]) : undefined;
    this.writes.push(writeSampledRun(...spillTarget(folders), `${name}-${this.writes.length}`, points, codec));
    this.filled = 0;
  }
}
