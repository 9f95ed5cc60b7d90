import { EXPORT_OPTIONS, exportSurface, type ExportOptions } from '../api/export.js';
import { inBytes } from '../words.js';
import { commandWith, interruptible, warn } from './command.js';
import { Meter } from './meter.js';

export const exportCommand = commandWith('export', 'write the surface as a GeoTIFF or a picture', EXPORT_OPTIONS)
  .argument('<store>')
  .argument('<file>', '.tif for a Cloud Optimized GeoTIFF, .png for a hillshade')
  .action(async (store: string, file: string, options: ExportOptions) => {
    const meter = new Meter();
    const { summary, bytes, warnings } = await interruptible((signal) =>
      exportSurface(store, file, { ...options, signal, onProgress: meter.show }),
    ).finally(() => meter.clear());
    warn(warnings);
    process.stderr.write(`Wrote ${file} in ${meter.elapsed}: ${summary}, ${inBytes(bytes)}.\n`);
  });
