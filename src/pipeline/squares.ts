import { countOf } from '../geometry/points.js';
import { quartersOf, rootOver, squaresSharing, type Square } from '../geometry/squares.js';
import type { Census } from '../methods/method.js';
import { forEachAtOnce } from './concurrency.js';
import type { Job } from './job.js';
import type { CROWDED, SquareTask } from './tasks/squares.js';

const AIMED_POINTS = 240_000;

/** Runs a task on squares that cover the points, splitting those that prove crowded. The results have a fixed order. */
export async function forEachSquare<Result extends object>(
  job: Job,
  phase: 'clean' | 'assess',
  census: Census,
  run: (task: SquareTask) => Promise<Result | typeof CROWDED>,
  pointsIn: (result: Result) => number,
): Promise<[Square, Result][]> {
  const root = rootOver(census.bounds);
  const total = census.count;
  const finished: [Square, Result][] = [];
  let squares = squaresSharing(root, census.sample, Math.max((AIMED_POINTS * countOf(census.sample)) / total, 1));
  let done = 0;
  job.report({ phase, done, total, unit: 'points' });
  while (squares.length > 0) {
    const crowded: Square[] = [];
    await forEachAtOnce(squares, job.executor.slots, job.signal, async (square) => {
      const result = await job.once(phase, square.join('_'), () => run({ place: job.place, root, square }));
      if ('isCrowded' in result) crowded.push(square);
      else {
        finished.push([square, result]);
        job.report({ phase, done: (done += pointsIn(result)), total, unit: 'points' });
      }
    });
    squares = crowded.flatMap(quartersOf);
  }
  return finished.sort(([a], [b]) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]);
}
