import { createRequire } from 'node:module';
import { Command } from 'commander';
import { checkCommand } from './check.js';
import { exportCommand } from './export.js';
import { fitCommand } from './fit.js';
import { infoCommand } from './info.js';
import { sampleCommand } from './sample.js';

const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };

export const program = new Command('tilefit')
  .description('Turns scattered (x, y, z) points into one smooth surface.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add --help to see the usage.');

for (const command of [fitCommand, infoCommand, sampleCommand, checkCommand, exportCommand]) {
  program.addCommand(command.copyInheritedSettings(program));
}
