import { explain, refuse, throwIfInterrupted } from '../core/errors.js';
import * as option from '../core/options.js';
import type { Controls, Given } from '../core/options.js';
import { READ_OPTIONS } from '../readers/options.js';
import { runExports, type ExportResult } from '../steps/export/index.js';
import { requireFinished } from '../store/manifest.js';
import { BASE_OPTION } from '../surface/base.js';
import { chooseTargets } from '../writers/choose.js';
import { EXPORT_CHOICES } from '../writers/options.js';

export interface ExportOptions extends Given<typeof EXPORT_OPTIONS>, Controls {}

export const EXPORT_OPTIONS = {
  ...EXPORT_CHOICES,
  base: BASE_OPTION,
  /** `resolution`, `bounds`, `interval` and `maxError` are then in its units. */
  toCrs: {
    ...READ_OPTIONS.toCrs,
    help: "write it in this CRS, as EPSG:n, WKT or a PROJ string (default: the surface's own)",
  },
  workers: option.workers,
  memory: option.memory,
};

/** Writes the surface to `file`, whose extension chooses the format. The file appears whole or not at all. */
export async function exportSurface(store: string, file: string, options: ExportOptions = {}): Promise<ExportResult> {
  const { signal, onProgress, ...rest } = options;
  const { workers, memory, toCrs, base, ...choices } = option.checkOptions(EXPORT_OPTIONS, rest);
  try {
    throwIfInterrupted(signal);
    // The shading of a difference would not show its sign.
    if (base !== undefined && /\.png$/i.test(file) && choices.exaggeration === undefined) choices.layer ??= 'relief';
    const [target] = await chooseTargets([file], choices);
    if (toCrs !== undefined && target.writer.hasOwnCrs)
      refuse(`${file}: --to-crs has no effect on map tiles, which are in Web Mercator. Leave it out.`);
    if (base !== undefined && target.settings.layer === 'rejected')
      refuse(`${file}: --base has no effect on --layer rejected. Leave it out.`);
    const run = { workers, memory, signal, onProgress };
    return (await runExports(store, requireFinished(store), [{ ...target, toCrs, base }], run))[0];
  } catch (error) {
    throw explain(error, file);
  }
}
