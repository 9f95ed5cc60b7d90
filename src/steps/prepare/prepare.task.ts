import { findStretch } from '../../constraints/find-stretch.js';
import { pointsOf, XYZ, type Points } from '../../core/points.js';
import { applyStretch, type Stretch } from '../../core/stretch.js';
import { drawTrialSample } from '../../methods/cross-validation/sample.js';
import type { PointStats } from '../../methods/model.js';
import type { Run } from '../../store/formats/packs.js';
import type { Shaping } from '../../store/job.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { runTarget, spillOf } from '../task-files.js';

export type Transform = Pick<Shaping, 'stretch' | 'isLog'>;

/** Changes points in place into those that are fitted. */
export function applyTransform({ stretch, isLog }: Transform, points: Points): void {
  const { values, stride } = points;
  applyStretch(stretch, points);
  for (let at = 2; isLog && at < values.length; at += stride) values[at] = Math.log(values[at]);
}

interface PrepareTask {
  /** Those of the points as they are. */
  folders: JobFolders;
  transform: Transform;
  /** A run of those points, or more to join them. */
  run?: Run;
  more?: { name: string; points: Points };
}

export function prepareRun({ folders, transform, run, more }: PrepareTask): Promise<Run> {
  return withWorkspace((workspace) => {
    const held = workspace.doubles('points');
    let [filled, columns] = [0, XYZ];
    const add = (batch: Points): void => {
      held.set(batch.values, filled);
      [filled, columns] = [filled + batch.values.length, batch.columns];
    };
    if (run) spillOf(workspace, folders).readRun(run, run.bounds, add);
    else add(more!.points);
    const points = pointsOf(held.subarray(0, filled), columns);
    applyTransform(transform, points);
    return writeRun(workspace, runTarget({ ...folders, variant: 'prepared' }, (run ?? more!).name), points);
  });
}

export function estimateStretch({ folders, stats }: { folders: JobFolders; stats: PointStats }): { stretch?: Stretch } {
  const { points } = withWorkspace((workspace) =>
    drawTrialSample(stats, spillOf(workspace, folders).points, undefined),
  );
  return { stretch: findStretch(points, stats.bounds) };
}
