import type { Bounds } from '../core/bounds.js';
import { explain, throwIfInterrupted } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { requireFinished } from '../store/manifest.js';
import { EXPORT_CHOICES } from '../writers/options.js';

export interface ExportOptions extends Given<typeof EXPORT_OPTIONS>, Controls {}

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
  ...EXPORT_CHOICES,
  workers: option.workers,
  memory: option.memory,
};

/** Writes the surface to `file`, whose extension chooses the format. The file appears whole or not at all. */
export async function exportSurface(store: string, file: string, options: ExportOptions = {}): Promise<ExportResult> {
  const { signal, onProgress, ...rest } = options;
  const { workers, memory, ...choices } = option.checkOptions(EXPORT_OPTIONS, rest);
  try {
    throwIfInterrupted(signal);
    const { chooseTargets, runExports } = await loadWriters();
    const targets = chooseTargets([file], choices);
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
