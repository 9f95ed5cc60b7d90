// What the benchmarks share.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { ROOT } from '../scripts/stamps.mjs';
import { writeSurvey } from '../scripts/survey.mjs';

export const scratch = mkdtempSync(join(tmpdir(), 'tilefit-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const quoted = (word) => `'${word.replaceAll("'", `'\\''`)}'`;
export const TILEFIT = [process.execPath, join(ROOT, 'dist/cli/main.js')].map(quoted).join(' ');
export const machine = `${cpus().length} cores of ${cpus()[0].model}, Node ${process.versions.node}`;

/** The file that the user named, or else a generated survey of 10 million points. */
export function surveyFile(named) {
  if (named) return resolve(process.env.INIT_CWD ?? '.', named);
  console.error('Generating 10 million points');
  writeSurvey(join(scratch, 'survey.xyz'), { count: 1e7 });
  return join(scratch, 'survey.xyz');
}

export function requireTools(tools) {
  for (const [tool, debianPackage] of Object.entries(tools)) {
    if (!spawnSync(tool, ['--version']).error) continue;
    console.error(`This benchmark needs ${tool} (Debian's ${debianPackage}).`);
    process.exit(1);
  }
}

/** Runs a shell command in the scratch folder. The memory is the peak resident size of its largest process. */
export function measure(command) {
  const report = join(scratch, 'time.txt');
  const start = performance.now();
  const args = ['-f', '%M', '-o', report, 'bash', '-o', 'pipefail', '-c', command];
  const { status, stdout, stderr } = spawnSync('time', args, { cwd: scratch, encoding: 'utf8', maxBuffer: 2 ** 28 });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${command}\n${stderr}`);
  return { seconds, stdout, megabytes: Number(readFileSync(report, 'utf8')) / 1024 };
}

export function bytesUnder(folder) {
  const sizeOf = (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0;
  return readdirSync(folder, { recursive: true }).reduce((sum, name) => sum + sizeOf(name), 0);
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function printTable(heading, rows) {
  for (const row of [heading, heading.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}
