import { allOf } from '../core/promises.js';
import { filterIn } from '../filters/index.js';
import type { FinishedJob, PendingJob } from '../store/job.js';
import { clipEdges } from './assess/clip.js';
import { assess, findFootprint } from './assess/index.js';
import { filterPoints } from './filter/index.js';
import { binLevels } from './fit/bin.js';
import { fitSurface } from './fit/index.js';
import { makePlan, requireSaneCell, requireSpace } from './fit/plan.js';
import { ingest } from './ingest/index.js';
import { pointStatsOf } from './ingest/stats.js';
import type { Job } from './job.js';
import type { OpenedRequest } from './request.js';
import { trialsFor, tuneModel } from './tune/index.js';

/** A fit from start to finish. Run again, it takes the same steps, and finds each finished task in the ledger. */
export async function runSteps(
  first: Job,
  pending: PendingJob,
  opened: OpenedRequest,
  note: (pending: PendingJob) => Promise<void>,
): Promise<FinishedJob> {
  const { options } = opened;
  const tiling = { cells: pending.tileCells, isExact: options.tileCells !== undefined };
  const read = await ingest(first, pending.request, opened);
  const clip = options.clip && (await clipEdges(options.clip, read));
  await note({ ...pending, survey: read });
  const filter = filterIn(options);
  const { job, survey } = filter ? await filterPoints(first, filter, read, tiling) : { job: first, survey: read };

  const stats = await pointStatsOf(job, options.maxGap);
  if (options.cell) requireSaneCell(stats, options.cell, job.folders.store);
  const validate = trialsFor(job, stats, options);
  const scored = await tuneModel(job, stats, options, validate);
  const chosen = scored.model;
  await note({ ...pending, survey, model: chosen });
  const plan = makePlan(stats, chosen, tiling);
  // A resumed job already has some of the space that it needs.
  if (!pending.model) requireSpace(plan, job.folders.store);
  await binLevels(job, plan);
  const outlining = options.maxGap === undefined ? findFootprint(job, stats, plan) : undefined;
  outlining?.catch(() => {});
  const fitting = fitSurface(job, plan);
  // A failure waits for the footprint, so that no task is left running.
  const fitted = await fitting.catch(async () => (await allOf([fitting, outlining]))[0]);
  // A trial that decides nothing is left until now, when a worker is often idle.
  const judging = scored.isUntried ? validate(chosen) : Promise.resolve(scored);
  const gaps = { maxGap: options.maxGap ?? ('auto' as const), clip, outlining };
  const assessing = assess(job, stats, { ...plan, model: fitted.model }, survey.frame, gaps);
  const [{ coverage, display, ...agreement }, { crossValidation }] = await allOf([assessing, judging]);
  return { ...pending, survey, ...fitted, coverage, display, quality: { crossValidation, ...agreement } };
}
