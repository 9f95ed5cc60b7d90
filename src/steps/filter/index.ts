// Davydov and Zeilfelder's procedure for raw soundings (section 6.6): fit coarsely, and reject what lies far off.
import { mkdirSync } from 'node:fs';
import { roughModel } from '../../methods/pyramid/model.js';
import type { Run } from '../../store/formats/packs.js';
import type { Survey } from '../../store/job.js';
import { draftFolder, rejectedFolder, spillFolder } from '../../store/layout.js';
import { writeCatalogue } from '../../store/spill.js';
import { binLevels, fitLevels } from '../fit/bin.js';
import { makePlan, type Tiling } from '../fit/plan.js';
import { extentOfSurvey } from '../ingest/reframe.js';
import { pointStatsOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import { forEachQuadrant } from '../quadrants/index.js';
import type { Cleaned } from './filter.task.js';

/** On exact data, a deviation under this share of the range of heights is no blunder, however it stands out. */
const LEAST_DEVIATION = 1e-4;

const pointsIn = (runs: Run[]): number => runs.reduce((sum, run) => sum + run.count, 0);

/** Spills the points again without their blunders, which the store keeps apart. Returns the job that reads them. */
export async function removeBlunders(
  whole: Job,
  survey: Survey,
  tiling: Tiling,
): Promise<{ job: Job; survey: Survey }> {
  const rough = whole.variant(
    'reference',
    (progress) => progress.phase === 'fit' && whole.report({ ...progress, phase: 'rough' }),
  );
  const stats = await pointStatsOf(whole);
  const model = roughModel(stats);
  const plan = makePlan(stats, model, tiling);
  await binLevels(rough, plan);
  await fitLevels(rough, plan);

  const job = whole.variant('filtered');
  const { folders } = job;
  for (const folder of [spillFolder(folders), rejectedFolder(folders)]) mkdirSync(folder, { recursive: true });
  const settings = {
    model,
    stride: stats.sample.stride,
    leastDeviation: LEAST_DEVIATION * (stats.zRange[1] - stats.zRange[0]),
  };
  const results = await forEachQuadrant<Cleaned>(
    whole.variant('reference'),
    'clean',
    stats,
    (task) => job.executor.run('clean', { ...task, ...settings }),
    ({ kept, rejected }) => pointsIn(kept) + pointsIn(rejected),
  );
  const kept = results.flatMap(([, result]) => result.kept);
  const rejected = results.flatMap(([, result]) => result.rejected);
  await writeCatalogue(spillFolder(folders), draftFolder(folders.store), kept);
  await writeCatalogue(rejectedFolder(folders), draftFolder(folders.store), rejected);

  const skipped = { ...survey.points.skipped, ...(rejected.length > 0 && { blunder: pointsIn(rejected) }) };
  return {
    job,
    survey: {
      ...survey,
      points: { ...survey.points, used: pointsIn(kept), skipped },
      ...extentOfSurvey(kept, survey.frame),
    },
  };
}
