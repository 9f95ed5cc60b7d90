// How a task reaches its job's files.
import { fittedFrom } from '../methods/driver.js';
import { methodNamed } from '../methods/index.js';
import type { Fitted, Model } from '../methods/model.js';
import { draftFolder, levelFolder, spillFolder, type JobFolders } from '../store/layout.js';
import { PackReader } from '../store/pack.js';
import type { RunTarget } from '../store/run.js';
import { SpillReader } from '../store/spill.js';
import { storedBlocks } from '../store/tiles.js';
import type { Workspace } from '../wasm/workspace.js';

/** This thread's open files. They only save time: no task's result depends on them. */
export const packs = new PackReader();

/** The spilled points, or their means on the bins of `level`. */
export function spillOf(workspace: Workspace, folders: JobFolders, level?: number): SpillReader {
  return new SpillReader(workspace, packs, spillFolder(folders, level));
}

/** For a run of points, which is sampled, or of their means on the bins of `level`. */
export function runTarget(folders: JobFolders, name: string, level?: number): RunTarget {
  return {
    folder: spillFolder(folders, level),
    drafts: draftFolder(folders.store),
    name,
    isSampled: level === undefined,
  };
}

let last: { key: string; fitted: Fitted } | undefined;

/** What the job has finished so far. */
export function fittedOf(folders: JobFolders, model: Model): Fitted {
  const key = levelFolder(folders, 0) + JSON.stringify(model);
  if (last?.key !== key)
    last = { key, fitted: fittedFrom(methodNamed(model.method), model, storedBlocks(packs, folders, model)) };
  return last.fitted;
}
