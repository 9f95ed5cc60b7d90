import { join } from 'node:path';
import { Region, type RegionShape } from '../spatial/region.js';
import { REGION } from './formats/packs.js';
import type { Coverage } from './job.js';
import { draftFolder, surfaceFolder, type JobFolders } from './layout.js';
import { writePack, type PackReader } from './pack.js';

export type RegionName = 'footprint' | 'clip';

export function regionFile(folders: JobFolders, name: RegionName): string {
  return join(surfaceFolder(folders), name);
}

/** The regions that a surface must lie in. */
export function regionsOf({ maxGap, isClipped }: Coverage): RegionName[] {
  return (['footprint', 'clip'] as const).filter((name) => (name === 'clip' ? isClipped : maxGap === 'auto'));
}

export function writeRegion(folders: JobFolders, name: RegionName, shape: RegionShape): Promise<void> {
  return writePack(regionFile(folders, name), draftFolder(folders.store), REGION.write(shape));
}

export function readRegion(packs: PackReader, folders: JobFolders, name: RegionName): Region {
  return new Region(packs.open(regionFile(folders, name), REGION).meta);
}
