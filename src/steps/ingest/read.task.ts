import { pointsOf, WEIGHTED, XYZ, type Points } from '../../core/points.js';
import type { PieceCounts } from '../../readers/account.js';
import { loadReader } from '../../readers/index.js';
import type { Piece, PointSink } from '../../readers/reader.js';
import { Screen, type ValueOptions } from '../../readers/screen.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { pointsIn, writeRun } from '../../store/run.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { runTarget } from '../task-files.js';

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
  const readPiece = await loadReader(task.piece);
  const writes: Promise<Run>[] = [];
  let outcome;
  try {
    outcome = withWorkspace((workspace) => {
      const sink = new RunSink(workspace, task, writes);
      const screen = new Screen(task.values, sink);
      const tally = readPiece(screen);
      if (screen.outside.count > 0) tally.outside = screen.outside;
      sink.flush();
      return { tally, skipped: screen.skipped, forgotten: sink.forgotten };
    });
  } finally {
    await Promise.allSettled(writes);
  }
  const runs = (await Promise.all(writes)).slice(outcome.forgotten);
  return { ...outcome.tally, runs, used: pointsIn(runs), skipped: outcome.skipped };
}

class RunSink implements PointSink {
  /** How many of the runs a restart has disowned. */
  forgotten = 0;
  readonly #values: Float64Array;
  #filled = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly task: ReadTask,
    private readonly writes: Promise<Run>[],
  ) {
    this.#values = workspace.doubles('points');
  }

  add({ values: rows }: Points): void {
    const values = this.#values;
    const { isWeighted } = this.task;
    let filled = this.#filled;
    for (let at = 0; at < rows.length; at += 4) {
      values[filled++] = rows[at];
      values[filled++] = rows[at + 1];
      values[filled++] = rows[at + 2];
      if (isWeighted) {
        values[filled++] = 1;
        values[filled++] = rows[at + 3];
      }
      if (filled < values.length) continue;
      this.flush(filled);
      filled = 0;
    }
    this.#filled = filled;
  }

  restart(): void {
    this.forgotten = this.writes.length;
    this.#filled = 0;
  }

  flush(filled = this.#filled): void {
    if (filled === 0) return;
    const { folders, name, piece, isWeighted } = this.task;
    const points = pointsOf(this.#values.subarray(0, filled), isWeighted ? WEIGHTED : XYZ);
    const target = { ...runTarget(folders, `${name}-${this.writes.length}`), codec: piece.codec };
    this.writes.push(writeRun(this.workspace, target, points));
  }
}
