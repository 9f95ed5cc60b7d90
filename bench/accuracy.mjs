// npm run bench:accuracy -- [folder]
// Fits each NAME.train.xyz.gz with no flags, and compares the RMS error at NAME.test.xyz.gz with those in peers.json.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fit, openSurface } from '../dist/index.js';
import { ROOT } from '../scripts/stamps.mjs';
import { printTable, scratch } from './measure.mjs';

const folder = process.argv[2]
  ? resolve(process.env.INIT_CWD ?? '.', process.argv[2])
  : join(ROOT, '../shared/data/holdout');
const rows = [];
const ratios = [];
for (const [name, peers] of Object.entries(JSON.parse(readFileSync(join(folder, 'peers.json'), 'utf8')))) {
  const { cell } = await fit(join(folder, `${name}.train.xyz.gz`), join(scratch, name));
  const surface = await openSurface(join(scratch, name));
  const errors = String(gunzipSync(readFileSync(join(folder, `${name}.test.xyz.gz`))))
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .map(([x, y, z]) => surface.sample(x, y) - z);
  surface.close();
  const rms = Math.sqrt(errors.reduce((sum, error) => sum + error ** 2, 0) / errors.length);
  const [peer, best] = Object.entries(peers)
    .filter(([, error]) => error !== null)
    .reduce((a, b) => (b[1] < a[1] ? b : a));
  ratios.push(rms / best);
  rows.push([name, cell, rms.toPrecision(4), `${best} (${peer})`, (rms / best).toFixed(3)]);
}
const mean = Math.exp(ratios.reduce((sum, ratio) => sum + Math.log(ratio), 0) / ratios.length);
printTable(
  ['Set', 'Cell', 'RMS error', 'Best peer', 'Ratio'],
  [...rows, ['Geometric mean', '', '', '', mean.toFixed(3)]],
);
