import { methodNamed } from '../methods/index.js';
import type { Fitted, Model } from '../methods/method.js';
import { draftFolder, levelFolder, spillFolder, type JobFolders } from '../store/layout.js';
import { PackReader } from '../store/pack.js';
import { SpillReader } from '../store/spill.js';
import { storedBlocks } from '../store/tiles.js';
import { doublesIn } from '../wasm/workspace.js';

/** This thread's open files. They only save time: no task's result depends on them. */
export const packs = new PackReader();

/** The spilled points, or their means on the bins of `level`. */
export function spillOf(folders: JobFolders, level: number | undefined): SpillReader {
  return new SpillReader(packs, spillFolder(folders, level));
}

export function spillTarget(folders: JobFolders, level?: number): [folder: string, drafts: string] {
  return [spillFolder(folders, level), draftFolder(folders.store)];
}

let fitted: (Fitted & { key: string }) | undefined;

/** The levels that the job has finished so far. */
export function fittedOf(folders: JobFolders, model: Model): Fitted {
  const key = levelFolder(folders, 0);
  if (fitted?.key !== key) {
    const blocks = storedBlocks(packs, folders, model);
    fitted = { key, blocks, field: methodNamed(model.method).field(model, blocks) };
  }
  return fitted;
}

/** This thread's room for points on their way to a run. A task must not wait while it holds any there. */
export function pointBuffer(length: number): Float64Array {
  return doublesIn('points', length);
}
