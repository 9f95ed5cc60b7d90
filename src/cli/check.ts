import { CHECK_OPTIONS, checkSurface, type CheckOptions } from '../api/check.js';
import { brief, short } from '../core/words.js';
import { commandWith, interruptible, JSON_OPTION, printJson, warn } from './command.js';
import { describePoints, labelled } from './describe.js';

export const checkCommand = commandWith('check', 'compare the surface with independent check points', {
  ...CHECK_OPTIONS,
  ...JSON_OPTION,
})
  .argument('<store>')
  .argument('<points...>', 'in any form that fit reads')
  .action(async (store: string, inputs: string[], { json, ...options }: CheckOptions & { json?: boolean }) => {
    const result = await interruptible((signal) => checkSurface(store, inputs, { ...options, signal }));
    warn(result.warnings);
    if (json) return printJson(result);
    const worst = result.worst.map(
      ({ x, y, z, error }) => `${brief(error).padEnd(10)} at ${short(x)} ${short(y)} ${short(z)}`,
    );
    const figures = labelled({
      ...describePoints(result.points),
      bias: brief(result.bias),
      RMS: brief(result.rms),
      'std dev': brief(result.standardDeviation),
      '95%': `${brief(result.p95)} (95th percentile of the errors' sizes)`,
      worst: worst.join('\n'),
    });
    process.stdout.write(`Error of ${store} at the check points (surface minus point):\n${figures}`);
  });
