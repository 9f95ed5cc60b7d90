import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { explain, throwIfInterrupted, TilefitError } from '../../core/errors.js';
import { threadExecutor, type Executor } from '../../engine/executor.js';
import { degreesWarnings } from '../../readers/check-crs.js';
import type { FinishedJob } from '../../store/job.js';
import { readManifest } from '../../store/manifest.js';
import { AtomicFile, clearAbandonedDrafts } from '../../system/files.js';
import type { Target } from '../../writers/choose.js';
import { Export, type Written } from '../../writers/writer.js';
import { chooseResources } from '../budget.js';
import type { RunOptions } from '../run.js';
import { requireExpendable } from './target.js';

export interface Exported extends Written {
  warnings: string[];
  bytes: number;
}

/** Writes the files in turn, on one set of threads: the `warm` ones of the fit that has just ended, or else its own. */
export async function runExports(
  store: string,
  job: FinishedJob,
  targets: Target[],
  { signal, onProgress, workers: askedWorkers, memory }: RunOptions,
  warm?: Executor,
): Promise<Exported[]> {
  const { workers } = chooseResources({ workers: askedWorkers, memory, tileCells: 16 });
  let own: Executor | undefined;
  const run = { signal, onProgress, executor: () => warm ?? (own ??= threadExecutor(workers)) };
  const exported: Exported[] = [];
  try {
    for (const target of targets) {
      throwIfInterrupted(signal);
      requireWritable(target.path);
      await requireExpendable(target.path, store, [job, readManifest(store)?.pending]);
      clearAbandonedDrafts(target.path);
      exported.push(await write(target, new Export(resolve(store), job, new AtomicFile(target.path), run), signal));
    }
    return exported;
  } finally {
    await own?.close();
  }
}

async function write({ path, format, settings }: Target, work: Export, signal?: AbortSignal): Promise<Exported> {
  const { file } = work;
  try {
    const written = await format.write(work, settings);
    throwIfInterrupted(signal);
    await file.commit();
    const crsWarnings = showsSlopes(path, settings) ? degreesWarnings(work.job.survey) : [];
    return { ...written, warnings: [...(written.warnings ?? []), ...crsWarnings], bytes: file.length };
  } catch (error) {
    file.discard();
    throw explain(error, path);
  }
}

function showsSlopes(path: string, { layer, exaggeration }: Target['settings']): boolean {
  return (
    ['hillshade', 'slope', 'aspect', 'curvature'].includes(layer) || exaggeration !== undefined || /\.glb$/i.test(path)
  );
}

/** `store` is a folder that is about to be made. */
export function requireWritable(path: string, store?: string): void {
  const isInStore = store !== undefined && resolve(dirname(path)) === resolve(store);
  if (!isInStore && !statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory()) {
    throw new TilefitError('system', `${path}: the folder ${dirname(path)} does not exist. Make it first.`);
  }
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new TilefitError('system', `${path} exists and is not a plain file. Choose another name.`);
  }
}
