import { encodeBand, type EncodedBand } from '../../output/png.js';
import { renderPatch, type Patch } from '../../output/raster.js';
import { encodeTile } from '../../output/tiff/tile.js';
import type { FinishedJob } from '../../store/manifest.js';
import { SurfaceReader } from '../../store/surface.js';

export interface RenderTask {
  store: string;
  job: FinishedJob;
  patch: Patch;
}

let surface: SurfaceReader | undefined;

function render({ store, job, patch }: RenderTask): Float32Array {
  if (surface?.job.id !== job.id) {
    surface?.close();
    surface = new SurfaceReader(store, job);
  }
  return renderPatch(surface, patch);
}

export function tiffTile(task: RenderTask): Uint8Array {
  return encodeTile(render(task), task.patch.width, task.patch.height);
}

export function pngBand(task: RenderTask): EncodedBand {
  return encodeBand(render(task), task.patch.width);
}
