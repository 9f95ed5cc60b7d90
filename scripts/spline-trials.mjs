// The experiments of Davydov and Zeilfelder, section 6, with the figures that they print. Tests run the small ones.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { union } from '../dist/core/bounds.js';
import { boundsOf, pointsOf, XYZ } from '../dist/core/points.js';
import { fit, openSurface } from '../dist/index.js';
import { degreeOf, squareLattice } from '../dist/methods/spline/model.js';
import { untiledSpline } from '../dist/methods/spline/operator.js';
import { ROOT } from './stamps.mjs';
import { gaussian, seededRandom } from './survey.mjs';

export const franke = (x, y) =>
  0.75 * Math.exp(-((9 * x - 2) ** 2 + (9 * y - 2) ** 2) / 4) +
  0.75 * Math.exp(-((9 * x + 1) ** 2) / 49 - (9 * y + 1) / 10) +
  0.5 * Math.exp(-((9 * x - 7) ** 2 + (9 * y - 3) ** 2) / 4) -
  0.2 * Math.exp(-((9 * x - 4) ** 2) - (9 * y - 7) ** 2);
const curvedValleys = (x, y) => 0.5 * y * Math.cos(4 * (x * x + y - 1)) ** 4;

export const OPERATORS = {
  Q1: { space: 'c1' },
  Q1av: { space: 'c1', average: true },
  SQ2: { space: 'c2-ss' },
  SQ2av: { space: 'c2-ss', average: true },
  RQ2: { space: 'c2-rs' },
  RQ2av: { space: 'c2-rs', average: true },
};

/** Batches of `count` points. `placeOf` gives the place of each by its number. */
function* batches(count, placeOf, height) {
  for (let first = 0; first < count; first += 2 ** 16) {
    const [x, y, z] = [0, 1, 2].map(() => new Float64Array(Math.min(2 ** 16, count - first)));
    for (let i = 0; i < x.length; i++) {
      [x[i], y[i]] = placeOf(first + i);
      z[i] = height(x[i], y[i]);
    }
    yield { x, y, z };
  }
}

function randomPoints(count, seed) {
  const random = seededRandom(seed);
  return batches(count, () => [random(), random()], franke);
}

const onGrid = (side, height) =>
  batches(side ** 2, (i) => [(i % side) / (side - 1), Math.floor(i / side) / (side - 1)], height);

function frankeFile(name) {
  const lines = readFileSync(join(ROOT, '../shared/data/franke', name), 'utf8')
    .trim()
    .split('\n');
  return lines.slice(1).map((line) =>
    line
      .trim()
      .split(/[\s,]+/)
      .map(Number),
  );
}

/** Fits `points` in the folder `store`, and compares the surface with the batches `truth`. */
async function errorsOf(store, points, options, truth) {
  const info = await fit(points, store, { method: 'spline', maxGap: 'none', ...options });
  const surface = await openSurface(store);
  let [max, sum, squares, count] = [0, 0, 0, 0];
  for (const { x, y, z } of truth) {
    surface.sampleMany(x, y).z.forEach((height, i) => {
      const error = Math.abs(height - z[i]);
      [max, sum, squares, count] = [Math.max(max, error), sum + error, squares + error ** 2, count + 1];
    });
  }
  surface.close();
  rmSync(store, { recursive: true });
  return { max, mean: sum / count, rms: Math.sqrt(squares / count), ...info.spline };
}

/** The largest errors of Q1, Q1av, SQ2 and SQ2av, by the number of points. */
export const TABLE_1 = [
  [1e3, 8.6e-3, 3.1e-3, 1.7e-2, 4.8e-3],
  [2e3, 2.9e-3, 1.0e-3, 2.2e-3, 5.2e-4],
  [5e3, 7.1e-4, 2.8e-4, 1.4e-4, 2.7e-5],
  [1e4, 2.4e-4, 8.0e-5, 1.2e-5, 2.7e-6],
  [2e4, 7.6e-5, 2.5e-5, 1.2e-6, 3.3e-7],
  [5e4, 2.1e-5, 6.2e-6, 6.0e-8, 1.6e-8],
  [1e5, 7.9e-6, 2.6e-6, 6.7e-9, 1.9e-9],
].flatMap(([points, ...maxima]) => maxima.map((max, i) => ({ points, operator: Object.keys(OPERATORS)[i], max })));

export const TABLE_2 = [
  { points: 1.3e7, cells: 512, operator: 'Q1', maxPoints: 100, max: 2.3e-9, rms: 1.7e-10 },
  { points: 2.4e6, cells: 128, operator: 'SQ2', maxPoints: 300, max: 3.0e-10, rms: 5.7e-12 },
  { points: 2.4e6, cells: 128, operator: 'RQ2', maxPoints: 300, max: 3.6e-10, rms: 1.4e-11 },
];

/** Section 6.2. With no `cells`, the spline's dimension is about the number of points. */
function settingsOf({ points, operator, cells, maxPoints = 300 }) {
  const isCubic = operator.startsWith('Q1');
  const [square, linear] = isCubic ? [5, 8] : [14, 24];
  const side = cells ?? Math.round((Math.sqrt(linear ** 2 + 4 * square * points) - linear) / (2 * square));
  const local = isCubic ? { minPoints: 11, kappa: 1e4 } : { minPoints: 29, kappa: 1e7 };
  return { ...OPERATORS[operator], ...local, cell: 1 / side, maxPoints };
}

const denseGrid = (points) => onGrid(Math.round(3 * Math.sqrt(points)), franke);

export function approximation(store, trial, seed) {
  return errorsOf(store, randomPoints(trial.points, seed), settingsOf(trial), denseGrid(trial.points));
}

function interleaved({ x, y, z }) {
  const values = new Float64Array(3 * x.length);
  x.forEach((_, i) => values.set([x[i], y[i], z[i]], 3 * i));
  return pointsOf(values, XYZ);
}

/** The mean of `approximation`'s largest error over seeds. It fits in memory, which gives the same bits with no store. */
export function meanLargestError(trial, seeds) {
  const { cell, ...settings } = settingsOf(trial);
  const grid = [...denseGrid(trial.points)].map(interleaved);
  let sum = 0;
  for (let seed = 1; seed <= seeds; seed++) {
    const points = [...randomPoints(trial.points, seed)].map(interleaved);
    const bounds = points.map(boundsOf).reduce(union);
    const model = { ...settings, lattice: squareLattice(cell), bounds, degree: degreeOf(settings.space) };
    const field = untiledSpline(model, (_, visit) => points.forEach((batch) => visit(batch)));
    const largest = (places) => {
      const heights = new Float64Array(places.values.length / 3);
      field.evaluate(places, 0, heights);
      return heights.reduce((max, height, i) => Math.max(max, Math.abs(height - places.values[3 * i + 2])), 0);
    };
    sum += Math.max(...grid.map(largest));
  }
  return sum / seeds;
}

const onUnitSquare = (points, height) => (store, operator, cells, local) =>
  errorsOf(store, points(), { ...OPERATORS[operator], cell: 1 / cells, ...local }, onGrid(101, height));

const shapeRecovery = onUnitSquare(() => {
  const rows = frankeFile('franke_ds1_100.csv');
  return batches(100, (i) => rows[i], franke);
}, franke);
const compression = onUnitSquare(() => onGrid(101, curvedValleys), curvedValleys);
const denoising = onUnitSquare(() => {
  const random = seededRandom(1);
  return onGrid(101, (x, y) => franke(x, y) + 0.05 * gaussian(random));
}, franke);

function glacier(store) {
  const rows = frankeFile('vol87.dat');
  const [x, y, z] = [0, 1, 2].map((axis) => rows.map((row) => row[axis]));
  const options = { ...OPERATORS.RQ2av, cells: '20x24', kappa: 2, minPoints: 60, maxPoints: 160 };
  return errorsOf(store, [{ x, y, z }], options, [{ x, y, z }]);
}

/** `nugget` is how far above the paper's RMS error ours may be. `degrees` are from table 7. */
// prettier-ignore
export const CASES = [
  { name: 'Table 3, Q1av', max: 0.043, rms: 0.0101, nugget: 0.3, needsData: true, degrees: [1.6, 43.8, 48.8, 5.9],
    run: (store) => shapeRecovery(store, 'Q1av', 6, { kappa: 32, minPoints: 3 }) },
  { name: 'Table 3, RQ2av', max: 0.038, rms: 0.0076, nugget: 0.3, needsData: true, degrees: [0, 0, 14.3, 30.6, 25.5, 21.4, 8.2],
    run: (store) => shapeRecovery(store, 'RQ2av', 5, { kappa: 32, minPoints: 16, degree: 6 }) },
  ...[[3, 300, 0.117, 0.0401], [4, 300, 0.105, 0.0199], [5, 300, 0.094, 0.015],
    [3, 10000, 0.114, 0.0378], [4, 10000, 0.104, 0.0189], [5, 10000, 0.091, 0.0143]].map(([cells, maxPoints, max, rms]) => ({
    name: `Table 4, n = ${cells}, at most ${maxPoints} points`, max, rms, nugget: 0.15,
    run: (store) => compression(store, 'Q1av', cells, { kappa: 1e7, minPoints: 7, maxPoints }) })),
  { name: 'Table 5, first row', max: 0.026, rms: 0.0052, nugget: 0.15, degrees: [16, 23.5, 0, 60.5],
    run: (store) => denoising(store, 'Q1av', 7, { kappa: 1, minPoints: 7, maxPoints: 600 }) },
  { name: 'Glacier', max: 18.66, rms: 2.78, nugget: 0.1, needsData: true, degrees: [1.7, 16.7, 7.8, 12.8, 22.3, 38.8], run: glacier },
];
