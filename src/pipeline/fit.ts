import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { explain, throwIfInterrupted } from '../errors.js';
import type { Crs } from '../geometry/crs.js';
import type { Input } from '../input/input.js';
import { openInputs, type FitInput } from '../input/open.js';
import { methodNamed } from '../methods/index.js';
import { draftFolder, MANIFEST, spillFolder, WORK, workFolder } from '../store/layout.js';
import type { FinishedJob, PendingJob } from '../store/manifest.js';
import { changesBetween } from '../store/request.js';
import { writeCatalogue } from '../store/spill.js';
import { changed, inspectStore, StoreWriter } from '../store/writer.js';
import { chooseResources } from './budget.js';
import { threadExecutor } from './executor.js';
import { checksumOfStreams, ingest, READ_STAGE } from './ingest.js';
import { Job } from './job.js';
import { makePlan, takeCensus, type Plan } from './plan.js';
import type { OnProgress } from './progress.js';
import { describeRequest, resolveCrs, type JobOptions } from './request.js';
import { binLevels, fitLevels } from './stages.js';
import { takeSurvey } from './survey.js';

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

interface Order {
  inputs: Input[];
  crs: Crs | null;
  warnings: string[];
  options: JobOptions;
  run: RunOptions;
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
  chooseResources({ ...run, tileCells: options.tileCells });
  const { finished, pending } = inspectStore(store, overwrite);
  const { inputs, warnings } = await openInputs(given, options, [MANIFEST, WORK]);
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
    const job = await writer.begin(request, overwrite, !overwrite || inputs.every(({ file }) => file));
    return await complete(writer, job, { inputs, crs, warnings, options, run });
  } finally {
    await writer.ledger.close();
  }
}

async function tidy(store: string): Promise<void> {
  const writer = await StoreWriter.lock(store);
  await writer.tidy().finally(() => writer.ledger.close());
}

async function requireSameStreams(store: string, inputs: Input[], before: number, signal?: AbortSignal): Promise<void> {
  if ((await checksumOfStreams(inputs, signal)) === before) return;
  const streams = inputs.filter(({ file }) => !file).map(({ name }) => `${name} is not the same as before`);
  throw changed(store, streams);
}

async function complete(writer: StoreWriter, pending: PendingJob, order: Order): Promise<FitOutcome> {
  const { inputs, options, run } = order;
  let plan = await writer.ledger.result<Plan>('plan', 'whole');
  const plannedCells = plan && Math.max(...plan.fitting.map(({ tileCells }) => tileCells));
  const resources = chooseResources({ ...run, tileCells: plannedCells ?? options.tileCells });
  const executor = threadExecutor(resources.workers);
  const place = { store: resolve(writer.store), id: pending.id };
  const job = new Job(place, writer.ledger, executor, run.signal, run.onProgress ?? (() => {}));
  let finished: FinishedJob;
  try {
    if (plan) {
      await requireSameStreams(writer.store, inputs, plan.survey.streamed, run.signal);
      job.tasks.reused += await writer.ledger.countDone(READ_STAGE);
    } else plan = await readAndPlan(job, order, resources.tileCells);
    const { survey, model } = plan;
    await writer.update({ ...pending, survey, model });
    await binLevels(job, plan);
    finished = { ...pending, survey, model, blocks: await fitLevels(job, plan) };
  } catch (thrown) {
    const error = explain(thrown, writer.store);
    await executor.close();
    // These inputs and options can never finish, and any others would start afresh.
    if (!plan && (error.code === 'input' || error.code === 'usage')) await writer.abandon();
    throw error;
  }
  await executor.close();
  await writer.finish(finished);
  return { finished, tasks: job.tasks };
}

async function readAndPlan(job: Job, { inputs, crs, warnings, options }: Order, tileCells: number): Promise<Plan> {
  const { place } = job;
  const { survey, runs } = takeSurvey(inputs, await ingest(job, inputs), { classes: options.classes, crs, warnings });
  await writeCatalogue(spillFolder(place), draftFolder(place.store), runs);
  const census = takeCensus(place, survey, runs);
  const model = methodNamed(options.method).plan(census, options);
  const plan = makePlan(survey, census, model, tileCells, options.tileCells !== undefined);
  await job.ledger.commit('plan', 'whole', plan);
  return plan;
}
