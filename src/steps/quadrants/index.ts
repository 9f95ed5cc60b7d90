import { countOf } from '../../core/points.js';
import type { PointStats } from '../../methods/model.js';
import { childrenOf, quadrantsSharing, rootOver, type Quadrant } from '../../spatial/quadtree.js';
import type { Job } from '../job.js';
import type { CROWDED, QuadrantTask } from './load.js';

const AIMED_POINTS = 240_000;

/** Runs a task on quadrants that cover the points, splitting those that prove crowded. The results have a fixed order. */
export async function forEachQuadrant<Result extends object>(
  job: Job,
  phase: 'clean' | 'assess',
  stats: PointStats,
  run: (task: QuadrantTask) => Promise<Result | typeof CROWDED>,
  pointsIn: (result: Result) => number,
): Promise<[Quadrant, Result][]> {
  const root = rootOver(stats.bounds);
  const total = stats.count;
  const finished: [Quadrant, Result][] = [];
  let quadrants = quadrantsSharing(root, stats.sample, Math.max((AIMED_POINTS * countOf(stats.sample)) / total, 1));
  let done = 0;
  job.report({ phase, done, total, unit: 'points' });
  while (quadrants.length > 0) {
    const crowded: Quadrant[] = [];
    await job.forEach(quadrants, async (quadrant) => {
      const result = await job.once(phase, quadrant.join('_'), () => run({ folders: job.folders, root, quadrant }));
      if ('isCrowded' in result) crowded.push(quadrant);
      else {
        finished.push([quadrant, result]);
        job.report({ phase, done: (done += pointsIn(result)), total, unit: 'points' });
      }
    });
    quadrants = crowded.flatMap(childrenOf);
  }
  return finished.sort(([a], [b]) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
}
