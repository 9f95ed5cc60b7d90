import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect } from 'vitest';
import { BUNDLED } from './bundled.js';

export const MAIN = join(BUNDLED, 'cli/main.js');

/** Starts a Node program. `ended` gives its exit code and output, which never has a stack trace. */
export function startNode(args, options = {}) {
  const child = spawn(process.execPath, args.map(String), options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([code, signal]) => {
    expect(output.stderr).not.toMatch(/^\s+at .*:\d+/m);
    return { code, signal, ...output };
  });
  const says = async (pattern) => {
    await expect.poll(() => output.stdout + output.stderr, { timeout: 60_000, interval: 5 }).toMatch(pattern);
  };
  return { child, ended, says, output };
}

/** On one thread, unless a flag bears on that, as a second costs a small job more than it saves. `startNode` adds nothing. */
export function start([command, ...args], options) {
  const isOpen = /^(fit|export|volume)$/.test(command) && !args.some((arg) => /^--(workers|memory|queue)/.test(arg));
  return startNode([MAIN, command, ...(isOpen ? ['--workers', 1] : []), ...args], options);
}

export function tilefit(args, input = '') {
  const { child, ended } = start(args);
  child.stdin.end(input);
  return ended;
}
