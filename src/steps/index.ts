import { limitWarnings } from '../constraints/options.js';
import { allOf } from '../core/promises.js';
import { filterIn } from '../filters/index.js';
import type { FinishedJob, PendingJob } from '../store/job.js';
import { coverageOf, findFootprint, shapingOf } from './assess/coverage.js';
import { assess } from './assess/index.js';
import { crease } from './crease/index.js';
import { filterPoints } from './filter/index.js';
import { binLevels } from './fit/bin.js';
import { fitSurface } from './fit/index.js';
import { makePlan, requireSaneCell, requireSpace } from './fit/plan.js';
import { ingest } from './ingest/index.js';
import type { Job } from './job.js';
import { prepare } from './prepare/index.js';
import { shapesInPlane } from './prepare/shapes.js';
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
  const shapes = await shapesInPlane(options, read);
  await note({ ...pending, survey: read });
  const filter = filterIn(options);
  const filtered = filter ? await filterPoints(first, filter, read, tiling) : { job: first, survey: read };
  const survey = {
    ...filtered.survey,
    warnings: [...read.warnings, ...shapes.warnings, ...limitWarnings(filtered.survey.zRange, options)],
  };
  const prepared = await prepare(filtered.job, opened, shapes.breaklines);

  const { job, stats } = prepared;
  if (options.cell) requireSaneCell(stats, options.cell, job.folders.store);
  const validate = trialsFor(job, stats, options);
  const scored = await tuneModel(job, stats, options, validate);
  const chosen = scored.model;
  await note({ ...pending, survey, model: chosen });
  const plan = makePlan(stats, chosen, tiling);
  // A resumed job already has some of the space that it needs.
  if (!pending.model) requireSpace(plan, job.folders.store);
  await binLevels(job, plan);
  const outlining = options.maxGap === undefined ? findFootprint(prepared, plan, shapes.water) : undefined;
  outlining?.catch(() => {});
  const fitting = fitSurface(job, plan).then(async (fitted) => ({
    fitted,
    files: await crease(prepared, fitted.model, shapes),
  }));
  // A failure waits for the footprint, so that no task is left running.
  const { fitted, files } = await fitting.catch(async () => (await allOf([fitting, outlining]))[0]);
  // A trial that decides nothing is left until now, when a worker is often idle.
  const judging = scored.isUntried ? validate(chosen) : Promise.resolve(scored);
  const shaping = shapingOf(prepared, scored, options, files);
  const coverage = await coverageOf(prepared, plan, survey.frame, options.maxGap ?? 'auto', shapes.clip);
  const assessing = assess(prepared, { model: fitted.model, coverage, shaping, survey }, outlining, judging);
  const [assessed] = await allOf([assessing, judging]);
  return { ...pending, survey, ...fitted, coverage, ...assessed };
}
