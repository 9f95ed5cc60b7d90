import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { openSurface } from '../api/surface.js';
import * as option from '../core/options.js';
import { degreesWarnings } from '../readers/check-crs.js';
import { columnsOption, READ_OPTIONS } from '../readers/options.js';
import { readQueries } from '../readers/text/queries.js';
import { requireFinished } from '../store/manifest.js';
import { BASE_OPTION } from '../surface/base.js';
import { requireUncertainty } from '../surface/store-reader.js';
import { commandWith, warn } from './command.js';

const SAMPLE_OPTIONS = {
  gradient: option.onOff('also print dz/dx and dz/dy'),
  uncertainty: option.onOff('also print the standard error of a new measurement there, as the last column'),
  base: BASE_OPTION,
  columns: columnsOption(['x', 'y']),
  decimal: READ_OPTIONS.decimal,
};
const LINES_A_WRITE = 1024;

export const sampleCommand = commandWith(
  'sample',
  'print "x y z" for each row of x and y; NaN off the surface',
  SAMPLE_OPTIONS,
)
  .argument('<store>')
  .argument('[file]', 'text with x and y, or - for standard input', '-')
  .action(async (store: string, file: string, given: object) => {
    const { gradient, uncertainty, base, ...textOptions } = option.checkOptions(SAMPLE_OPTIONS, given);
    const surface = await openSurface(store, { base });
    warn(surface.warnings);
    if (gradient) warn(degreesWarnings(requireFinished(store).survey));
    if (uncertainty) requireUncertainty(requireFinished(store));
    const [name, source] = file === '-' ? ['standard input', process.stdin] : [file, createReadStream(file)];
    for await (const { x, y } of readQueries(name, source, textOptions, warn)) {
      const { z, dzdx, dzdy } = surface.sampleMany(x, y);
      const sigmas = uncertainty && surface.uncertaintyMany(x, y);
      for (let start = 0; start < x.length; start += LINES_A_WRITE) {
        let text = '';
        for (let i = start; i < Math.min(start + LINES_A_WRITE, x.length); i++) {
          text += `${x[i]} ${y[i]} ${z[i]}${gradient ? ` ${dzdx[i]} ${dzdy[i]}` : ''}${sigmas ? ` ${sigmas[i]}` : ''}\n`;
        }
        if (!process.stdout.write(text)) await once(process.stdout, 'drain');
      }
    }
    surface.close();
  });
