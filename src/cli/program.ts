import { Command } from 'commander';
import { withoutPasswords } from '../core/errors.js';
import { VERSION } from '../system/installation.js';

const COMMANDS: Record<string, () => Promise<Command>> = {
  fit: async () => (await import('./fit.js')).fitCommand,
  info: async () => (await import('./info.js')).infoCommand,
  sample: async () => (await import('./sample.js')).sampleCommand,
  check: async () => (await import('./check.js')).checkCommand,
  compare: async () => (await import('./compare.js')).compareCommand,
  export: async () => (await import('./export.js')).exportCommand,
  volume: async () => (await import('./volume.js')).volumeCommand,
  serve: async () => (await import('./serve.js')).serveCommand,
  verify: async () => (await import('./verify.js')).verifyCommand,
  worker: async () => (await import('./worker.js')).workerCommand,
};

/** Loads only the command that is named, as loading them all would double the time to start. */
export async function programFor(name: string): Promise<Command> {
  const program = new Command('tilefit')
    .description('Turns scattered (x, y, z) points into one smooth surface.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(withoutPasswords(text)) })
    .showHelpAfterError('Add --help to see the usage.');
  for (const load of Object.hasOwn(COMMANDS, name) ? [COMMANDS[name]] : Object.values(COMMANDS)) {
    program.addCommand((await load()).copyInheritedSettings(program));
  }
  return program;
}
