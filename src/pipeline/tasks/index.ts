import { audit } from './audit.js';
import { bin } from './bin.js';
import { clean } from './clean.js';
import { footprint, overview } from './coverage.js';
import { fit } from './fit.js';
import { locate } from './locate.js';
import { read } from './read.js';
import { reframe } from './reframe.js';
import { contourPatch, mapTile, meshPatch, pngBand, probes, textBand, tiffTile } from './render.js';
import { drawSample, tryOut } from './trial.js';

/**
 * All the work that leaves the coordinator. A task is plain data. It reads files that never change and writes its own
 * atomically, so it gives the same result wherever it runs, and running it twice does no harm.
 */
export const TASKS = {
  ...{ read, reframe, clean, drawSample, tryOut, locate, bin, fit, audit, footprint, overview },
  ...{ tiffTile, pngBand, textBand, contourPatch, meshPatch, mapTile, probes },
};

export type TaskKind = keyof typeof TASKS;
export type TaskOf<Kind extends TaskKind> = Parameters<(typeof TASKS)[Kind]>[0];
export type ResultOf<Kind extends TaskKind> = Awaited<ReturnType<(typeof TASKS)[Kind]>>;
