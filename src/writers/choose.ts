// Matches files to formats and flags to files, so that whatever can be refused is refused before any work starts.
import { extname, resolve } from 'node:path';
import { TilefitError } from '../core/errors.js';
import { flagOf } from '../core/words.js';
import { archive } from './archive.js';
import type { ExportSettings } from './options.js';
import { rejectedAs } from './points.js';
import { asciiGrid, geoTiff, picture, xyzGrid } from './rasters.js';
import { contours, mesh } from './vectors.js';
import type { Format, Settings } from './writer.js';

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

/** A file to write, with the settings that have an effect on it. */
export interface Target {
  path: string;
  format: Format;
  settings: Settings;
}

/** Each setting goes to the files that can take it, and must have one. */
export function chooseTargets(paths: readonly string[], { layer, ...others }: ExportSettings): Target[] {
  const twice = paths.find((path, i) => paths.slice(0, i).some((earlier) => resolve(earlier) === resolve(path)));
  if (twice) throw new TilefitError('usage', `${twice} is named twice. Give each export a name of its own.`);
  const given = Object.entries(others).filter(([, value]) => value !== undefined);
  const takes = (format: Format, held: string, name: string) => (format.takes(held) as string[]).includes(name);
  const targets = paths.map((path): Target => {
    const formats = formatsFor(path);
    const holder = formats.find(({ layers }) => layers.includes(layer!));
    const format = holder ?? formats[0];
    const held = holder ? layer! : format.layers[0];
    const taken = given.filter(([name]) => takes(format, held, name));
    return { path, format, settings: { ...Object.fromEntries(taken), layer: held } };
  });
  const [{ path, format, settings }] = targets;
  if (layer !== undefined && !targets.some((target) => target.settings.layer === layer)) {
    const layers = formatsFor(path).flatMap((each) => each.layers);
    const fault = `${extname(path).toLowerCase()} cannot hold --layer ${layer}`;
    throw new TilefitError('usage', `${path}: ${fault}. Its layers are ${layers.join(', ')}.`);
  }
  const [idle] = given.find(([name]) => !targets.some((target) => name in target.settings)) ?? [];
  if (!idle) return targets;
  const own = format.layers.some((each) => takes(format, each, idle)) ? `--layer ${settings.layer}` : 'this export';
  const subject = targets.length > 1 ? 'these exports' : own;
  throw new TilefitError('usage', `${paths.join(', ')}: ${flagOf(idle)} has no effect on ${subject}. Leave it out.`);
}

function formatsFor(path: string): Format[] {
  const formats = FORMATS[extname(path).toLowerCase()];
  if (formats) return formats;
  const extensions = Object.keys(FORMATS).join(' ');
  throw new TilefitError('usage', `${path}: the extension chooses the format. Use one of ${extensions}.`);
}
