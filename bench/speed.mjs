// npm run bench -- [points.xyz] [--runs 3]
// Times text to a 2000 x 2000 grid beside GMT, in alternating runs. With no file, it generates 10 million points.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import {
  machine,
  measure,
  median,
  printTable,
  quoted,
  requireTools,
  scratch,
  surveyFile,
  TILEFIT,
} from './measure.mjs';

const PIXELS = 2000;

const { values, positionals } = parseArgs({
  options: { runs: { type: 'string', default: '3' } },
  allowPositionals: true,
});
requireTools({ gmt: 'gmt', time: 'time' });
const input = quoted(surveyFile(positionals[0]));

// An untimed fit finds the extent, and brings the file into the cache for both programs.
measure(`${TILEFIT} fit ${input} -o site && ${TILEFIT} info site --json > info.json`);
const { bounds, points } = JSON.parse(readFileSync(join(scratch, 'info.json'), 'utf8'));
const [west, south] = bounds.map(Math.floor);
const side = Math.ceil(Math.max(bounds[2] - west, bounds[3] - south));
const [east, north, pixel] = [west + side, south + side, side / PIXELS];

const region = `-R${west}/${east}/${south}/${north} -I${pixel} -r`;
const grid = `--resolution ${pixel} --bounds ${west},${south},${east},${north}`;
const contenders = {
  'GMT blockmean, surface': `gmt blockmean ${input} ${region} -bo3d | gmt surface -bi3d ${region} -T0.25 -Gout.nc`,
  'tilefit fit, export': `${TILEFIT} fit ${input} -o site && ${TILEFIT} export site out.tif ${grid}`,
};

const runs = Array.from({ length: Number(values.runs) }, (_, run) => {
  console.error(`Run ${run + 1} of ${values.runs}`);
  return Object.values(contenders).map((command) => {
    rmSync(join(scratch, 'site'), { recursive: true, force: true });
    return measure(command);
  });
});

console.log(`\n${points.used} points to ${PIXELS} x ${PIXELS} pixels, median of ${runs.length} runs, ${machine}\n`);
printTable(
  ['', 'Wall time', 'Times faster than GMT', 'Peak memory'],
  Object.keys(contenders).map((name, i) => [
    name,
    `${median(runs.map((run) => run[i].seconds)).toFixed(2)} s`,
    median(runs.map((run) => run[0].seconds / run[i].seconds)).toFixed(2),
    `${Math.max(...runs.map((run) => run[i].megabytes)).toFixed(0)} MB`,
  ]),
);
