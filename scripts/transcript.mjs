// Runs the commands that a page shows, and gives the page with what they print.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from './stamps.mjs';

const BLOCK = /(?<=```console\n)[^]*?(?=```)/g;
const PROGRESS = /^[A-Z]\w+ing +(\d+%|[\d.]+ \w).*\n/gm;
const NEXT_COMMANDS = /^Next:\n( {2}tilefit .*\n)+/m;

const node = (args, cwd) => promisify(execFile)(process.execPath, args, { cwd, encoding: 'utf8' });

/** `main` is the command's file, and `folder` an empty one to work in. Progress and suggestions are left out. */
export async function withOutput(page, main, folder) {
  await node([join(ROOT, 'scripts/samples.mjs'), folder]);
  const blocks = [];
  for (const block of page.match(BLOCK)) {
    let text = '';
    for (const [line, command] of block.matchAll(/^\$ tilefit (.*)\n/gm)) {
      // A second thread changes no result, and costs a small job more than it saves.
      const workers = /^(fit|export|volume) /.test(command) ? ['--workers', '1'] : [];
      const { stdout, stderr } = await node([main, ...command.split(/ +/), ...workers], folder);
      text += line + stderr.replace(PROGRESS, '').replace(NEXT_COMMANDS, '') + stdout;
    }
    blocks.push(text);
  }
  return page.replace(BLOCK, () => blocks.shift());
}

/** Without what differs between machines: times, and the sizes of compressed files. */
export function steady(page) {
  return page.replace(/ in [\d.]+ (s|min)\b/g, '').replace(/(?<=^Wrote .*), [\d.]+ (bytes|KB|MB)\.$/gm, '');
}
