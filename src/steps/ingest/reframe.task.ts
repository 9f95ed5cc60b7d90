import { contains, type Bounds } from '../../core/bounds.js';
import { toPlane, type Frame } from '../../crs/frame.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeSampledRun } from '../../store/run.js';
import { pointBuffer, spillOf, spillTarget } from '../task-files.js';

export interface ReframeTask {
  folders: JobFolders;
  run: Run;
  /** Points outside this are strays. */
  fence: Bounds;
  frame: Frame | null;
}

/** Writes a run again, without its strays and in the plane that it will be fitted in. */
export async function reframe({ folders, run, fence, frame }: ReframeTask): Promise<{ runs: Run[] }> {
  const stride = run.mostWeight > 0 ? 5 : 3;
  const kept = pointBuffer(stride * run.count);
  let filled = 0;
  spillOf(folders, undefined).readRun(run, run.bounds, ({ values }) => {
    for (let at = 0; at < values.length; at += stride) {
      if (contains(fence, values[at], values[at + 1])) for (let k = 0; k < stride; k++) kept[filled++] = values[at + k];
    }
  });
  const points = { values: kept.subarray(0, filled), stride };
  toPlane(frame, points);
  return { runs: filled > 0 ? [await writeSampledRun(...spillTarget(folders), `${run.name}-framed`, points)] : [] };
}
