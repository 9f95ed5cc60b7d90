import { allOf } from '../../core/promises.js';
import type { Run } from '../../store/formats/packs.js';
import { draftFolder, rejectedFolder, type JobFolders } from '../../store/layout.js';
import type { RunTarget } from '../../store/run.js';
import { runTarget } from '../task-files.js';

/** What a task made of its points. `skipped` counts them by each of the filter's reasons. */
export interface Filtered {
  kept: Run[];
  rejected: Run[];
  skipped: Record<string, number>;
}

export const keptTarget = (folders: JobFolders, name: string): RunTarget =>
  runTarget({ ...folders, variant: 'filtered' }, name);

export const rejectedTarget = (folders: JobFolders, name: string): RunTarget => ({
  folder: rejectedFolder(folders),
  drafts: draftFolder(folders.store),
  name,
});

/** A failure waits for the other files, so that none is left being written. */
export async function whenWritten(kept: Promise<Run>[], rejected: Promise<Run>[]): Promise<Omit<Filtered, 'skipped'>> {
  const runs = await allOf([...kept, ...rejected]);
  return { kept: runs.slice(0, kept.length), rejected: runs.slice(kept.length) };
}
