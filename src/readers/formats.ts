// The formats of GIS and survey software. Each is only a name and a signature here, and loads when a file of it is met.
import type { FeatureFormat } from './features/layer.js';
import type { Format, Reader } from './reader.js';

interface Entry<Loaded> extends Pick<Reader, 'name' | 'takes'> {
  /** Without them, its files reach it through another reader. */
  files?: Omit<NonNullable<Reader['files']>, 'open'>;
  load(): Promise<{ format: Loaded }>;
}

const isZip = (head: string): boolean => head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06');
/** A file of that name is claimed even if it is damaged, so that it is refused as what it should be. */
const named = (extensions: string[], hasSignature: (head: string) => boolean) => ({
  extensions,
  recognises: (head: string, name: string) =>
    hasSignature(head) || extensions.some((extension) => name.toLowerCase().endsWith(extension)),
});
/** Without marks, and the zeros of UTF-16. */
const textOf = (head: string): string => head.replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, '');

export const GEOJSON: Entry<FeatureFormat> = {
  name: 'GeoJSON',
  takes: ['z', 'decimal'],
  files: named(['.geojson', '.geojsonl', '.geojsons'], (head) => /^\s*\{\s*"/.test(textOf(head).replace('\x1e', ''))),
  load: () => import('./geojson/index.js'),
};

export const GEOPARQUET: Entry<FeatureFormat> = {
  name: 'GeoParquet',
  takes: ['z', 'decimal'],
  load: () => import('./parquet/geometry.js'),
};

/** These give points, and also lines and polygons. */
export const FEATURE_FORMATS: Entry<FeatureFormat>[] = [
  GEOJSON,
  GEOPARQUET,
  {
    name: 'GeoPackage',
    takes: ['z', 'decimal', 'layerName'],
    files: named(['.gpkg'], (head) => head.startsWith('SQLite format 3\0')),
    load: () => import('./geopackage/index.js'),
  },
  {
    name: 'a shapefile',
    takes: ['z', 'decimal'],
    files: named(['.shp'], (head) => head.startsWith('\0\0\x27\x0a')),
    load: () => import('./shapefile/index.js'),
  },
  {
    name: 'a zip of shapefiles',
    takes: ['z', 'decimal', 'layerName'],
    files: named(['.zip'], isZip),
    load: () => import('./shapefile/index.js'),
  },
];

const OTHER_FORMATS: Entry<Format>[] = [
  {
    name: 'a workbook',
    takes: ['columns', 'decimal', 'z', 'layerName'],
    files: {
      extensions: ['.xlsx', '.xlsm'],
      recognises: (head, name) =>
        isZip(head) &&
        (/\.xls[xm]$/i.test(name) || /^(\[Content_Types\]|_rels\/|docProps\/|xl\/)/.test(head.slice(30))),
    },
    load: () => import('./workbook/index.js'),
  },
  {
    name: 'PLY',
    takes: ['z'],
    files: { extensions: ['.ply'], recognises: (head) => /^ply\r?\n(?!([^]*\n)?format\s+ascii)/.test(head) },
    load: () => import('./ply.js'),
  },
  {
    name: 'GeoTIFF',
    takes: ['z'],
    files: { extensions: ['.tif', '.tiff'], recognises: (head) => /^(II[*+]\0|MM\0[*+])/.test(head) },
    load: () => import('./grids/geotiff.js'),
  },
  {
    name: 'an ASCII grid',
    takes: [],
    files: { extensions: ['.asc'], recognises: (head) => /^(\xef\xbb\xbf)?\s*(ncols|nrows)[ \t]+\d/i.test(head) },
    load: () => import('./grids/ascii.js'),
  },
];

function readerOf<Loaded>(entry: Entry<Loaded>, adapt: (loaded: Loaded) => Promise<Format> | Format): Reader {
  const format = async (): Promise<Format> => adapt((await entry.load()).format);
  return {
    name: entry.name,
    takes: entry.takes,
    files: entry.files && { ...entry.files, open: async (file, options) => (await format()).open(file, options) },
    load: async (piece) => (await format()).load(piece),
  };
}

export const GIS_READERS: Reader[] = [
  ...FEATURE_FORMATS.map((entry) =>
    readerOf(entry, async (format) => (await import('./features/points.js')).pointsFormat(format, entry.name)),
  ),
  ...OTHER_FORMATS.map((entry) => readerOf(entry, (format) => format)),
];
