// npm run bench:accuracy -- [folder]
// Fits each NAME.train.xyz.gz with no flag but --max-gap none, and compares the RMS error at NAME.test.xyz.gz with those in peers.json.
// Then does the same in the discs of voids.json, and tests the uncertainty on both.
import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fit, openSurface } from '../dist/index.js';
import { ROOT } from '../scripts/stamps.mjs';
import { bytesUnder, printTable, scratch } from './measure.mjs';

const folder = process.argv[2]
  ? resolve(process.env.INIT_CWD ?? '.', process.argv[2])
  : join(ROOT, '../shared/data/holdout');

const entriesOf = (file) =>
  existsSync(join(folder, file)) ? Object.entries(JSON.parse(readFileSync(join(folder, file), 'utf8'))) : [];
const rowsOf = (name) =>
  String(gunzipSync(readFileSync(join(folder, `${name}.xyz.gz`))))
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
const batchOf = (rows) => Object.fromEntries(['x', 'y', 'z'].map((axis, k) => [axis, rows.map((row) => row[k])]));
const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const geometricMean = (results) =>
  Math.exp(results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / results.length).toFixed(3);

/** The fit's info, and the error and the uncertainty at each test point on the surface. */
async function tested(input, tests, options) {
  const store = join(scratch, 'store');
  const info = await fit(input, store, { ...options, overwrite: true });
  const surface = await openSurface(store);
  const { x, y, z } = batchOf(tests);
  const sigmas = surface.uncertaintyMany(x, y);
  const found = Array.from(surface.sampleMany(x, y).z, (height, i) => ({ error: height - z[i], sigma: sigmas[i] }));
  surface.close();
  return { info, bytes: bytesUnder(store), found: found.filter(({ error }) => !Number.isNaN(error)) };
}

async function scored(name, input, tests, peers) {
  const { info, found } = await tested(input, tests, { maxGap: 'none' });
  const [peer, best] = Object.entries(peers)
    .filter(([, error]) => error !== null)
    .reduce((a, b) => (b[1] < a[1] ? b : a));
  const errors = found.toSorted((a, b) => a.sigma - b.sigma).map(({ error }) => error);
  const ratio = rms(errors) / best;
  const fifth = Math.floor(errors.length / 5);
  const covered = found.filter(({ error, sigma }) => Math.abs(error) <= 1.96 * sigma).length / found.length;
  return {
    ratio,
    accuracy: [name, info.cell, info.smoothing, rms(errors).toPrecision(4), `${best} (${peer})`, ratio.toFixed(3)],
    uncertainty: [
      name,
      percent(covered),
      (rms(errors.slice(-fifth)) / rms(errors.slice(0, fifth))).toFixed(1),
      rms(errors).toPrecision(3),
    ],
  };
}

const [sets, voids] = [[], []];
for (const [name, peers] of entriesOf('peers.json')) {
  const [train, tests] = [join(folder, `${name}.train.xyz.gz`), rowsOf(`${name}.test`)];
  const result = await scored(name, train, tests, peers);
  const { info, bytes, found } = await tested(train, tests);
  result.accuracy.push(percent(found.length / tests.length), (bytes / info.points.used).toFixed(1));
  result.uncertainty.push(info.quality.standardError.toPrecision(3));
  sets.push(result);
}
for (const [name, { peers, discs }] of entriesOf('voids.json')) {
  const isCut = ([x, y]) => discs.some(([east, north, radius]) => Math.hypot(x - east, y - north) < radius);
  const rows = rowsOf(`${name}.train`);
  voids.push(await scored(`${name}, voids`, [batchOf(rows.filter((row) => !isCut(row)))], rows.filter(isCut), peers));
}

const ACCURACY = ['Set', 'Cell', 'Smoothing', 'RMS error', 'Best peer', 'Ratio'];
const withMean = (results, ...blanks) => [
  ...results.map(({ accuracy }) => accuracy),
  ['Geometric mean', '', '', '', '', geometricMean(results), ...blanks],
];
printTable([...ACCURACY, 'In the default footprint', 'Store, bytes a point'], withMean(sets, '', ''));
if (voids.length > 0) printTable(ACCURACY, withMean(voids));
printTable(
  [
    'Set',
    'Within 1.96 σ',
    'Error of the top fifth by σ over the bottom',
    'RMS error at the tests',
    'Reported for the footprint',
  ],
  [...sets.map(({ uncertainty }) => uncertainty), ...voids.map(({ uncertainty }) => [...uncertainty, ''])],
);
