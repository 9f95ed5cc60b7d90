// The step between reading and tuning, for a job with a filter.
import { mkdirSync } from 'node:fs';
import { filterNamed, type FilterName } from '../../filters/index.js';
import type { Survey } from '../../store/job.js';
import { draftFolder, rejectedFolder, spillFolder } from '../../store/layout.js';
import { pointsIn } from '../../store/run.js';
import { writeCatalogue } from '../../store/spill.js';
import { binLevels } from '../fit/bin.js';
import { fitSurface } from '../fit/index.js';
import { makePlan, type Tiling } from '../fit/plan.js';
import { extentOfSurvey } from '../ingest/reframe.js';
import { pointStatsOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import { forEachQuadrant } from '../quadrants/index.js';
import type { Filtered } from './filter.task.js';

/** Spills the points again without those that the filter rejects, which the store keeps apart. Returns the job that reads them. */
export async function filterPoints(
  whole: Job,
  filter: FilterName,
  survey: Survey,
  tiling: Tiling,
): Promise<{ job: Job; survey: Survey }> {
  const reference = whole.variant(
    'reference',
    (progress) => progress.phase === 'fit' && whole.report({ ...progress, phase: 'rough' }),
  );
  const stats = await pointStatsOf(whole);
  const model = filterNamed(filter).reference(stats);
  const plan = makePlan(stats, model, tiling);
  await binLevels(reference, plan);
  await fitSurface(reference, plan);

  const job = whole.variant('filtered');
  const { folders } = job;
  for (const folder of [spillFolder(folders), rejectedFolder(folders)]) mkdirSync(folder, { recursive: true });
  const settings = { filter, model, columns: stats.sample.columns, zRange: stats.zRange };
  const results = await forEachQuadrant<Filtered>(
    whole.variant('reference'),
    'clean',
    stats,
    (task) => job.executor.run('filter', { ...task, ...settings }),
    ({ kept, rejected }) => pointsIn(kept) + pointsIn(rejected),
  );
  const kept = results.flatMap(([, result]) => result.kept);
  const rejected = results.flatMap(([, result]) => result.rejected);
  await writeCatalogue(spillFolder(folders), draftFolder(folders.store), kept);
  await writeCatalogue(rejectedFolder(folders), draftFolder(folders.store), rejected);

  const skipped = {
    ...survey.points.skipped,
    ...(rejected.length > 0 && { [filterNamed(filter).reason]: pointsIn(rejected) }),
  };
  return {
    job,
    survey: {
      ...survey,
      points: { ...survey.points, used: pointsIn(kept), skipped },
      ...extentOfSurvey(kept, survey.frame),
    },
  };
}
