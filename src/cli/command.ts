import { Command, Option } from 'commander';
import { onOff, type Declaration } from '../core/options.js';
import { flagOf } from '../core/words.js';

/** A subcommand with a flag for each declared option. The library checks their values. */
export function commandWith(name: string, description: string, declared: Record<string, Declaration>): Command {
  const command = new Command(name).description(description);
  for (const [name, { value, help, isRepeatable }] of Object.entries(declared)) {
    const flag = new Option(value ? `${flagOf(name)} <${value}>` : flagOf(name), help);
    command.addOption(isRepeatable ? flag.argParser((one, earlier: string[] = []) => [...earlier, one]) : flag);
  }
  return command;
}

export const JSON_OPTION = { json: onOff('print JSON') };

export function printJson(value: unknown): void {
  process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
}

export function warn(warnings: string[]): void {
  for (const warning of warnings) process.stderr.write(`warning: ${warning}\n`);
}

/** Runs `work` with a signal that Ctrl-C aborts. A second Ctrl-C ends the process at once, which is safe too. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stop = (): void => (controller.signal.aborted ? process.exit(130) : controller.abort());
  process.on('SIGINT', stop).on('SIGTERM', stop);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
}
