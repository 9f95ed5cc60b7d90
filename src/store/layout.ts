import { join } from 'node:path';

export const MANIFEST = 'tilefit.json';
export const WORK = 'tilefit-work';
/** A folder with either of these is a store. */
export const STORE_MARKS = [MANIFEST, WORK];
export const SURFACE_FOLDER = /^surface-[0-9a-f]{12}$/;

/** One fit in one store. Paths hold the id, so files of different fits never share a name. */
export interface JobPlace {
  store: string;
  id: string;
  /** --clean fits twice: a rough surface, which is scratch, and then the real one on the cleaned points. */
  pass?: 'rough' | 'cleaned';
}

export const manifestPath = (store: string): string => join(store, MANIFEST);
export const workFolder = (store: string): string => join(store, WORK);
export const ledgerFolder = (store: string): string => join(store, WORK, 'ledger');
export const draftFolder = (store: string): string => join(store, WORK, 'drafts');
export const scratchFolder = ({ store, id }: JobPlace): string => join(store, WORK, id);
export const surfaceFolder = ({ store, id }: JobPlace): string => join(store, `surface-${id}`);
export const pointTreeFolder = (place: JobPlace): string => join(surfaceFolder(place), 'points');
export const rejectedFolder = (place: JobPlace): string => join(surfaceFolder(place), 'rejected');

/** One of a layered method's runs of levels. */
export interface LayerPlace {
  layer: string;
  isScratch: boolean;
}

export function levelFolder(place: JobPlace, level: number, within?: LayerPlace): string {
  if (within) return join(within.isScratch ? scratchFolder(place) : surfaceFolder(place), within.layer, String(level));
  return join(place.pass === 'rough' ? join(scratchFolder(place), 'rough') : surfaceFolder(place), String(level));
}

/** Where the points, or their means on the bins of `level`, are spilled. */
export function spillFolder(place: JobPlace, level?: number): string {
  const points = place.pass === 'cleaned' ? 'cleaned' : 'points';
  return join(scratchFolder(place), level === undefined ? points : `${points}-bins-${level}`);
}
