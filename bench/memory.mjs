// npm run bench:memory -- [--points 1e7]
// Peak memory of a fit and an export, for each layout and for several budgets, as a share of the budget.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { writeSurvey } from '../scripts/survey.mjs';
import { machine, measure, printTable, requireTools, scratch, TILEFIT } from './measure.mjs';

const BUDGETS = [256, 350, 512];

const { values } = parseArgs({ options: { points: { type: 'string', default: '1e7' } } });
requireTools({ time: 'time' });

const rows = [];
for (const layout of ['uniform', 'clustered', 'tracks', 'lake']) {
  console.error(`Generating the ${layout} survey`);
  writeSurvey(join(scratch, 'survey.xyz'), { count: Number(values.points), layout });
  const cells = BUDGETS.map((budget) => {
    const { megabytes } = measure(
      `${TILEFIT} fit survey.xyz -o site --overwrite --memory ${budget}MB --export out.tif --resolution 1`,
    );
    if (megabytes > budget) process.exitCode = 1;
    return `${megabytes.toFixed(0)} MB (${(megabytes / budget).toFixed(2)})`;
  });
  rows.push([layout, ...cells]);
}
console.log(`\n${Number(values.points)} points, ${machine}\n`);
printTable(['Layout', ...BUDGETS.map((budget) => `--memory ${budget}MB`)], rows);
