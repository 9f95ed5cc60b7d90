// Reads the parts of a request, and says what is wrong with them.
import { HTTPException } from 'hono/http-exception';
import type { Place } from '../core/points.js';
import { excerpt } from '../core/words.js';
import { PALETTE_NAMES } from '../surface/ramps.js';
import { MAP_LAYERS, settingsOf, type MapLayer, type TileSettings } from '../writers/map/layers.js';
import { DEEPEST_ZOOM, type MapTile } from '../writers/map/mercator.js';

const MOST_PATH_PLACES = 100;

export function refuse(status: 400 | 404 | 405, message: string): never {
  throw new HTTPException(status, { message });
}

export function numberNamed(name: string, text: string | undefined): number {
  if (text === undefined) refuse(400, `${name} is missing.`);
  const value = /^[\d.e+-]+$/i.test(text.trim()) ? Number(text) : NaN;
  return Math.abs(value) < 1e100 ? value : refuse(400, `${name} must be a number, not "${excerpt(text)}".`);
}

export function lonLatOf(lon: string | undefined, lat: string | undefined): Place {
  const place: Place = [numberNamed('lon', lon), numberNamed('lat', lat)];
  return Math.abs(place[0]) <= 720 && Math.abs(place[1]) <= 90
    ? place
    : refuse(400, `${place.join()} is not a longitude and latitude.`);
}

export function pathOf(text: string | undefined): Place[] {
  const places = text?.split(';') ?? [];
  if (places.length < 2 || places.length > MOST_PATH_PLACES)
    refuse(400, `path must be 2 to ${MOST_PATH_PLACES} places, as lon,lat;lon,lat.`);
  return places.map((place) => lonLatOf(...(place.split(',') as [string, string])));
}

export function layerNamed(name: string): MapLayer {
  return (
    MAP_LAYERS.find((layer) => layer === name) ??
    refuse(404, `There is no layer "${excerpt(name)}". The layers are ${MAP_LAYERS.join(', ')}.`)
  );
}

export function tileAt(parts: string[]): MapTile {
  const [z, x, y] = parts.map((part) =>
    /^\d{1,9}$/.test(part) ? Number(part) : refuse(400, 'z, x and y must be whole numbers from 0.'),
  );
  if (z > DEEPEST_ZOOM) refuse(400, `z must be at most ${DEEPEST_ZOOM}.`);
  return Math.max(x, y) < 2 ** z ? { z, x, y } : refuse(400, `At zoom ${z}, x and y must be below ${2 ** z}.`);
}

/** Parameters that are no setting of any layer are ignored, as clients add their own. */
export function tileSettings(layer: MapLayer, query: Record<string, string | undefined>): TileSettings {
  const settings: TileSettings = {};
  for (const name of new Set(MAP_LAYERS.flatMap(settingsOf))) {
    if (query[name] === undefined) continue;
    if (!settingsOf(layer).includes(name)) refuse(400, `${name} has no effect on ${layer}.`);
    if (name === 'ramp') {
      settings.ramp =
        PALETTE_NAMES.find((each) => each === query.ramp) ??
        refuse(400, `ramp must be one of ${PALETTE_NAMES.join(', ')}, not "${excerpt(query[name])}".`);
      continue;
    }
    settings[name] = numberNamed(name, query[name]);
    if (!['offset', 'min', 'max'].includes(name) && settings[name] <= 0) refuse(400, `${name} must be above 0.`);
  }
  return settings;
}
