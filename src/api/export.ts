import { explain } from '../errors.js';
import type { Bounds } from '../geometry/bounds.js';
import { LAYERS, type Layer } from '../output/layers.js';
import { runExport } from '../pipeline/export/index.js';
import * as option from './options.js';

export interface ExportOptions extends option.Controls {
  /** The side of a pixel, in the units of x and y. */
  resolution?: number;
  /** The outer edges of the pixels. */
  bounds?: Readonly<Bounds>;
  /** The default is `height` for a GeoTIFF and `hillshade` for a PNG. `rejected` is the points that `clean` left out. */
  layer?: Layer | 'rejected';
  workers?: number;
  /** In bytes, or as text such as `512MB`. */
  memory?: number | string;
}

export interface ExportResult {
  /** The size of the file. */
  bytes: number;
  /** What it holds, in words. */
  summary: string;
  /** For a grid of pixels. `resolution` is the width of one. */
  grid?: { width: number; height: number; resolution: number; bounds: Bounds };
  warnings: string[];
}

export const EXPORT_OPTIONS = {
  resolution: option.length("the side of a pixel, in the units of x and y (default: about the points' spacing)"),
  bounds: {
    value: 'w,s,e,n',
    help: 'the outer edges of the pixels (default: around the points)',
    expected: 'west,south,east,north with west < east and south < north',
    schema: option.list(option.number(), (edges) => edges.length === 4 && edges[0] < edges[2] && edges[1] < edges[3]),
  },
  layer: option.oneOf([...LAYERS, 'rejected'], 'what to draw (default: height for .tif, hillshade for .png)'),
  workers: option.workers,
  memory: option.memory,
} satisfies option.Declarations<ExportOptions>;

/** Writes the surface to `file`, whose extension chooses the format. The file appears whole or not at all. */
export async function exportSurface(store: string, file: string, options: ExportOptions = {}): Promise<ExportResult> {
  const { signal, onProgress, ...rest } = options;
  const checked = option.checkOptions(EXPORT_OPTIONS, rest);
  try {
    const request = { ...checked, bounds: checked.bounds as Bounds | undefined, signal, onProgress };
    return await runExport(store, file, request);
  } catch (error) {
    throw explain(error, file);
  }
}
