import { audit } from './audit.js';
import { bin } from './bin.js';
import { clean } from './clean.js';
import { footprint, surfaceRange } from './coverage.js';
import { fit } from './fit.js';
import { locate } from './locate.js';
import { read } from './read.js';
import { pngBand, tiffTile } from './render.js';
import { drawSample, tryOut } from './trial.js';

/**
 * All the work that leaves the coordinator. A task is plain data. It reads files that never change and writes its own
 * atomically, so it gives the same result wherever it runs, and running it twice does no harm.
 */
export const TASKS = {
  read,
  clean,
  drawSample,
  tryOut,
  locate,
  bin,
  fit,
  audit,
  footprint,
  surfaceRange,
  tiffTile,
  pngBand,
};

export type TaskKind = keyof typeof TASKS;
export type TaskOf<Kind extends TaskKind> = Parameters<(typeof TASKS)[Kind]>[0];
export type ResultOf<Kind extends TaskKind> = Awaited<ReturnType<(typeof TASKS)[Kind]>>;
