import { EXPORT_OPTIONS, exportSurface, type ExportOptions } from '../api/export.js';
import { inBytes } from '../core/words.js';
import { WRITERS } from '../writers/index.js';
import { commandWith, interruptible, warn } from './command.js';
import { Meter } from './meter.js';

export const exportCommand = commandWith(
  'export',
  'write the surface in the format that the file is named for',
  EXPORT_OPTIONS,
)
  .argument('<store>')
  .argument(
    '<file>',
    Object.values(WRITERS)
      .map(({ extensions, holds }) => `${extensions[0]} (${holds})`)
      .join(', '),
  )
  .action(async (store: string, file: string, options: ExportOptions) => {
    const meter = new Meter();
    const { summary, bytes, warnings, reprojection } = await interruptible((signal) =>
      exportSurface(store, file, { ...options, signal, onProgress: meter.show }),
    ).finally(() => meter.clear());
    warn(warnings);
    if (reprojection) process.stderr.write(`${reprojection}\n`);
    process.stderr.write(`Wrote ${file} in ${meter.elapsed}: ${summary}, ${inBytes(bytes)}.\n`);
  });
