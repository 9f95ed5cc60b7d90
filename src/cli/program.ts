import { Command } from 'commander';
import { VERSION } from '../version.js';
import { checkCommand } from './check.js';
import { exportCommand } from './export.js';
import { fitCommand } from './fit.js';
import { infoCommand } from './info.js';
import { sampleCommand } from './sample.js';
import { serveCommand } from './serve.js';
import { verifyCommand } from './verify.js';

export const program = new Command('tilefit')
  .description('Turns scattered (x, y, z) points into one smooth surface.')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('Add --help to see the usage.');

for (const command of [
  fitCommand,
  infoCommand,
  sampleCommand,
  checkCommand,
  exportCommand,
  serveCommand,
  verifyCommand,
]) {
  program.addCommand(command.copyInheritedSettings(program));
}
