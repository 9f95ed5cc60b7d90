import { COMPARE_OPTIONS, compareMethods, type CompareOptions } from '../api/compare.js';
import { brief, grouped } from '../core/words.js';
import { commandWith, interruptible, JSON_OPTION, printJson, warn } from './command.js';
import { inFlags } from './describe.js';
import { Meter } from './meter.js';

function aligned(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows
    .map(
      (row) =>
        `  ${row
          .map((cell, column) => cell.padEnd(widths[column]))
          .join('  ')
          .trimEnd()}\n`,
    )
    .join('');
}

export const compareCommand = commandWith('compare', 'rank the methods by cross-validation on a sample of the points', {
  ...COMPARE_OPTIONS,
  ...JSON_OPTION,
})
  .argument('<points...>', 'in any form that fit reads')
  .action(async (inputs: string[], { json, ...options }: CompareOptions & { json?: boolean }) => {
    const meter = new Meter();
    const result = await interruptible((signal) =>
      compareMethods(inputs, { ...options, signal, onProgress: meter.show }),
    ).finally(() => meter.clear());
    warn(result.warnings);
    if (json) return printJson(result);
    const rows = result.ranking.map(({ options: { method, ...variant }, error, rms, patchRms, seconds }, i) => [
      String(i + 1),
      [method, ...inFlags(variant)].join(' --'),
      ...[error, rms, patchRms].map((each) => (each === null ? '-' : brief(each))),
      `${seconds.toFixed(2)} s`,
    ]);
    const table = aligned([['', '--method', 'overall', 'singly', 'in gaps', 'time'], ...rows]);
    process.stdout.write(
      `RMS error in ${grouped(result.tests)} hold-out tests among ${grouped(result.points.used)} points:\n${table}`,
    );
  });
