import { fit, FIT_OPTIONS, storeBeside, type FitOptions, type FitResult } from '../api/fit.js';
import type { ServeOptions } from '../api/serve.js';
import { refuse, TilefitError } from '../core/errors.js';
import { counted, inBytes } from '../core/words.js';
import { commandWith, interruptible, warn } from './command.js';
import { describeStore } from './describe.js';
import { groupHelp } from './fit-help.js';
import { Meter } from './meter.js';
import { FIT_SERVING, serveFit, servingIn } from './serving.js';

const NEXT_EXPORTS = { 'dem.tif': 'a GeoTIFF', 'hillshade.png': 'a picture', 'contours.geojson': 'contours' };

export const fitCommand = commandWith('fit', 'fit a surface to points; run it again to resume', {
  ...FIT_OPTIONS,
  ...FIT_SERVING,
})
  .argument(
    '<input...>',
    'text (also gzipped), lidar, Parquet, GIS, xlsx or grid files, folders of them, or - for standard input',
  )
  .option('-o, --output <store>', 'the folder to keep the surface in (default: beside the first --export)')
  .action(
    (inputs: string[], { output, ...flags }: FitOptions & ServeOptions & { output?: string; serve?: boolean }) => {
      if (output === undefined && flags.export === undefined)
        refuse("required option '-o, --output <store>' not specified. Give it, or --export <file>.");
      const { serving, options } = servingIn(flags);
      return interruptible((signal) => {
        const run = () => fitAndReport(inputs, output, { ...options, signal }, serving !== undefined);
        return serving ? serveFit(output ?? storeBeside([flags.export!].flat()[0]), serving, signal, run) : run();
      });
    },
  );
groupHelp(fitCommand);

async function fitAndReport(
  inputs: string[],
  output: string | undefined,
  options: FitOptions,
  isServed: boolean,
): Promise<void> {
  const meter = new Meter();
  const result = await fit(inputs, output, { ...options, onProgress: meter.show })
    .catch((error: TilefitError) => {
      if (error.code !== 'interrupted') throw error;
      throw new TilefitError('interrupted', 'Interrupted. Run the same command again to resume.');
    })
    .finally(() => meter.clear());
  const { store = output!, exports = [], tasks } = result;
  warn([...new Set([...result.warnings, ...exports.flatMap(({ warnings }) => warnings)])]);
  const resumed = tasks.reused > 0 ? `, resuming after ${counted(tasks.reused, 'finished task')}` : '';
  const headline =
    tasks.run + tasks.reused === 0 ? `${store} is already fitted.` : `Fitted ${store} in ${meter.elapsed}${resumed}.`;
  const written = exports.map(({ file, summary, bytes }) => `Wrote ${file}: ${summary}, ${inBytes(bytes)}.\n`);
  process.stderr.write(
    `${headline}\n${describeStore(result)}${written.join('')}${nextCommands(store, result, isServed)}`,
  );
}

/** What to do with the surface, less what has just been done. */
function nextCommands(store: string, { exports = [] }: FitResult, isServed: boolean): string {
  const name = asShellWord(store.startsWith('-') ? `./${store}` : store);
  const isWritten = (file: string): boolean => exports.some((each) => each.file.includes(file.replace(/^\w+/, '')));
  const commands = [
    ...Object.entries(NEXT_EXPORTS).flatMap(([file, what]) =>
      isWritten(file) ? [] : [[`export ${name} ${file}`, what]],
    ),
    ...(isServed ? [] : [[`serve ${name}`, 'a 3D viewer, and map tiles']]),
  ];
  if (commands.length === 0) return '';
  const width = Math.max(...commands.map(([command]) => command.length));
  return `Next:\n${commands.map(([command, what]) => `  tilefit ${command.padEnd(width)}  # ${what}\n`).join('')}`;
}

function asShellWord(word: string): string {
  if (process.platform === 'win32') return /^[\w.:\\/-]+$/.test(word) ? word : `"${word}"`;
  return /^[\w./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
