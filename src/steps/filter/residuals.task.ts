import { countOf, filter, PointList, REJECTED, type Columns, type Points } from '../../core/points.js';
import type { ResidualFilter } from '../../filters/filter.js';
import { loadFilter, type FilterChoice } from '../../filters/index.js';
import type { Model } from '../../methods/model.js';
import { membership } from '../../spatial/quadtree.js';
import type { Run } from '../../store/formats/packs.js';
import { writeRun } from '../../store/run.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { CROWDED, loadQuadrant, type QuadrantTask } from '../quadrants/load.js';
import { fittedOf } from '../task-files.js';
import { keptTarget, rejectedTarget, whenWritten, type Filtered } from './filtered.js';

export interface FilterTask extends QuadrantTask {
  choice: FilterChoice;
  /** The reference surface, which `folders` hold. */
  model: Model;
  columns: Columns;
  zRange: [number, number];
}

const OVERFLOW_RUN_POINTS = 100_000;

/** Sorts a quadrant's points into those to fit and those that the filter rejects. */
export async function filterQuadrant(task: FilterTask): Promise<Filtered | typeof CROWDED> {
  const chosen = (await loadFilter(task.choice)) as ResidualFilter;
  return withWorkspace((workspace) => sortOut(workspace, task, chosen));
}

async function sortOut(
  workspace: Workspace,
  task: FilterTask,
  chosen: ResidualFilter,
): Promise<Filtered | typeof CROWDED> {
  const { folders, root, quadrant, model, columns, zRange } = task;
  const name = quadrant.join('_');
  const kept: Promise<Run>[] = [];
  const keep = (points: Points): void => {
    const target = keptTarget(folders, `${name}-${kept.length}`);
    if (countOf(points) > 0) kept.push(writeRun(workspace, target, points));
  };
  const unjudged = new PointList(columns);
  const points = loadQuadrant(workspace, task, columns, chosen.halo, (values, at) => {
    unjudged.add(values, at);
    if (unjudged.count < OVERFLOW_RUN_POINTS) return;
    keep(unjudged.points);
    unjudged.clear();
  });
  if (!points) return CROWDED;
  keep(unjudged.points);

  const { values, stride } = points;
  const isJudged = membership(root, quadrant);
  const { isRejected, residuals } = chosen.judge({
    points,
    isJudged,
    reference: fittedOf(folders, model).field(),
    zRange,
    workspace,
  });
  const aside = new PointList(REJECTED);
  isRejected.forEach((flag, i) => flag && aside.add([...values.subarray(i * stride, i * stride + 3), residuals[i]]));
  keep(filter(points, (i) => !isRejected[i] && isJudged(values[i * stride], values[i * stride + 1])));
  const rejected = aside.count > 0 ? [writeRun(workspace, rejectedTarget(folders, name), aside.points)] : [];
  return { ...(await whenWritten(kept, rejected)), skipped: { [chosen.reason]: aside.count } };
}
