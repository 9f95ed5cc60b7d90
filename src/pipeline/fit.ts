import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain, throwIfInterrupted } from '../errors.js';
import { openInputs, type FitInput } from '../input/open.js';
import { STORE_MARKS, workFolder } from '../store/layout.js';
import type { FinishedJob, PendingJob } from '../store/manifest.js';
import { changesBetween } from '../store/request.js';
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
  const { finished, pending } = inspectStore(store, overwrite);
  const { inputs, warnings } = await openInputs(given, options, STORE_MARKS);
  requireEffect(inputs, options);
  const isWeighted = options.columns?.length === 4 || inputs[0].kind === 'batches';
  const { tileCells } = chooseResources({ ...run, isWeighted, tileCells: options.tileCells });
  const request = describeRequest(store, inputs, options);
  const crs = await resolveCrs(inputs, options.crs);
  warnings.push(...inputs.flatMap((input) => input.warnings));

  const isAsked = (job: PendingJob | undefined): boolean => !!job && changesBetween(job.request, request).length === 0;
  if (finished && !overwrite && !isAsked(pending)) {
    if (!isAsked(finished)) throw changed(store, changesBetween(finished.request, request));
    await requireSameStreams(store, inputs, finished.survey.streamed, signal);
    // Leftovers are harmless, so a store that is busy or read-only may keep them.
    if (!pending && existsSync(workFolder(store))) await tidy(store).catch(() => {});
    return { finished, tasks: { run: 0, reused: 0 } };
  }

  const writer = await StoreWriter.lock(store);
  try {
    // A stream cannot be compared until it is too late to start again.
    const job = await writer.begin({ request, tileCells }, overwrite, !overwrite || inputs.every(({ file }) => file));
    const { workers } = chooseResources({ ...run, isWeighted, tileCells: job.tileCells });
    return await complete(writer, job, { inputs, crs, warnings, options }, { ...run, workers });
  } finally {
    await writer.ledger.close();
  }
}

async function tidy(store: string): Promise<void> {
  const writer = await StoreWriter.lock(store);
  await writer.tidy().finally(() => writer.ledger.close());
}

async function complete(writer: StoreWriter, pending: PendingJob, order: Order, run: RunOptions): Promise<FitOutcome> {
  const executor = threadExecutor(run.workers!);
  const place = { store: resolve(writer.store), id: pending.id };
  const job = new Job(place, writer.ledger, executor, run.signal, run.onProgress ?? (() => {}));
  let finished: FinishedJob;
  try {
    finished = await runSteps(job, pending, order, (soFar) => writer.update(soFar)).finally(() => executor.close());
  } catch (thrown) {
    const error = explain(thrown, writer.store);
    // These inputs and options can never finish, and any others would start afresh.
    if (error.code === 'input' || error.code === 'usage') await writer.abandon();
    throw error;
  }
  await writer.finish(finished);
  return { finished, tasks: job.tasks };
}
