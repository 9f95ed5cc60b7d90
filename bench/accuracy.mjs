// npm run bench:accuracy -- [folder]
// Fits each NAME.train.xyz.gz with no flag but --max-gap none, and compares the RMS error at NAME.test.xyz.gz with those in peers.json.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { checkSurface, fit } from '../dist/index.js';
import { ROOT } from '../scripts/stamps.mjs';
import { bytesUnder, printTable, scratch } from './measure.mjs';

const folder = process.argv[2]
  ? resolve(process.env.INIT_CWD ?? '.', process.argv[2])
  : join(ROOT, '../shared/data/holdout');
const rows = [];
const ratios = [];
for (const [name, peers] of Object.entries(JSON.parse(readFileSync(join(folder, 'peers.json'), 'utf8')))) {
  const train = join(folder, `${name}.train.xyz.gz`);
  const tests = join(folder, `${name}.test.xyz.gz`);
  const { cell, smoothing, quality, points: fitted } = await fit(train, join(scratch, name), { maxGap: 'none' });
  const { rms } = await checkSurface(join(scratch, name), tests);
  await fit(train, join(scratch, 'masked'), { overwrite: true });
  const { points } = await checkSurface(join(scratch, 'masked'), tests);
  const [peer, best] = Object.entries(peers)
    .filter(([, error]) => error !== null)
    .reduce((a, b) => (b[1] < a[1] ? b : a));
  ratios.push(rms / best);
  const estimated = (quality.crossValidation.rms / rms).toFixed(2);
  const covered = `${((100 * points.used) / points.read).toFixed(1)}%`;
  rows.push([
    name,
    cell,
    smoothing,
    rms.toPrecision(4),
    `${best} (${peer})`,
    (rms / best).toFixed(3),
    estimated,
    covered,
    (bytesUnder(join(scratch, 'masked')) / fitted.used).toFixed(1),
  ]);
}
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
printTable(
  [
    'Set',
    'Cell',
    'Smoothing',
    'RMS error',
    'Best peer',
    'Ratio',
    'Reported / true',
    'In the default footprint',
    'Store, bytes a point',
  ],
  [...rows, ['Geometric mean', '', '', '', '', mean.toFixed(3), '', '', '']],
);
