import { PointList } from '../../core/point-list.js';
import { countOf, filter, type Points } from '../../core/points.js';
import { findBlunders } from '../../filters/blunders/judge.js';
import type { Model } from '../../methods/method.js';
import { membership } from '../../spatial/quadtree.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, rejectedFolder, spillFolder } from '../../store/layout.js';
import { writeRun, writeSampledRun } from '../../store/run.js';
import { sortIntoBuckets } from '../../wasm/runs/buckets.js';
import { CROWDED, loadQuadrant, type QuadrantTask } from '../quadrants/load.js';
import { fittedOf } from '../task-files.js';

export interface CleanTask extends QuadrantTask {
  /** The rough surface, which `folders` holds. */
  model: Model;
  stride: number;
  leastDeviation: number;
}

export interface Cleaned {
  kept: Run[];
  /** In place of a count, each rejected point has its residual from the rough surface. */
  rejected: Run[];
}

/** The share of a square's side within which points beyond it are neighbours too. */
const MARGIN = 1 / 64;
const GROUP_POINTS = 24;
const OVERFLOW_RUN_POINTS = 100_000;

/** Sorts a square's points into those to fit and the blunders. */
export async function clean(task: CleanTask): Promise<Cleaned | typeof CROWDED> {
  const { folders, root, quadrant, model, stride, leastDeviation } = task;
  const drafts = draftFolder(folders.store);
  const kept: Promise<Run>[] = [];
  const keep = (points: Points): void => {
    const name = `${quadrant.join('_')}-${kept.length}`;
    if (countOf(points) > 0)
      kept.push(writeSampledRun(spillFolder({ ...folders, variant: 'filtered' }), drafts, name, points));
  };
  const unjudged = new PointList(stride);
  const points = loadQuadrant(task, stride, MARGIN, (values, at) => {
    unjudged.add(values, at);
    if (unjudged.count < OVERFLOW_RUN_POINTS) return;
    keep(unjudged.points);
    unjudged.clear();
  });
  if (!points) return CROWDED;
  keep(unjudged.points);

  const { values } = points;
  const groups = sortIntoBuckets(points, GROUP_POINTS);
  const residuals = new Float64Array(countOf(points));
  fittedOf(folders, model).field.evaluate(points, 0, residuals);
  for (let i = 0; i < residuals.length; i++) residuals[i] = values[i * stride + 2] - residuals[i];
  const holds = membership(root, quadrant);
  const isOwn = (i: number): boolean => holds(values[i * stride], values[i * stride + 1]);
  const flags = findBlunders(points, residuals, groups, isOwn, leastDeviation);

  const blunders = new PointList(4);
  flags.forEach((flag, i) => flag && blunders.add([...values.subarray(i * stride, i * stride + 3), residuals[i]]));
  keep(filter(points, (i) => !flags[i] && isOwn(i)));
  const rejected =
    blunders.count > 0 ? [writeRun(rejectedFolder(folders), drafts, quadrant.join('_'), blunders.points)] : [];
  await Promise.allSettled([...kept, ...rejected]);
  return { kept: await Promise.all(kept), rejected: await Promise.all(rejected) };
}
