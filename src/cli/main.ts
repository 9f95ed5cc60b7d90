#!/usr/bin/env node
import { CommanderError } from 'commander';
import { explain, systemCode, type ErrorCode } from '../core/errors.js';
import { programFor } from './program.js';
import { useCompileCache, warmUp } from './warm-up.js';

const EXIT_CODES: Partial<Record<ErrorCode, number>> = { usage: 2, interrupted: 130 };

function fail(thrown: unknown): void {
  const { code, message } = explain(thrown);
  // Exit outright, as a pipe that is still open would keep the process alive.
  process.stderr.write(`${code === 'interrupted' ? '' : 'error: '}${message}\n`, () =>
    process.exit(EXIT_CODES[code] ?? 1),
  );
}

// A reader such as `head` may leave early, and nobody need watch the progress.
process.stdout.on('error', (error) =>
  systemCode(error) === 'EPIPE' ? process.exit(0) : fail(explain(error, 'standard output')),
);
process.stderr.on('error', () => {});

useCompileCache();
const coolDown = await warmUp(process.argv.slice(2));
try {
  await (await programFor(process.argv[2])).parseAsync();
} catch (thrown) {
  if (thrown instanceof CommanderError) process.exitCode = thrown.exitCode === 0 ? 0 : 2;
  else fail(thrown);
}
await coolDown?.();
