import type { ResidualFilter } from '../../filters/filter.js';
import type { FilterChoice } from '../../filters/index.js';
import { pointsIn } from '../../store/run.js';
import { binLevels } from '../fit/bin.js';
import { fitSurface } from '../fit/index.js';
import { makePlan, type Tiling } from '../fit/plan.js';
import { pointStatsOf } from '../ingest/stats.js';
import type { Job } from '../job.js';
import { forEachQuadrant } from '../quadrants/index.js';
import type { Filtered } from './filtered.js';

/** Fits the filter's reference surface, and then judges the points by it. */
export async function filterByResiduals(
  whole: Job,
  filter: ResidualFilter,
  choice: FilterChoice,
  tiling: Tiling,
): Promise<Filtered[]> {
  const reference = whole.variant(
    'reference',
    (progress) => progress.phase === 'fit' && whole.report({ ...progress, phase: 'rough' }),
  );
  const stats = await pointStatsOf(whole);
  const model = filter.reference(stats);
  const plan = makePlan(stats, model, tiling);
  await binLevels(reference, plan);
  await fitSurface(reference, plan);

  const settings = { choice, model, columns: stats.sample.columns, zRange: stats.zRange };
  const results = await forEachQuadrant<Filtered>(
    whole.variant('reference'),
    'clean',
    stats,
    (task) => whole.executor.run('filter', { ...task, ...settings }),
    ({ kept, rejected }) => pointsIn(kept) + pointsIn(rejected),
  );
  return results.map(([, result]) => result);
}
