import { fit, FIT_OPTIONS, type FitOptions } from '../api/fit.js';
import { TilefitError } from '../errors.js';
import { counted } from '../words.js';
import { commandWith, interruptible, warn } from './command.js';
import { describeStore } from './describe.js';
import { Meter } from './meter.js';

export const fitCommand = commandWith('fit', 'fit a surface to points; run it again to resume', FIT_OPTIONS)
  .argument('<input...>', 'text (also gzipped), LAS or LAZ files, folders of them, or - for standard input')
  .requiredOption('-o, --output <store>', 'the folder to keep the surface in')
  .action(async (inputs: string[], { output, ...options }: FitOptions & { output: string }) => {
    const meter = new Meter();
    const result = await interruptible((signal) => fit(inputs, output, { ...options, signal, onProgress: meter.show }))
      .catch((error: TilefitError) => {
        if (error.code !== 'interrupted') throw error;
        throw new TilefitError('interrupted', 'Interrupted. Run the same command again to resume.');
      })
      .finally(() => meter.clear());
    warn(result.warnings);
    const { run, reused } = result.tasks;
    const resumed = reused > 0 ? `, resuming after ${counted(reused, 'finished task')}` : '';
    const headline =
      run + reused === 0 ? `${output} is already fitted.` : `Fitted ${output} in ${meter.elapsed}${resumed}.`;
    process.stderr.write(`${headline}\n${describeStore(result)}`);
  });
