import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain, TilefitError, throwIfInterrupted } from '../errors.js';
import { openInputs, type FitInput } from '../input/open.js';
import { STORE_MARKS, workFolder } from '../store/layout.js';
import type { FinishedJob, PendingJob } from '../store/manifest.js';
import { changesBetween } from '../store/request.js';
import { verify } from '../store/verify.js';
import { changed, inspectStore, StoreWriter } from '../store/writer.js';
import { chooseResources } from './budget.js';
import { threadExecutor } from './executor.js';
import { requireSameStreams } from './ingest.js';
import { Job } from './job.js';
import type { OnProgress } from './progress.js';
import { describeRequest, requireEffect, resolveCrs, type JobOptions } from './request.js';
import { runSteps, type Order } from './steps.js';

/** How to run a job. None of it affects the surface. */
export interface RunOptions {
  workers?: number;
  memory?: number;
  overwrite?: boolean;
  signal?: AbortSignal;
  onProgress?: OnProgress;
}

export interface FitOutcome {
  finished: FinishedJob;
  tasks: Job['tasks'];
  /** The store was damaged, and has been fitted again. */
  isRepair: boolean;
}

/** Starts, resumes or recognises a job. Whatever can be refused is refused before the store is touched. */
export async function runFit(
  given: FitInput,
  store: string,
  options: JobOptions,
  run: RunOptions,
): Promise<FitOutcome> {
  const { overwrite = false, signal } = run;
  throwIfInterrupted(signal);
  const { finished, pending } = inspectStore(store);
  const { inputs, warnings } = await openInputs(given, options, STORE_MARKS);
  requireEffect(inputs, options);
  const isWeighted = options.columns?.length === 4 || inputs[0].kind === 'batches';
  const { tileCells } = chooseResources({ ...run, isWeighted, tileCells: options.tileCells });
  const request = describeRequest(store, inputs, options);
  const crs = await resolveCrs(inputs, options);
  warnings.push(...inputs.flatMap((input) => input.warnings));

  const isAsked = (job: PendingJob | undefined): boolean => !!job && changesBetween(job.request, request).length === 0;
  let isRepair = false;
  if (finished && !overwrite && !isAsked(pending)) {
    if (!isAsked(finished)) throw changed(store, changesBetween(finished.request, request));
    isRepair = (await verify(store, finished, signal)).damage.length > 0;
    if (!isRepair) {
      await requireSameStreams(store, inputs, finished.survey.streamed, signal);
      // Leftovers are harmless, so a store that is busy or read-only may keep them.
      if (!pending && existsSync(workFolder(store))) await tidy(store).catch(() => {});
      return { finished, tasks: { run: 0, reused: 0 }, isRepair };
    }
  }

  const areFiles = inputs.every(({ file }) => file);
  const attempt = async (replaces: boolean): Promise<FitOutcome> => {
    const writer = await StoreWriter.lock(store);
    try {
      // A stream cannot be compared until it is too late to start again.
      const job = await writer.begin({ request, tileCells }, replaces, !replaces || areFiles);
      const { workers } = chooseResources({ ...run, isWeighted, tileCells: job.tileCells });
      return { ...(await complete(writer, job, { inputs, crs, warnings, options }, { ...run, workers })), isRepair };
    } finally {
      await writer.ledger.close();
    }
  };
  return attempt(overwrite || isRepair).catch((error: TilefitError) => {
    // What an earlier run left was damaged, and has been dropped.
    if (error.code !== 'damaged' || !pending || !areFiles) throw error;
    isRepair = true;
    return attempt(true);
  });
}

async function tidy(store: string): Promise<void> {
  const writer = await StoreWriter.lock(store);
  await writer.tidy().finally(() => writer.ledger.close());
}

async function complete(writer: StoreWriter, pending: PendingJob, order: Order, run: RunOptions) {
  const executor = threadExecutor(run.workers!);
  const place = { store: resolve(writer.store), id: pending.id };
  const job = new Job(place, writer.ledger, executor, run.signal, run.onProgress ?? (() => {}));
  let finished: FinishedJob;
  try {
    finished = await runSteps(job, pending, order, (soFar) => writer.update(soFar)).finally(() => executor.close());
    const damage = job.tasks.reused > 0 && (await verify(writer.store, finished, run.signal)).damage.at(0);
    if (damage) throw new TilefitError('damaged', damage);
  } catch (thrown) {
    const error = explain(thrown, writer.store);
    // Such a job can never finish, and the next should start afresh.
    if (['input', 'usage', 'damaged'].includes(error.code)) await writer.abandon();
    throw error;
  }
  await writer.finish(finished);
  return { finished, tasks: job.tasks };
}
