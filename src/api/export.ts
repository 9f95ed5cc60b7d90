import { explain, throwIfInterrupted } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { runExports, type ExportResult } from '../steps/export/index.js';
import { requireFinished } from '../store/manifest.js';
import { chooseTargets } from '../writers/choose.js';
import { EXPORT_CHOICES } from '../writers/options.js';

export interface ExportOptions extends Given<typeof EXPORT_OPTIONS>, Controls {}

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
    const targets = await chooseTargets([file], choices);
    const run = { workers, memory, signal, onProgress };
    return (await runExports(store, requireFinished(store), targets, run))[0];
  } catch (error) {
    throw explain(error, file);
  }
}
