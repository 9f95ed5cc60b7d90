import { resolve } from 'node:path';
import { MessageChannel } from 'node:worker_threads';
import { explain, throwIfInterrupted } from '../../core/errors.js';
import { mapInOrder } from '../../engine/concurrency.js';
import { threadExecutor } from '../../engine/executor.js';
import type { FinishedJob } from '../../store/job.js';
import { readManifest } from '../../store/manifest.js';
import { lessBase } from '../../surface/base.js';
import { factsOf, loadSource, type SurfaceSource } from '../../surface/source.js';
import { AtomicFile, clearAbandonedDrafts } from '../../system/files.js';
import type { Target } from '../../writers/choose.js';
import type { Export, Written } from '../../writers/writer.js';
import { chooseResources } from '../budget.js';
import type { RunOptions } from '../run-options.js';
import type { StepExecutor } from '../tasks.js';
import { requireExpendable, requireWritable } from './target.js';

export interface ExportResult extends Written {
  warnings: string[];
  /** The size of the file. */
  bytes: number;
  /** With `toCrs`: the datum shift that was used, and how good it is. */
  reprojection?: string;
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

/** Writes the files in turn, on one set of threads: the `warm` ones of the fit that has just ended, or else its own. */
export async function runExports(
  store: string,
  job: FinishedJob,
  targets: Target[],
  { signal, onProgress, workers: askedWorkers, memory }: RunOptions,
  warm?: StepExecutor,
): Promise<ExportResult[]> {
  if (targets.length === 0) return [];
  const { workers } = chooseResources({ workers: askedWorkers, memory, tileCells: 16 });
  let own: StepExecutor | undefined;
  const stored: SurfaceSource = { store: resolve(store), job };
  const workOn = async ({ path, name: writer }: Target, source: SurfaceSource): Promise<Export> => ({
    facts: factsOf(source),
    open: await loadSource(source),
    file: new AtomicFile(path),
    render(parts, measure) {
      const executor: StepExecutor = warm ?? (own ??= threadExecutor(workers));
      const { total, unit } = measure;
      let done = 0;
      onProgress?.({ phase: 'export', done, total, unit });
      const results = mapInOrder(parts, 2 * executor.slots, signal, async (part) => {
        const result = await executor.run('renderPart', { source, writer, part });
        onProgress?.({ phase: 'export', done: (done += measure.sizeOf(part)), total, unit });
        return result;
      });
      return freeingEach(results);
    },
  });
  const exported: ExportResult[] = [];
  try {
    for (const target of targets) {
      throwIfInterrupted(signal);
      requireWritable(target.path);
      await requireExpendable(target.path, store, [job, readManifest(store)?.pending]);
      const { source: own, warnings } = await lessBase(store, stored, target.base);
      const base = own.difference?.base;
      if (typeof base === 'object') await requireExpendable(target.path, String(target.base), [base.job]);
      clearAbandonedDrafts(target.path);
      const moved =
        target.toCrs === undefined
          ? undefined
          : await (
              await import('../../surface/reprojected-facts.js')
            ).reprojectFacts(store, factsOf(own), target.toCrs);
      const source = moved ? { ...own, reprojected: moved.reprojected } : own;
      const written = await write(target, await workOn(target, source), signal);
      exported.push({
        ...written,
        ...(moved && { reprojection: moved.note }),
        warnings: [...warnings, ...(moved?.warnings ?? []), ...written.warnings],
      });
    }
    return exported;
  } finally {
    await own?.close();
  }
}

async function write({ path, writer, settings }: Target, work: Export, signal?: AbortSignal): Promise<ExportResult> {
  const { file } = work;
  try {
    const written = await writer.write(work, settings);
    throwIfInterrupted(signal);
    await file.commit();
    const slopeWarnings = writer.showsSlopes || showsSlopes(settings) ? work.facts.slopeWarnings : [];
    return { ...written, warnings: [...(written.warnings ?? []), ...slopeWarnings], bytes: file.length };
  } catch (error) {
    file.discard();
    throw explain(error, path);
  }
}

function showsSlopes({ layer, exaggeration }: Target['settings']): boolean {
  return ['hillshade', 'slope', 'aspect', 'curvature'].includes(layer) || exaggeration !== undefined;
}
