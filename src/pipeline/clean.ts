// Davydov and Zeilfelder's procedure for raw soundings (section 6.6): fit coarsely, and reject what lies far off.
import { mkdirSync } from 'node:fs';
import { roughModel } from '../methods/pyramid/model.js';
import { draftFolder, rejectedFolder, spillFolder } from '../store/layout.js';
import type { Survey } from '../store/manifest.js';
import type { Run } from '../store/run.js';
import { writeCatalogue } from '../store/spill.js';
import { takeCensus } from './census.js';
import type { Job } from './job.js';
import { makePlan, type Tiling } from './plan.js';
import { extentOfSurvey } from './reframe.js';
import { forEachSquare } from './squares.js';
import { binLevels, fitLevels } from './stages.js';
import type { Cleaned } from './tasks/clean.js';

/** On exact data, a deviation under this share of the range of heights is no blunder, however it stands out. */
const LEAST_DEVIATION = 1e-4;

const pointsIn = (runs: Run[]): number => runs.reduce((sum, run) => sum + run.count, 0);

/** Spills the points again without their blunders, which the store keeps apart. Returns the job that reads them. */
export async function removeBlunders(
  whole: Job,
  survey: Survey,
  tiling: Tiling,
): Promise<{ job: Job; survey: Survey }> {
  const rough = whole.inPass(
    'rough',
    (progress) => progress.phase === 'fit' && whole.report({ ...progress, phase: 'rough' }),
  );
  const census = await takeCensus(whole);
  const model = roughModel(census);
  const plan = makePlan(census, model, tiling);
  await binLevels(rough, plan);
  await fitLevels(rough, plan);

  const job = whole.inPass('cleaned');
  const { place } = job;
  for (const folder of [spillFolder(place), rejectedFolder(place)]) mkdirSync(folder, { recursive: true });
  const settings = {
    model,
    stride: census.sample.stride,
    leastDeviation: LEAST_DEVIATION * (census.zRange[1] - census.zRange[0]),
  };
  const results = await forEachSquare<Cleaned>(
    whole.inPass('rough'),
    'clean',
    census,
    (task) => job.executor.run('clean', { ...task, ...settings }),
    ({ kept, rejected }) => pointsIn(kept) + pointsIn(rejected),
  );
  const kept = results.flatMap(([, result]) => result.kept);
  const rejected = results.flatMap(([, result]) => result.rejected);
  await writeCatalogue(spillFolder(place), draftFolder(place.store), kept);
  await writeCatalogue(rejectedFolder(place), draftFolder(place.store), rejected);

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
