import { EXPORT_OPTIONS, exportSurface, type ExportOptions } from '../api/export.js';
import { grouped, inBytes } from '../words.js';
import { commandWith, interruptible, warn } from './command.js';
import { Meter } from './meter.js';

export const exportCommand = commandWith('export', 'write the surface as a GeoTIFF or a picture', EXPORT_OPTIONS)
  .argument('<store>')
  .argument('<file>', '.tif for a Cloud Optimized GeoTIFF, .png for a hillshade')
  .action(async (store: string, file: string, options: ExportOptions) => {
    const meter = new Meter();
    const { width, height, resolution, bytes, warnings } = await interruptible((signal) =>
      exportSurface(store, file, { ...options, signal, onProgress: meter.show }),
    ).finally(() => meter.clear());
    warn(warnings);
    const pixels = `${grouped(width)} x ${grouped(height)} pixels of ${Number(resolution.toPrecision(6))}`;
    process.stderr.write(`Wrote ${file} in ${meter.elapsed}: ${pixels}, ${inBytes(bytes)}.\n`);
  });
