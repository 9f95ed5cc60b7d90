import type { AtomicFile } from '../../files.js';
import type { Bounds } from '../../geometry/bounds.js';
import type { ImageOptions } from '../../output/image.js';
import type { FinishedJob } from '../../store/manifest.js';
import { mapInOrder } from '../concurrency.js';
import { threadExecutor, type Executor } from '../executor.js';
import type { RunOptions } from '../fit.js';
import type { Progress } from '../progress.js';
import type { ResultOf, TaskKind, TaskOf } from '../tasks/index.js';

type ExportKind = { [Kind in TaskKind]: TaskOf<Kind> extends { part: unknown } ? Kind : never }[TaskKind];
type PartOf<Kind extends ExportKind> = TaskOf<Kind>['part'];

export interface ExportSettings extends ImageOptions {
  layer?: string;
}

export interface Written {
  summary: string;
  grid?: { width: number; height: number; resolution: number; bounds: Bounds };
  warnings?: string[];
}

export interface Format {
  /** The first is the default. */
  layers: readonly string[];
  /** The other settings that have an effect. */
  takes: (keyof ExportSettings)[];
  write(work: Export, settings: ExportSettings & { layer: string }): Promise<Written>;
}

/** What a format needs to write a surface to a file. */
export class Export {
  #executor: Executor | undefined;

  constructor(
    readonly store: string,
    readonly job: FinishedJob,
    readonly file: AtomicFile,
    private readonly run: RunOptions & { workers: number },
  ) {}

  /** Runs a task on the workers for each part, and yields the results in order. Progress counts the parts' `sizeOf`. */
  onWorkers<Kind extends ExportKind>(
    kind: Kind,
    parts: Iterable<PartOf<Kind>>,
    { total, unit, sizeOf }: Pick<Progress, 'total' | 'unit'> & { sizeOf: (part: PartOf<Kind>) => number },
  ): AsyncIterable<ResultOf<Kind>> {
    const { store, job } = this;
    const { workers, signal, onProgress } = this.run;
    const executor = (this.#executor ??= threadExecutor(workers));
    let done = 0;
    onProgress?.({ phase: 'export', done, total, unit });
    return mapInOrder(parts, 2 * executor.slots, signal, async (part): Promise<ResultOf<Kind>> => {
      const result = await executor.run(kind, { store, job, part } as TaskOf<Kind>);
      onProgress?.({ phase: 'export', done: (done += sizeOf(part)), total, unit });
      return result;
    });
  }

  async close(): Promise<void> {
    await this.#executor?.close();
  }
}
