import type { Bounds } from '../core/bounds.js';
import { explain, throwIfInterrupted } from '../core/errors.js';
import * as option from '../core/options.js';
import { requireFinished } from '../store/manifest.js';
import { LAYERS, type Layer } from '../surface/layers.js';
import { MAP_LAYERS, type MapLayer } from '../writers/map/layers.js';

/** What to write. `fit` takes these too. */
export interface ExportChoices {
  /** The side of a pixel, in the units of x and y. */
  resolution?: number;
  /** The outer edges of the pixels. */
  bounds?: Readonly<Bounds>;
  /** Each format has a default. `rejected` is the points that `clean` left out. */
  layer?: Layer | MapLayer | 'rejected';
  /** The height between contours. */
  interval?: number;
  /** How far a mesh may be from the surface, in units of z. */
  maxError?: number;
  /** How much steeper to shade. */
  exaggeration?: number;
}

export interface ExportOptions extends ExportChoices, option.Controls {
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

const EXPORT_LAYERS = [...new Set([...LAYERS, ...MAP_LAYERS, 'rejected'] as const)];

export const EXPORT_CHOICES = {
  resolution: option.length("the side of a pixel, in the units of x and y (default: about the points' spacing)"),
  bounds: {
    value: 'w,s,e,n',
    help: 'the outer edges of the pixels (default: around the points)',
    expected: 'west,south,east,north with west < east and south < north',
    schema: option.list(option.number(), (edges) => edges.length === 4 && edges[0] < edges[2] && edges[1] < edges[3]),
  },
  layer: { ...option.oneOf(EXPORT_LAYERS, `what to write: ${EXPORT_LAYERS.join(', ')}`), value: 'name' },
  interval: option.length('the height between contours (default: a round number for about 20)'),
  maxError: option.length("how far a mesh may be from the surface (default: about the surface's own error)"),
  exaggeration: {
    ...option.length('how much steeper to shade (default: 1, unless a picture would be blank or black)'),
    value: 'x',
  },
} satisfies option.Declarations<ExportChoices>;

export const EXPORT_OPTIONS = {
  ...EXPORT_CHOICES,
  workers: option.workers,
  memory: option.memory,
} satisfies option.Declarations<ExportOptions>;

/** Writes the surface to `file`, whose extension chooses the format. The file appears whole or not at all. */
export async function exportSurface(store: string, file: string, options: ExportOptions = {}): Promise<ExportResult> {
  const { signal, onProgress, ...rest } = options;
  const { workers, memory, ...choices } = option.checkOptions(EXPORT_OPTIONS, rest);
  try {
    throwIfInterrupted(signal);
    const { chooseTargets, runExports } = await loadWriters();
    const targets = chooseTargets([file], choices as ExportChoices & { bounds?: Bounds });
    const run = { workers, memory, signal, onProgress };
    return (await runExports(store, requireFinished(store), targets, run))[0];
  } catch (error) {
    throw explain(error, file);
  }
}

/** A fit that exports nothing starts sooner without them. */
export async function loadWriters() {
  const [choose, run, target] = await Promise.all([
    import('../writers/choose.js'),
    import('../steps/export/index.js'),
    import('../steps/export/target.js'),
  ]);
  return { ...choose, ...run, ...target };
}
