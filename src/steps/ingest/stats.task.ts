import type { Points } from '../../core/points.js';
import type { LocalSpacing } from '../../core/spacing.js';
import { localSpacingsOf } from '../../methods/cross-validation/local-spacing.js';
import type { Run } from '../../store/formats/packs.js';
import type { JobFolders } from '../../store/layout.js';
import { withWorkspace } from '../../wasm/workspace.js';
import { spillOf } from '../task-files.js';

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
      localSpacings: localSpacingsOf(workspace, points, share),
    };
  });
}
