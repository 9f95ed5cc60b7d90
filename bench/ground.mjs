// npm run bench:ground -- [folder]
// Fits each NAME.txt.gz of "x y z label" (0 is ground) with --ground alone. A point counts as ground if it is within 0.5 of
// the surface, and the score is Cohen's kappa against the labels, beside those in peers.json.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fit, openSurface } from '../dist/index.js';
import { ROOT } from '../scripts/stamps.mjs';
import { printTable, scratch } from './measure.mjs';

const NEAR = 0.5;
const folder = process.argv[2]
  ? resolve(process.env.INIT_CWD ?? '.', process.argv[2])
  : join(ROOT, '../shared/data/ground');
const peers = existsSync(join(folder, 'peers.json'))
  ? JSON.parse(readFileSync(join(folder, 'peers.json'), 'utf8'))
  : {};

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const figure = (value) => (Number.isFinite(value) ? value.toFixed(3) : '');

async function scored(name) {
  const lines = String(gunzipSync(readFileSync(join(folder, `${name}.txt.gz`))))
    .trim()
    .split('\n');
  const rows = lines.map((line) => line.trim().split(/\s+/).map(Number));
  const [x, y, z, labels] = [0, 1, 2, 3].map((column) => rows.map((row) => row[column]));
  const store = join(scratch, name);
  await fit([{ x, y, z }], store, { ground: true });
  const surface = await openSurface(store);
  const found = Array.from(surface.sampleMany(x, y).z, (height, i) => Math.abs(height - z[i]) <= NEAR);
  surface.close();
  const truth = labels.map((label) => label === 0);
  const agreed = mean(found.map((each, i) => each === truth[i]));
  const byChance = mean(found) * mean(truth) + (1 - mean(found)) * (1 - mean(truth));
  return {
    name,
    kappa: (agreed - byChance) / (1 - byChance),
    lost: 1 - mean(found.filter((_, i) => truth[i])),
    admitted: mean(found.filter((_, i) => !truth[i])),
    ...peers[name],
  };
}

const results = [];
for (const file of readdirSync(folder).sort())
  if (file.endsWith('.txt.gz')) results.push(await scored(file.slice(0, -'.txt.gz'.length)));
const means = ['kappa', 'smrf', 'trueGround', 'lost', 'admitted'].map((key) => [
  key,
  mean(results.map((each) => each[key])),
]);
printTable(
  ['Sample', 'Kappa', "SMRF's", "The true ground's", 'Ground lost', 'Objects kept'],
  [...results, { name: 'mean', ...Object.fromEntries(means) }].map(
    ({ name, kappa, smrf, trueGround, lost, admitted }) => [
      name,
      ...[kappa, smrf, trueGround].map(figure),
      ...[lost, admitted].map(percent),
    ],
  ),
);
