import { encodeBand, type EncodedBand } from '../../output/png.js';
import { renderPatch, type Patch } from '../../output/raster.js';
import { encodeTile } from '../../output/tiff/tile.js';
import type { FinishedJob } from '../../store/manifest.js';
import { SurfaceReader } from '../../store/surface.js';

/** Work on one part of a finished surface. */
export interface SurfaceTask<Part> {
  store: string;
  job: FinishedJob;
  part: Part;
}

let surface: SurfaceReader<FinishedJob> | undefined;

function surfaceOf({ store, job }: SurfaceTask<unknown>): SurfaceReader<FinishedJob> {
  if (surface?.job.id !== job.id) {
    surface?.close();
    surface = new SurfaceReader(store, job);
  }
  return surface;
}

export function tiffTile(task: SurfaceTask<Patch>): Uint8Array {
  return encodeTile(renderPatch(surfaceOf(task), task.part), task.part.width, task.part.height);
}

export function pngBand(task: SurfaceTask<Patch>): EncodedBand {
  return encodeBand(renderPatch(surfaceOf(task), task.part), task.part.width);
}
