import { contains, EVERYWHERE, type Bounds } from '../../core/bounds.js';
import { pointsOf, WEIGHTED, XYZ, type Points } from '../../core/points.js';
import type { LocalSpacing } from '../../core/spacing.js';
import { toPlane, type Frame } from '../../crs/frame.js';
import type { Move } from '../../crs/move.js';
import { localSpacingsOf } from '../../methods/cross-validation/local-spacing.js';
import { holds, noneOutside, noteOutside, type Crop, type Outside } from '../../readers/crop.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { writeRun } from '../../store/run.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { runTarget, spillOf } from '../task-files.js';

export interface Sampled {
  sample: Points;
  localSpacings: LocalSpacing[];
}

/** Merges the runs' samples, and finds how far apart the points are. */
export function sampleRuns({ folders, runs }: { folders: JobFolders; runs: Run[] }): Sampled {
  return withWorkspace((workspace) => {
    const { points, share } = spillOf(workspace, folders).sampleOf(runs);
    return {
      sample: { ...points, values: points.values.slice() },
      localSpacings: localSpacingsOf(points, share),
    };
  });
}

export interface ReframeTask {
  folders: JobFolders;
  run: Run;
  /** Points outside this are strays. */
  fence?: Bounds;
  frame?: Frame | null;
  /** Given alone, before the others are known. */
  move?: Move;
  /** In the CRS that the move leads to. */
  crop?: Crop;
}

/** Writes a run again: in another CRS, or without its strays and in the plane that it will be fitted in. */
export async function reframe({
  folders,
  run,
  fence = EVERYWHERE,
  frame = null,
  move,
  crop,
}: ReframeTask): Promise<{ runs: Run[]; outside?: Outside }> {
  const columns = run.mostWeight > 0 ? WEIGHTED : XYZ;
  const mover = move && (await import('../../crs/mover.js')).tidyMoverOf(move);
  const zFactor = move?.zFactor ?? 1;
  return withWorkspace(async (workspace) => {
    const kept = workspace.doubles('points');
    const outside = noneOutside();
    let filled = 0;
    spillOf(workspace, folders).readRun(run, run.bounds, (batch) => {
      const { stride } = batch;
      const values = mover ? batch.values.slice() : batch.values;
      mover?.({ ...batch, values });
      for (let at = 0; at < values.length; at += stride) {
        if (zFactor !== 1) values[at + 2] = values[at + 2] * zFactor + 0;
        // No fence holds a place that the move has lost.
        if (!contains(fence, values[at], values[at + 1])) continue;
        if (crop && !holds(crop, values[at], values[at + 1])) noteOutside(outside, values[at], values[at + 1]);
        else for (let k = 0; k < stride; k++) kept[filled++] = values[at + k];
      }
    });
    const points = pointsOf(kept.subarray(0, filled), columns);
    toPlane(frame, points);
    return {
      runs:
        filled > 0
          ? [await writeRun(workspace, runTarget(folders, `${run.name}-${move ? 'moved' : 'framed'}`), points)]
          : [],
      ...(outside.count > 0 && { outside }),
    };
  });
}
