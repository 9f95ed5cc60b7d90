import { mkdirSync } from 'node:fs';
import { limitWarnings } from '../constraints/options.js';
import { allOf } from '../core/promises.js';
import { filterIn } from '../filters/index.js';
import type { FinishedJob, PendingJob } from '../store/job.js';
import { surfaceFolder } from '../store/layout.js';
import { coverageOf, findFootprint, shapingOf } from './assess/coverage.js';
import { assess } from './assess/index.js';
import { crease } from './crease/index.js';
import { filterPoints, type FilteredJob } from './filter/index.js';
import { binLevels } from './fit/bin.js';
import { fitSurface } from './fit/index.js';
import { makePlan, requireSaneCell, requireSpace } from './fit/plan.js';
import { ingest } from './ingest/index.js';
import { pointStatsOf } from './ingest/stats.js';
import type { Job } from './job.js';
import { prepare } from './prepare/index.js';
import { shapesInPlane } from './prepare/shapes.js';
import type { Publisher } from './publisher.js';
import type { OpenedRequest } from './request.js';
import { tuneFor } from './tune/index.js';

/** A fit from start to finish. Run again, it takes the same steps, and finds each finished task in the ledger. */
export async function runSteps(
  first: Job,
  pending: PendingJob,
  opened: OpenedRequest,
  note: (pending: PendingJob) => Promise<void>,
  publisher: Publisher,
): Promise<FinishedJob> {
  const { options } = opened;
  const tiling = { cells: pending.tileCells, isExact: options.tileCells !== undefined };
  const read = await ingest(first, pending.request, opened);
  const shapes = await shapesInPlane(options, read);
  await note({ ...pending, survey: read });
  publisher.showSample('read', read, await pointStatsOf(first));
  const filter = filterIn(options);
  const filtered: FilteredJob = filter ? await filterPoints(first, filter, read, tiling) : { job: first, survey: read };
  const survey = {
    ...filtered.survey,
    warnings: [...filtered.survey.warnings, ...shapes.warnings, ...limitWarnings(filtered.survey.zRange, options)],
  };
  const prepared = await prepare(filtered.job, opened, shapes.breaklines);
  if (filter) publisher.showSample('filtered', survey, prepared.own);

  const { job, stats } = prepared;
  if (options.cell) requireSaneCell(stats, options.cell, job.folders.store);
  const { scored, validate } = await tuneFor(job, stats, options, filtered.detail);
  const chosen = scored.model;
  await note({ ...pending, survey, model: chosen });
  const plan = makePlan(stats, chosen, tiling);
  // A resumed job already has some of the space that it needs.
  if (!pending.model) requireSpace(plan, job.folders.store);
  await binLevels(job, plan);
  mkdirSync(surfaceFolder(job.folders), { recursive: true });
  const coverage = await coverageOf(prepared, plan, survey.frame, options.maxGap ?? 'auto', shapes.clip);
  const outlining = options.maxGap === undefined ? findFootprint(prepared, plan, shapes.water) : undefined;
  const shown = { model: chosen, coverage, shaping: shapingOf(prepared, scored, options, []), hasFootprint: false };
  outlining?.then(() => (shown.hasFootprint = true)).catch(() => {});
  const fitting = fitSurface(job, plan, (level) => publisher.showLevels({ ...shown, level })).then(async (fitted) => ({
    fitted,
    files: [...(filtered.files ?? []), ...(await crease(prepared, fitted.model, shapes))],
  }));
  // A failure waits for the footprint, so that no task is left running.
  const { fitted, files } = await fitting.catch(async () => (await allOf([fitting, outlining]))[0]);
  // A trial that decides nothing is left until now, when a worker is often idle.
  const judging = scored.isUntried ? validate(chosen) : Promise.resolve(scored);
  const shaping = shapingOf(prepared, scored, options, files);
  publisher.showLevels({ ...shown, model: fitted.model, shaping, level: 0 }, true);
  const assessing = assess(prepared, { model: fitted.model, coverage, shaping, survey }, outlining, judging);
  const [assessed] = await allOf([assessing, judging]);
  return { ...pending, survey, ...fitted, coverage, ...assessed };
}
