import { join } from 'node:path';
import { Region, type RegionShape } from '../geometry/region.js';
import { REGION } from './formats/packs.js';
import { draftFolder, surfaceFolder, type JobPlace } from './layout.js';
import type { Coverage } from './manifest.js';
import { writePack, type PackReader } from './pack.js';

export type RegionName = 'footprint' | 'clip';

export function regionFile(place: JobPlace, name: RegionName): string {
  return join(surfaceFolder(place), name);
}

/** The regions that a surface must lie in. */
export function regionsOf({ maxGap, isClipped }: Coverage): RegionName[] {
  return (['footprint', 'clip'] as const).filter((name) => (name === 'clip' ? isClipped : maxGap === 'auto'));
}

export function writeRegion(place: JobPlace, name: RegionName, shape: RegionShape): Promise<void> {
  return writePack(regionFile(place, name), draftFolder(place.store), REGION.write(shape));
}

export function readRegion(packs: PackReader, place: JobPlace, name: RegionName): Region {
  return new Region(packs.open(regionFile(place, name), REGION).meta);
}
