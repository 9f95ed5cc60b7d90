import { statSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { TilefitError, throwIfInterrupted } from '../../errors.js';
import { AtomicFile } from '../../files.js';
import { requireFinished } from '../../store/manifest.js';
import { flagOf } from '../../words.js';
import { chooseResources } from '../budget.js';
import type { RunOptions } from '../fit.js';
import { archive } from './archive.js';
import { Export, type ExportSettings, type Format, type Written } from './format.js';
import { rejectedAs } from './points.js';
import { asciiGrid, geoTiff, picture, xyzGrid } from './rasters.js';
import { contours, mesh } from './vectors.js';

/** The first format for an extension that can hold the layer is used. */
const FORMATS: Record<string, Format[] | undefined> = {
  '.tif': [geoTiff],
  '.tiff': [geoTiff],
  '.png': [picture],
  '.asc': [asciiGrid],
  '.xyz': [xyzGrid, rejectedAs('xyz')],
  '.geojson': [contours],
  '.glb': [mesh],
  '.pmtiles': [archive],
  '.csv': [rejectedAs('csv')],
};

export async function runExport(
  store: string,
  path: string,
  request: ExportSettings & Omit<RunOptions, 'overwrite'>,
): Promise<Required<Omit<Written, 'grid'>> & Written & { bytes: number }> {
  const { signal, onProgress, workers: askedWorkers, memory, ...settings } = request;
  throwIfInterrupted(signal);
  const format = chooseFormat(path, settings);
  const job = requireFinished(store);
  requireRoomFor(path);
  const { workers } = chooseResources({ workers: askedWorkers, memory, tileCells: 16 });
  const file = new AtomicFile(path);
  const work = new Export(resolve(store), job, file, { workers, signal, onProgress });
  try {
    const written = await format.write(work, { ...settings, layer: settings.layer ?? format.layers[0] });
    throwIfInterrupted(signal);
    await file.commit();
    return { warnings: [], ...written, bytes: file.length };
  } catch (error) {
    file.discard();
    throw error;
  } finally {
    await work.close();
  }
}

function chooseFormat(path: string, { layer, ...settings }: ExportSettings): Format {
  const extension = extname(path).toLowerCase();
  const formats = FORMATS[extension];
  if (!formats) {
    throw new TilefitError(
      'usage',
      `${path}: the extension chooses the format. Use one of ${Object.keys(FORMATS).join(' ')}.`,
    );
  }
  const format = formats.find(({ layers }) => layer === undefined || layers.includes(layer));
  if (!format) {
    const layers = formats.flatMap((each) => each.layers).join(', ');
    throw new TilefitError('usage', `${path}: ${extension} cannot hold --layer ${layer}. Its layers are ${layers}.`);
  }
  const idle = Object.entries(settings).find(
    ([name, value]) => value !== undefined && !(format.takes as string[]).includes(name),
  );
  if (idle) throw new TilefitError('usage', `${path}: ${flagOf(idle[0])} has no effect on this export. Leave it out.`);
  return format;
}

function requireRoomFor(path: string): void {
  if (!statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory()) {
    throw new TilefitError('system', `${path}: the folder ${dirname(path)} does not exist. Make it first.`);
  }
  if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    throw new TilefitError('system', `${path} exists and is not a plain file. Choose another name.`);
  }
}
