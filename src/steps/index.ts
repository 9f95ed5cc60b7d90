import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Crs } from '../crs/crs.js';
import { methodNamed } from '../methods/index.js';
import { takeSurvey } from '../readers/account.js';
import type { Input } from '../readers/input.js';
import { sentinelWarnings } from '../readers/screen.js';
import type { FinishedJob, PendingJob, Request, Survey } from '../store/job.js';
import { draftFolder, spillFolder } from '../store/layout.js';
import { writeCatalogue } from '../store/spill.js';
import { clipEdges } from './assess/clip.js';
import { assess, findFootprint } from './assess/index.js';
import { removeBlunders } from './filter/index.js';
import { binLevels, fitLevels } from './fit/bin.js';
import { runPasses } from './fit/index.js';
import { makePlan, requireSaneCell, requireSpace, type Plan } from './fit/plan.js';
import { ingest, READ_STAGE, requireSameStreams } from './ingest/index.js';
import { reframeRuns } from './ingest/reframe.js';
import { pointStatsOf } from './ingest/stats.js';
import type { Job } from './job.js';
import { requireUnchanged, type JobOptions } from './request.js';
import { trialsFor, tuneModel } from './tune/index.js';

/** A job's inputs, opened and checked. */
export interface Order {
  inputs: Input[];
  crs: Crs | null;
  warnings: string[];
  options: JobOptions;
}

/** A fit from start to finish. Run again, it takes the same steps, and finds each finished task in the ledger. */
export async function runSteps(
  first: Job,
  pending: PendingJob,
  order: Order,
  note: (pending: PendingJob) => Promise<void>,
): Promise<FinishedJob> {
  const { options } = order;
  const tiling = { cells: pending.tileCells, isExact: options.tileCells !== undefined };
  const read = await readInputs(first, pending.request, order);
  const clip = options.clip && (await clipEdges(options.clip, read));
  await note({ ...pending, survey: read });
  const { job, survey } = options.clean ? await removeBlunders(first, read, tiling) : { job: first, survey: read };

  const stats = await pointStatsOf(job, options.maxGap);
  if (options.cell) requireSaneCell(stats, options.cell, job.folders.store);
  const validate = trialsFor(job, stats, options);
  const scored = await tuneModel(job, stats, options, validate);
  const chosen = scored.model;
  await note({ ...pending, survey, model: chosen });
  const plan = makePlan(stats, chosen, tiling);
  // A resumed job already has some of the room that it needs.
  if (!pending.model) requireSpace(plan, job.folders.store);
  await binLevels(job, plan);
  const outlining = options.maxGap === undefined ? findFootprint(job, stats, plan) : undefined;
  const outlined = Promise.allSettled([outlining]);
  const fitted = await fitSurface(job, plan, tiling.cells).catch(async (error: unknown) => {
    await outlined;
    throw error;
  });
  // A trial that decides nothing is left until now, when a worker is often idle.
  const judging = scored.isUntried ? validate(chosen) : Promise.resolve(scored);
  const gaps = { maxGap: options.maxGap ?? ('auto' as const), clip, outlining };
  const assessing = assess(job, stats, { ...plan, model: fitted.model }, survey.frame, gaps);
  await Promise.allSettled([judging, assessing]);
  const [{ coverage, display, ...agreement }, { crossValidation }] = [await assessing, await judging];
  return { ...pending, survey, ...fitted, coverage, display, quality: { crossValidation, ...agreement } };
}

async function fitSurface(job: Job, plan: Plan, tileCells: number) {
  const method = methodNamed(plan.model.method);
  return 'passes' in method
    ? runPasses(job, method, plan, tileCells)
    : { model: plan.model, ...(await fitLevels(job, plan)) };
}

export async function readInputs(
  job: Job,
  request: Request,
  { inputs, crs, warnings, options }: Order,
): Promise<Survey> {
  const { folders, ledger } = job;
  const known = await ledger.result<Survey>('plan', 'survey');
  if (known) {
    await requireSameStreams(folders.store, inputs, known.streamed, job.signal);
    const reframed = await ledger.countDone('reframe');
    // Runs are sampled before they are reframed.
    job.tasks.reused += (await ledger.countDone(READ_STAGE)) + reframed + (reframed > 0 ? 1 : 0);
    return known;
  }
  const ingested = await ingest(job, inputs, options).finally(() => requireUnchanged(folders.store, inputs, request));
  const read = takeSurvey(inputs, ingested, { classes: options.classes, crs, warnings });
  const { survey, runs } = await reframeRuns(job, inputs, read.survey, read.runs, options.keepStrays ?? false);
  survey.warnings.push(...sentinelWarnings(survey.zRange, options));
  await writeCatalogue(spillFolder(folders), draftFolder(folders.store), runs);
  await ledger.commit('plan', 'survey', survey);
  const kept = new Set(runs);
  for (const run of read.runs) if (!kept.has(run)) rmSync(join(spillFolder(folders), run.name));
  return survey;
}
