// npm run bench -- [part...] [--runs 3] [--surveys folder]
// Times text to a 2000 x 2000 grid, in paired runs. The parts are the files in speed/, and by default all are run.
// --surveys keeps the generated surveys for the next time.
import { parseArgs } from 'node:util';
import { machine, printTable, requireTools } from './measure.mjs';
import { surveysIn } from './surveys.mjs';

const PARTS = ['gmt', 'workers', 'layouts', 'large', 'laz', 'disk', 'phases'];

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, surveys: { type: 'string' } },
  allowPositionals: true,
});
if (!positionals.every((part) => PARTS.includes(part))) {
  console.error(`The parts are ${PARTS.join(', ')}.`);
  process.exit(2);
}
requireTools({ gmt: 'gmt', time: 'time' });
const settings = { runs: Number(values.runs), surveyOf: await surveysIn(values.surveys) };
console.log(`Medians of ${settings.runs} paired runs on ${machine}.`);
for (const part of positionals.length > 0 ? positionals : PARTS) {
  const [heading, ...rows] = await (await import(`./speed/${part}.mjs`)).default(settings);
  console.log();
  printTable(heading, rows);
}
