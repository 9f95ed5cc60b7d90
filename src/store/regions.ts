import { join } from 'node:path';
import { Region, type RegionShape } from '../geometry/region.js';
import { draftFolder, surfaceFolder, type JobPlace } from './layout.js';
import { writePack, type PackReader } from './pack.js';

export type RegionName = 'footprint' | 'clip';

export function writeRegion(place: JobPlace, name: RegionName, shape: RegionShape): Promise<void> {
  return writePack(join(surfaceFolder(place), name), draftFolder(place.store), shape);
}

export function readRegion(packs: PackReader, place: JobPlace, name: RegionName): Region {
  return new Region(packs.open<RegionShape>(join(surfaceFolder(place), name)).meta);
}
