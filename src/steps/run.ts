import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain, systemCode, throwIfInterrupted, TilefitError } from '../core/errors.js';
import type { OnProgress, Progress } from '../core/progress.js';
import { threadExecutor } from '../engine/executor.js';
import { methodNamed } from '../methods/index.js';
import { batchReader } from '../readers/batches.js';
import type { FitInput } from '../readers/open.js';
import type { FinishedJob, PendingJob } from '../store/job.js';
import { workFolder } from '../store/layout.js';
import { FORMAT_VERSION } from '../store/manifest.js';
import { changesBetween } from '../store/request.js';
import { verify } from '../store/verify.js';
import { changed, inspectStore, StoreWriter } from '../store/writer.js';
import { chooseResources } from './budget.js';
import { runExports, type ExportResult } from './export/index.js';
import { requireExpendable } from './export/target.js';
import { runSteps } from './index.js';
import { requireSameStreams } from './ingest/pieces.js';
import { Job } from './job.js';
import { Publisher } from './publisher.js';
import { describeRequest, inOrderOf, openRequest, type JobOptions, type OpenedRequest } from './request.js';
import type { RunOptions } from './run-options.js';
import type { StepExecutor } from './tasks.js';

export interface FitOutcome {
  finished: FinishedJob;
  tasks: Job['tasks'];
  /** What the user should know of this run, such as that it repaired the store. */
  notices: string[];
  exported: ExportResult[];
}

/** Starts, resumes or recognises a job. Whatever can be refused is refused before the store is touched. */
export async function runFit(
  given: FitInput,
  store: string,
  options: JobOptions,
  run: RunOptions,
): Promise<FitOutcome> {
  const { overwrite = false, signal, targets = [] } = run;
  throwIfInterrupted(signal);
  const { finished, pending } = inspectStore(store);
  const asked = await openRequest(given, options);
  const { inputs } = asked;
  const isWeighted = options.columns?.length === 4 || inputs[0].reader === batchReader.name;
  const holdsPoints = !methodNamed(options.method).readsBinMeans;
  const { tileCells } = chooseResources({ ...run, isWeighted, holdsPoints, tileCells: options.tileCells });
  const request = describeRequest(store, inputs, options);
  for (const { path } of targets) await requireExpendable(path, store, [{ request }]);

  const isAsked = (job: PendingJob | undefined): boolean => !!job && changesBetween(job.request, request).length === 0;
  let isRepair = false;
  if (finished && !overwrite && !isAsked(pending)) {
    if (!isAsked(finished)) throw changed(store, changesBetween(finished.request, request));
    isRepair = (await verify(store, finished, signal)).damage.length > 0;
    if (!isRepair) {
      await requireSameStreams(store, inputs, finished.survey.streamed, signal);
      // Leftovers are harmless, so a store that is busy or read-only may keep them.
      if (!pending && existsSync(workFolder(store))) await tidy(store).catch(() => {});
      return {
        finished,
        tasks: { run: 0, reused: 0 },
        notices: [],
        exported: await runExports(store, finished, targets, run),
      };
    }
  }

  const isOutdated = isAsked(pending) && pending!.formatVersion < FORMAT_VERSION;
  const areFiles = inputs.every(({ file }) => file);
  const attempt = async (replaces: boolean): Promise<FitOutcome> => {
    let latest: Progress = { phase: 'read', done: 0, unit: 'bytes' };
    const onProgress: OnProgress = (progress) => run.onProgress?.((latest = progress));
    const remote = await run.openExecutor?.((notice) => run.onProgress?.({ ...latest, notice }));
    let writer: StoreWriter | undefined;
    try {
      writer = await StoreWriter.lock(store);
      // A stream cannot be compared until it is too late to start again.
      const begin = () => writer!.begin({ request, tileCells }, replaces, !replaces || areFiles);
      const job = await begin()
        .catch(unlessInUse)
        .then((begun) => begun ?? begin());
      const executor =
        remote ??
        threadExecutor(chooseResources({ ...run, isWeighted, holdsPoints, tileCells: job.tileCells }).workers);
      const opened = { ...asked, inputs: inOrderOf(job.request, store, inputs) };
      const deliver = (done: FinishedJob) => runExports(store, done, targets, run, remote ? undefined : executor);
      const notices = [
        ...(isRepair ? [`${store} was damaged, and has been fitted again.`] : []),
        ...(isOutdated ? [`${store} held an unfinished job of an older tilefit, which was started again.`] : []),
      ];
      return { ...(await complete(writer, job, opened, executor, { signal, onProgress, deliver })), notices };
    } finally {
      await Promise.all([remote?.close(), writer?.ledger.close()]);
    }
  };
  return attempt(overwrite || isRepair || isOutdated).catch((error: TilefitError) => {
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

/** A queue's worker may still be in a task that nobody waits for, and write to a folder while it is being deleted. */
function unlessInUse(error: unknown): undefined {
  if (!['ENOTEMPTY', 'EBUSY'].includes(systemCode(error) ?? '')) throw error;
}

async function complete(
  writer: StoreWriter,
  pending: PendingJob,
  opened: OpenedRequest,
  executor: StepExecutor,
  run: { signal?: AbortSignal; onProgress: OnProgress; deliver: (finished: FinishedJob) => Promise<ExportResult[]> },
) {
  const folders = { store: resolve(writer.store), id: pending.id };
  const publisher = new Publisher(folders);
  const job = new Job(folders, writer.ledger, executor, run.signal, (progress) => {
    publisher.report(progress);
    run.onProgress(progress);
  });
  let finished: FinishedJob;
  try {
    finished = await runSteps(job, pending, opened, (soFar) => writer.update(soFar), publisher);
    const damage = job.tasks.reused > 0 && (await verify(writer.store, finished, run.signal)).damage.at(0);
    if (damage) throw new TilefitError('damaged', damage);
    publisher.stop(true);
  } catch (thrown) {
    publisher.stop(false);
    await executor.close();
    const error = explain(thrown, writer.store);
    // Such a job can never finish, and the next should start afresh.
    if (['input', 'usage', 'damaged'].includes(error.code)) await writer.abandon().catch(unlessInUse);
    throw error;
  }
  try {
    await writer.finish(finished);
    return { finished, tasks: job.tasks, exported: await run.deliver(finished) };
  } finally {
    // The threads hold the scratch files open until they end.
    await executor.close();
    await writer.leave().catch(unlessInUse);
  }
}
