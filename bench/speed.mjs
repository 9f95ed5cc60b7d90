// npm run bench -- [points.xyz] [part...] [--runs 3] [--surveys folder]
// Times text to a grid, in paired runs, real ground first. The parts are the files in speed/, and by default all are run.
// With no file it generates surveys, which --surveys keeps for the next time.
import { parseArgs } from 'node:util';
import { machine, printTable, requireTools } from './measure.mjs';
import { mosaicsIn, surveyIn, surveysIn } from './surveys.mjs';

const PARTS = ['ground', 'terrain', 'gmt', 'workers', 'layouts', 'large', 'laz', 'disk', 'phases'];
const PARTS_FOR_A_FILE = ['gmt', 'workers', 'disk', 'phases'];

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '3' }, surveys: { type: 'string' } },
  allowPositionals: true,
});
const file = positionals.find((word) => !PARTS.includes(word));
const named = positionals.filter((word) => word !== file);
const mosaicOf = await mosaicsIn(values.surveys);
if (!mosaicOf) console.error('Real ground is left out, as it is not in ../shared.');
const offered = file ? PARTS_FOR_A_FILE : PARTS.filter((part) => mosaicOf || !['ground', 'terrain'].includes(part));
if (!named.every((part) => offered.includes(part))) {
  console.error(`Give at most one file. The parts are ${offered.join(', ')}.`);
  process.exit(2);
}
requireTools({ gmt: 'gmt', time: 'time' });
const settings = {
  runs: Number(values.runs),
  mosaicOf,
  surveyOf: file ? surveyIn(file) : await surveysIn(values.surveys),
};
console.log(`Medians of ${settings.runs} paired runs on ${machine}.`);
for (const part of named.length > 0 ? named : offered) {
  const [heading, ...rows] = await (await import(`./speed/${part}.mjs`)).default(settings);
  console.log();
  printTable(heading, rows);
}
