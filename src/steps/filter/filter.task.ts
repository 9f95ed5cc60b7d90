import { countOf, filter, PointList, REJECTED, type Columns, type Points } from '../../core/points.js';
import { filterNamed, type FilterName } from '../../filters/index.js';
import type { Model } from '../../methods/model.js';
import { membership } from '../../spatial/quadtree.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, rejectedFolder } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { withWorkspace, type Workspace } from '../../wasm/workspace.js';
import { CROWDED, loadQuadrant, type QuadrantTask } from '../quadrants/load.js';
import { fittedOf, runTarget } from '../task-files.js';

export interface FilterTask extends QuadrantTask {
  filter: FilterName;
  /** The reference surface, which `folders` hold. */
  model: Model;
  columns: Columns;
  zRange: [number, number];
}

export interface Filtered {
  kept: Run[];
  rejected: Run[];
}

const OVERFLOW_RUN_POINTS = 100_000;

/** Sorts a quadrant's points into those to fit and those that the filter rejects. */
export function filterQuadrant(task: FilterTask): Promise<Filtered | typeof CROWDED> {
  return withWorkspace((workspace) => sortOut(workspace, task));
}

async function sortOut(workspace: Workspace, task: FilterTask): Promise<Filtered | typeof CROWDED> {
  const { folders, root, quadrant, model, columns, zRange } = task;
  const chosen = filterNamed(task.filter);
  const name = quadrant.join('_');
  const kept: Promise<Run>[] = [];
  const keep = (points: Points): void => {
    const target = runTarget({ ...folders, variant: 'filtered' }, `${name}-${kept.length}`);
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
  const target = { folder: rejectedFolder(folders), drafts: draftFolder(folders.store), name };
  const rejected = aside.count > 0 ? [writeRun(workspace, target, aside.points)] : [];
  await Promise.allSettled([...kept, ...rejected]);
  return { kept: await Promise.all(kept), rejected: await Promise.all(rejected) };
}
