import { statSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { TilefitError, throwIfInterrupted } from '../errors.js';
import { AtomicFile } from '../files.js';
import { planImage, type ImageOptions } from '../output/image.js';
import type { Layer } from '../output/layers.js';
import { bandsOf, LARGEST_DEFAULT_PNG, writePng } from '../output/png.js';
import type { Image, Patch } from '../output/raster.js';
import { tilesOf, withOverviews, writeCog } from '../output/tiff/cog.js';
import { requireFinished } from '../store/manifest.js';
import { chooseResources } from './budget.js';
import { mapInOrder } from './concurrency.js';
import { threadExecutor } from './executor.js';
import type { RunOptions } from './fit.js';
import type { ResultOf } from './tasks/index.js';

export interface ExportRequest extends ImageOptions, Omit<RunOptions, 'overwrite'> {
  layer?: Layer;
}

const FORMATS: Record<string, 'tiff' | 'png' | undefined> = { '.tif': 'tiff', '.tiff': 'tiff', '.png': 'png' };

export async function runExport(store: string, path: string, request: ExportRequest) {
  const { signal, onProgress } = request;
  throwIfInterrupted(signal);
  const format = FORMATS[extname(path).toLowerCase()];
  if (!format) throw new TilefitError('usage', `${path}: the extension chooses the format. Use .tif or .png.`);
  const layer = request.layer ?? (format === 'png' ? 'hillshade' : 'height');
  if (format === 'png' && layer !== 'hillshade') {
    throw new TilefitError('usage', `${path}: a PNG cannot hold --layer ${layer}. Export it as .tif.`);
  }
  const job = requireFinished(store);
  requireRoomFor(path);
  const { image, warnings } = planImage(job, layer, request, format === 'png' ? LARGEST_DEFAULT_PNG : undefined);
  const images = format === 'tiff' ? withOverviews(image, job.model) : [image];
  const total = images.reduce((sum, { width, height }) => sum + width * height, 0);
  const { workers } = chooseResources({ ...request, tileCells: 16 });

  const file = new AtomicFile(path);
  const executor = threadExecutor(workers);
  let done = 0;
  const render = <Kind extends 'tiffTile' | 'pngBand'>(kind: Kind, patches: Iterable<Patch>) =>
    mapInOrder(patches, 2 * executor.slots, signal, async (patch): Promise<ResultOf<Kind>> => {
      const encoded = await executor.run(kind, { store: resolve(store), job, patch });
      onProgress?.({ phase: 'export', done: (done += patch.width * patch.height), total, unit: 'pixels' });
      return encoded;
    });
  try {
    onProgress?.({ phase: 'export', done, total, unit: 'pixels' });
    if (format === 'png') await writePng(file, image, render('pngBand', bandsOf(image)));
    else await writeCog(file, images, job.survey.crs, render('tiffTile', tilesOf(images)));
    throwIfInterrupted(signal);
    await file.commit();
  } catch (error) {
    file.discard();
    throw error;
  } finally {
    await executor.close();
  }
  return { image: image satisfies Image, bytes: file.length, warnings };
}

function requireRoomFor(path: string): void {
  if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory()) {
    throw new TilefitError('system', `${path}: the folder ${dirname(path)} does not exist. Make it first.`);
  }
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new TilefitError('system', `${path} exists and is not a plain file. Choose another name.`);
  }
}
