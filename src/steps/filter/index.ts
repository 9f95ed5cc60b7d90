// The step between reading and tuning, for a job with a filter.
import { mkdirSync } from 'node:fs';
import { sumOver } from '../../core/numbers.js';
import { brief } from '../../core/words.js';
import { loadFilter, type FilterChoice } from '../../filters/index.js';
import type { ShapingFile, Survey } from '../../store/job.js';
import { draftFolder, rejectedFolder, spillFolder } from '../../store/layout.js';
import { pointsIn } from '../../store/run.js';
import { writeCatalogue } from '../../store/spill.js';
import type { Tiling } from '../fit/plan.js';
import { extentOfSurvey } from '../ingest/reframe.js';
import type { Job } from '../job.js';
import type { Detail } from '../tune/index.js';
import { filterByGrid } from './grid.js';
import { filterByResiduals } from './residuals.js';

export interface FilteredJob {
  job: Job;
  survey: Survey;
  /** What it wrote that shapes the surface. */
  files?: ShapingFile[];
  detail?: Detail;
}

/** Spills the points again without those that the filter rejects, which the store keeps apart. Returns the job that reads them. */
export async function filterPoints(
  whole: Job,
  choice: FilterChoice,
  survey: Survey,
  tiling: Tiling,
): Promise<FilteredJob> {
  const job = whole.variant('filtered');
  const { folders } = job;
  for (const folder of [spillFolder(folders), rejectedFolder(folders)]) mkdirSync(folder, { recursive: true });
  const filter = await loadFilter(choice);
  const { results, ...shaping } =
    'layOut' in filter
      ? await filterByGrid(whole, filter, choice, survey)
      : { results: await filterByResiduals(whole, filter, choice, tiling) };
  const kept = results.flatMap((result) => result.kept);
  const rejected = results.flatMap((result) => result.rejected);
  await writeCatalogue(spillFolder(folders), draftFolder(folders.store), kept);
  await writeCatalogue(rejectedFolder(folders), draftFolder(folders.store), rejected);

  const skipped = { ...survey.points.skipped };
  for (const reason of Object.keys(results[0].skipped)) {
    const count = sumOver(results, (result) => result.skipped[reason]);
    if (count > 0) skipped[reason] = count;
  }
  return {
    job,
    ...shaping,
    survey: {
      ...survey,
      points: { ...survey.points, used: pointsIn(kept), skipped },
      ...extentOfSurvey(kept, survey.frame),
      warnings: [...survey.warnings, ...shareWarnings(choice, pointsIn(kept) / survey.points.used)],
    },
  };
}

/** Even dense forest lets more pulses than this through to the ground. */
const LEAST_SHARE = 0.02;

function shareWarnings({ name }: FilterChoice, share: number): string[] {
  if (share >= LEAST_SHARE || name !== 'ground') return [];
  return [
    `--ground kept only ${brief(100 * share)}% of the points. It needs a cloud that covers the ground, not tracks or contours, and the right units.`,
  ];
}
