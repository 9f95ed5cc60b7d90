// The one thing that the viewer may fetch from elsewhere, and only if the user names it.
import * as z from 'zod/mini';
import * as option from '../core/options.js';

export interface Basemap {
  tiles: string;
  origin: string;
  credit: string;
}

const OPEN_STREET_MAP = {
  tiles: 'https://tile.openstreetmap.org/{z}/{x}/{y}.png',
  origin: 'https://tile.openstreetmap.org',
  credit: '© OpenStreetMap contributors',
};

function basemapIn(text: string): Basemap | undefined {
  if (text === 'osm') return OPEN_STREET_MAP;
  // The origin goes into a header.
  if (!/^https?:\/\/[a-z\d.-]+(:\d+)?\/\S*$/i.test(text) || !URL.canParse(text)) return undefined;
  const fields = [...new Set(text.match(/\{[^}]*\}/g))].sort().join('');
  const { origin, hostname } = new URL(text);
  return fields === '{x}{y}{z}' ? { tiles: text, origin, credit: `Basemap from ${hostname}` } : undefined;
}

export const BASEMAP_OPTION = {
  ...option.givenAs<string>(),
  value: 'osm|url',
  help: 'show these tiles under the surface; the browser then fetches them (default: none)',
  expected: 'osm, or a URL of tiles such as https://example.org/{z}/{x}/{y}.png',
  schema: z.pipe(
    z.string(),
    z.pipe(
      z.transform((text: string): unknown => basemapIn(text.trim())),
      z.custom<Basemap>((basemap) => basemap !== undefined),
    ),
  ),
};
