import { extname } from 'node:path';
import type { Writer } from './writer.js';

interface Entry {
  extensions: string[];
  /** What such a file is, for help. */
  holds: string;
  load(): Promise<{ writer: Writer }>;
}

/** The first writer for an extension that can hold the layer is used. */
export const WRITERS: Record<string, Entry> = {
  geoTiff: { extensions: ['.tif', '.tiff'], holds: 'grid', load: () => import('./geotiff/index.js') },
  picture: { extensions: ['.png'], holds: 'a picture', load: () => import('./png.js') },
  netCdf: { extensions: ['.nc'], holds: 'grid', load: () => import('./netcdf/index.js') },
  asciiGrid: { extensions: ['.asc'], holds: 'grid', load: () => import('./ascii-grid.js') },
  xyzGrid: { extensions: ['.xyz'], holds: 'grid', load: () => import('./xyz-grid.js') },
  contours: { extensions: ['.geojson'], holds: 'contours', load: () => import('./contours/geojson.js') },
  geoPackage: { extensions: ['.gpkg'], holds: 'contours', load: () => import('./contours/geopackage.js') },
  dxf: { extensions: ['.dxf'], holds: 'contours', load: () => import('./contours/dxf.js') },
  mesh: { extensions: ['.glb'], holds: 'mesh', load: () => import('./mesh/glb.js') },
  landXml: { extensions: ['.xml', '.landxml'], holds: 'LandXML mesh', load: () => import('./mesh/landxml.js') },
  archive: { extensions: ['.pmtiles'], holds: 'map tiles', load: () => import('./map/index.js') },
  rejected: { extensions: ['.csv', '.xyz'], holds: 'rejected points', load: () => import('./rejected.js') },
};

/** The names of the writers for a file's extension. */
export function writersFor(path: string): string[] {
  return Object.keys(WRITERS).filter((name) => WRITERS[name].extensions.includes(extname(path).toLowerCase()));
}
