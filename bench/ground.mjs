// npm run bench:ground -- [folder]
// Fits each NAME.txt.gz of "x y z label" (0 is ground) with --ground alone. A point counts as ground if it is within 0.5 of
// the surface, and the score is Cohen's kappa against the labels, beside those in peers.json.
// With no folder, it then compares --ground with two lidar tiles' own ground class, and --top with their highest returns.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { fit, openSurface } from '../dist/index.js';
import { readHere } from '../dist/readers/read-here.js';
import { openRequest } from '../dist/steps/request.js';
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

const LIDAR = { IGN: 'ign_test_semis_2023_0292_6833_LA93_IGN69.laz', Autzen: 'pdal_autzen_trim.laz' };
const METRES_A_UNIT = { IGN: 1, Autzen: 0.3048 };
const [AGREEMENT, TREE, LATTICE] = [0.3, 3, 400];

async function surfaceOf(file, name, options) {
  await fit(file, join(scratch, name), options);
  return openSurface(join(scratch, name));
}

/** The highest return in each square of `side`, on a grid that is `offset` squares from the origin. */
async function highestOf(file, side, offset) {
  const [options, highest] = [{ method: 'pyramid', top: true }, new Map()];
  await readHere((await openRequest(file, options)).inputs, options, undefined, ({ values }) => {
    for (let at = 0; at < values.length; at += 3) {
      const bin = [0, 1].map((axis) => Math.floor(values[at + axis] / side + offset)).join();
      if (!(highest.get(bin)?.[2] > values[at + 2])) highest.set(bin, [...values.subarray(at, at + 3)]);
    }
  });
  return [...highest.values()];
}

async function compared([name, tile]) {
  const [file, unit] = [join(ROOT, '../shared/data/lidar', tile), METRES_A_UNIT[name]];
  const theirs = await surfaceOf(file, `${name}-classed`, {});
  const ours = await surfaceOf(file, `${name}-ground`, { ground: true });
  const top = await surfaceOf(file, `${name}-top`, { top: true });
  const [west, south, east, north] = theirs.info.bounds;
  const places = Array.from({ length: LATTICE ** 2 }, (_, i) => [
    west + ((east - west) * (i % LATTICE)) / LATTICE,
    south + ((north - south) * Math.floor(i / LATTICE)) / LATTICE,
  ]).filter((at) => !Number.isNaN(theirs.sample(...at)));
  const errors = places.map((at) => unit * Math.abs(ours.sample(...at) - theirs.sample(...at)));
  const row = [
    name,
    ...[errors, errors.filter(Number.isFinite)].map((all) => percent(mean(all.map((error) => error <= AGREEMENT)))),
  ];
  // A bin of --top is two cells wide.
  for (const offset of [0, 0.5]) {
    const trees = (await highestOf(file, 2 * top.info.cell, offset)).filter(
      ([x, y, z]) => unit * (z - theirs.sample(x, y)) > TREE,
    );
    const misses = trees.map(([x, y, z]) => unit * (top.sample(x, y) - z)).filter(Number.isFinite);
    row.push(`${mean(misses).toFixed(2)} m, ${mean(misses.map(Math.abs)).toFixed(2)} m`);
  }
  return row;
}

if (!process.argv[2]) {
  const rows = [];
  for (const tile of Object.entries(LIDAR)) rows.push(await compared(tile));
  console.log();
  printTable(
    ['Tile', 'Terrain within 0.3 m', 'Where both have values', '`--top`: bias, mean error', 'In bins shifted by half'],
    rows,
  );
}
