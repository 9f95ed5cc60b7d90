import { join } from 'node:path';

export const MANIFEST = 'tilefit.json';
export const WORK = 'tilefit-work';
/** A folder with either of these is a store. */
export const STORE_MARKS = [MANIFEST, WORK];
export const SURFACE_FOLDER = /^surface-[0-9a-f]{12}$/;

export const VARIANTS = ['reference', 'filtered', 'prepared'] as const;

/** One fit in one store. Paths hold the id, so files of different fits never share a name. */
export interface JobFolders {
  store: string;
  id: string;
  /** A job with a filter fits twice: a `reference` surface, which is scratch, and then the real one on the `filtered` points.
   * Points that are transformed, or joined by breaklines, are spilled again as `prepared`. */
  variant?: (typeof VARIANTS)[number];
}

export const manifestPath = (store: string): string => join(store, MANIFEST);
export const workFolder = (store: string): string => join(store, WORK);
export const ledgerFolder = (store: string): string => join(store, WORK, 'ledger');
export const draftFolder = (store: string): string => join(store, WORK, 'drafts');
export const scratchFolder = ({ store, id }: JobFolders): string => join(store, WORK, id);
export const surfaceFolder = ({ store, id }: JobFolders): string => join(store, `surface-${id}`);
export const shapingFile = (folders: JobFolders, name: string): string => join(surfaceFolder(folders), name);
export const pointTreeFolder = (folders: JobFolders): string => join(surfaceFolder(folders), 'points');
export const rejectedFolder = (folders: JobFolders): string => join(surfaceFolder(folders), 'rejected');

/** For a method that stores more than one run of levels, which one. */
export interface StackName {
  stack?: string;
  isScratch?: boolean;
}

export function levelFolder(folders: JobFolders, level: number, { stack, isScratch }: StackName = {}): string {
  if (stack) return join(isScratch ? scratchFolder(folders) : surfaceFolder(folders), stack, String(level));
  return join(
    folders.variant === 'reference' ? join(scratchFolder(folders), 'reference') : surfaceFolder(folders),
    String(level),
  );
}

/** Where the points, or their means on the bins of `level`, are spilled. */
export function spillFolder(folders: JobFolders, level?: number): string {
  const points = folders.variant && folders.variant !== 'reference' ? folders.variant : 'points';
  return join(scratchFolder(folders), level === undefined ? points : `${points}-bins-${level}`);
}
