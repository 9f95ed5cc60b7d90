import { dirname } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import type { Bounds } from '../core/bounds.js';
import { TilefitError } from '../core/errors.js';
import type { Progress } from '../core/progress.js';
import { grouped, inBytes } from '../core/words.js';
import { mapInOrder } from '../engine/concurrency.js';
import type { Executor } from '../engine/executor.js';
import type { RunOptions } from '../steps/run.js';
import type { ResultOf, TaskKind, TaskOf } from '../steps/tasks.js';
import type { FinishedJob } from '../store/job.js';
import { freeBytes, type AtomicFile } from '../system/files.js';
import type { ExportSettings } from './options.js';
import type { Image } from './raster/image.js';

type ExportKind = { [Kind in TaskKind]: TaskOf<Kind> extends { part: unknown } ? Kind : never }[TaskKind];
type PartOf<Kind extends ExportKind> = TaskOf<Kind>['part'];

export type Settings = Omit<ExportSettings, 'layer'> & { layer: string };

export interface Written {
  summary: string;
  grid?: { width: number; height: number; resolution: number; bounds: Bounds };
  warnings?: string[];
}

export interface Format {
  /** The first is the default. */
  layers: readonly string[];
  /** The other settings that have an effect on a layer. */
  takes(layer: string): (keyof ExportSettings)[];
  write(work: Export, settings: Settings): Promise<Written>;
}

const pixelsIn = ({ width, height }: Pick<Image, 'width' | 'height'>): number => width * height;

/** Counts progress in the images' pixels. */
export function pixelsOf(images: Image[]) {
  return { total: images.reduce((sum, image) => sum + pixelsIn(image), 0), unit: 'pixels', sizeOf: pixelsIn } as const;
}

/** V8 lets 32 MB of spent buffers gather before it collects them. One that is sent to a closed port is freed at once. */
async function* freeingEach<Result>(results: AsyncIterable<Result>): AsyncIterable<Result> {
  const { port1: nowhere } = new MessageChannel();
  nowhere.close();
  for await (const result of results) {
    yield result;
    if (result instanceof Uint8Array) nowhere.postMessage(null, [result.buffer as ArrayBuffer]);
  }
}

/** What a format needs to write a surface to a file. */
export class Export {
  constructor(
    readonly store: string,
    readonly job: FinishedJob,
    readonly file: AtomicFile,
    private readonly run: Pick<RunOptions, 'signal' | 'onProgress'> & { executor: () => Executor },
  ) {}

  /**
   * Runs a task on the workers for each part, and yields the results in order. Progress counts the parts' `sizeOf`.
   * A result that is bytes lasts until the next is asked for.
   */
  onWorkers<Kind extends ExportKind>(
    kind: Kind,
    parts: Iterable<PartOf<Kind>>,
    { total, unit, sizeOf }: Pick<Progress, 'total' | 'unit'> & { sizeOf: (part: PartOf<Kind>) => number },
  ): AsyncIterable<ResultOf<Kind>> {
    const { store, job } = this;
    const { signal, onProgress } = this.run;
    const executor = this.run.executor();
    let done = 0;
    onProgress?.({ phase: 'export', done, total, unit });
    const results = mapInOrder(parts, 2 * executor.slots, signal, async (part): Promise<ResultOf<Kind>> => {
      const result = await executor.run(kind, { store, job, part } as TaskOf<Kind>);
      onProgress?.({ phase: 'export', done: (done += sizeOf(part)), total, unit });
      return result;
    });
    return freeingEach(results);
  }

  /** Refuses an export that would fill the disk, before it starts. */
  requireSpaceFor(image: Image, bytesAPixel: number): void {
    const { path } = this.file;
    const [needed, free] = [bytesAPixel * pixelsIn(image), freeBytes(dirname(path))];
    if (needed <= free) return;
    const size = `${grouped(image.width)} x ${grouped(image.height)} pixels would take about ${inBytes(needed)}`;
    throw new TilefitError(
      'usage',
      `${path}: ${size}, and ${inBytes(free)} is free. Use a larger --resolution or smaller --bounds.`,
    );
  }
}
