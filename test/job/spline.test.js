import { describe, expect, test } from 'vitest';
import { exportSurface, fit, openSurface } from '../../src/index.ts';
import { untiledSpline } from '../../src/methods/spline/operator.ts';
import { requireFinished } from '../../src/store/manifest.ts';
import { CASES, franke, meanLargestError, OPERATORS, TABLE_1 } from '../../scripts/spline-trials.mjs';
import { seededRandom, surveyPoints, trueHeight } from '../../scripts/survey.mjs';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { batchOf, expectSmooth, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';
import { pointsFrom, sourceFrom } from '../support/points.js';

const UNIT = [0, 0, 1, 1];
const sampled = (height, bounds, count) => randomPlaces(bounds, count, 1).map((at) => [...at, height(...at)]);
const largest = (errors) => Math.max(...errors.map(Math.abs));

/** The largest jump of the second derivatives across edges and diagonals, over their largest size. */
function jumpOfCurvature(surface, places) {
  const { cell } = surface.info;
  const pairs = places.flatMap(([x, y], i) => {
    // Every other crossing is of a tile's edge.
    const [west, south] = [x, y].map((at) => Math.round(at / cell / (i % 2 ? 1 : 16)) * cell * (i % 2 ? 1 : 16));
    const crossings = [
      [west, y],
      [x, south],
      [west + 0.3 * cell, south + 0.3 * cell],
    ];
    return crossings.map(([a, b]) =>
      [-1e-7, 1e-7].map((by) => surface.secondDerivatives(a + by * cell, b - by * cell)),
    );
  });
  return largest(pairs.flatMap(([a, b]) => a.map((value, k) => value - b[k]))) / largest(pairs.flat(2));
}

test.each(Object.keys(OPERATORS))('%s reproduces its polynomials and their derivatives to rounding', async (name) => {
  const degree = { Q: 3, R: 5, S: 6 }[name[0]];
  const power = (x, y, less) => (0.3 + x - 0.7 * y) ** (degree - less);
  const height = (x, y) => power(x, y, 0) + x * y * y;
  const options = { method: 'spline', ...OPERATORS[name], cells: '5x4', kappa: 1e7, minPoints: 60, maxPoints: 120 };
  const { surface, result } = await fitted(sampled(height, UNIT, 1500), options);
  expect(result.spline.degrees[degree]).toBe(1);
  const twice = degree * (degree - 1);
  for (const [x, y] of randomPlaces([0.02, 0.02, 0.98, 0.98], 100)) {
    const [slope, bend] = [degree * power(x, y, 1), twice * power(x, y, 2)];
    expect(surface.sample(x, y)).toBeCloseTo(height(x, y), 11);
    expect(surface.gradient(x, y)).toEqual([slope + y * y, 2 * x * y - 0.7 * slope].map((v) => expect.closeTo(v, 9)));
    expect(surface.secondDerivatives(x, y)).toEqual(
      [bend, 2 * y - 0.7 * bend, 2 * x + 0.49 * bend].map((v) => expect.closeTo(v, 7)),
    );
  }
});

test.each([
  ['Q1', { method: 'spline' }],
  ['SQ2', { method: 'spline', space: 'c2-ss', degree: 2 }],
  ['RQ2av', { method: 'spline', ...OPERATORS.RQ2av, degree: 2 }],
  ['the C² pyramid', { space: 'c2-rs', smoothing: 1 }],
])('%s is smooth on pure noise, across the edges of tiles too', async (_, options) => {
  const local = options.method && { kappa: 5 };
  const points = sampled(seededRandom(2), [-20, -20, 20, 20], 5000);
  const { surface } = await fitted(points, { ...options, ...local, cell: 1, tileCells: 16 });
  const places = randomPlaces([-17, -17, 17, 17], 200);
  expectSmooth(surface, places, 2 ** -21);
  const jump = jumpOfCurvature(surface, places);
  if (options.space) expect(jump).toBeLessThan(1e-5);
  else expect(jump).toBeGreaterThan(0.1);
});

test.each([
  ['tracks', { space: 'c2-rs', cell: 3, kappa: 5 }],
  ['clustered', { average: true, cell: 2, kappa: 5, maxPoints: 40 }],
  ['lake', { cell: 1, kappa: 16 }],
])('on %s, no tile size, worker count or order changes a bit from an untiled fit', async (layout, local) => {
  const points = [...surveyPoints({ count: 8000, layout })];
  const small = await fitted(points, { method: 'spline', ...local, tileCells: 16, workers: 2 });
  const large = await fitted(points.toReversed(), { method: 'spline', ...local });
  expect(await fingerprint(small.store)).toBe(await fingerprint(large.store));
  expect(small.result.spline).toEqual(large.result.spline);
  const places = randomPlaces(small.result.bounds, 500).filter((at) => !Number.isNaN(small.surface.sample(...at)));
  const source = sourceFrom(points);
  const heights = new Float64Array(places.length);
  untiledSpline(requireFinished(small.store).model, source).evaluate(pointsFrom(places), 0, heights);
  expect(places.map((at) => small.surface.sample(...at))).toEqual([...heights]);
});

describe("the paper's figures", () => {
  test.each(TABLE_1.filter(({ points }) => points === 5000))('table 1: $operator on $points points', (trial) => {
    expect(meanLargestError(trial, 4)).toBeLessThan(2 * trial.max);
  });

  test.for(CASES.filter(({ name }) => !/n = [35]/.test(name)))('$name', async (expected, context) => {
    if (expected.needsData) need(context, 'data');
    const ours = await expected.run(freshPath());
    expect(Math.abs(ours.rms / expected.rms - 1)).toBeLessThan(expected.nugget);
    if (expected.name === 'Glacier') expect(ours.max).toBeLessThan(21);
    if (expected.name.startsWith('Table 4')) expect(ours.dimension).toBe(115);
  });
});

test('with no flags, it follows exact data closely and smooths noisy data', async () => {
  const errorOf = ({ surface, result }, truth) =>
    rms(
      randomPlaces(result.bounds, 2000)
        .map((at) => surface.sample(...at) - truth(...at))
        .filter(Number.isFinite),
    );
  expect(errorOf(await fitted(sampled(franke, UNIT, 10_000), { method: 'spline' }), franke)).toBeLessThan(2e-5);
  expect(errorOf(await fitted(surveyPoints({ count: 10_000 }), { method: 'spline' }), trueHeight)).toBeLessThan(0.03);
});

test.each([
  ['one point', [[1, 2, 3]]],
  [
    'one place',
    [
      [1, 2, 2],
      [1, 2, 4],
    ],
  ],
  ['a line', Array.from({ length: 50 }, (_, i) => [i, 2, 3])],
])('%s gives a defined surface', async (_, points) => {
  const { surface } = await fitted(points, { method: 'spline', space: 'c2-rs' });
  expect(surface.sample(1, 2)).toBeCloseTo(3, 9);
});

test('weights count in the local fits', async () => {
  const rows = randomPlaces(UNIT, 200).flatMap((at) => [
    [...at, 0, 1],
    [...at, 4, 3],
  ]);
  const store = freshPath();
  await fit(fileWith(asText(rows)), store, {
    method: 'spline',
    columns: [1, 2, 3, 4],
    cell: 0.25,
    kappa: 99,
    workers: 1,
  });
  expect((await openSurface(store)).sample(0.4, 0.6)).toBeCloseTo(3, 9);
});

test.for([
  { method: 'spline', space: 'c2-rs', cell: 0.5, kappa: 1e4 },
  { space: 'c2-rs', cell: 0.5, smoothing: 0.01 },
  { cell: 0.5 },
])('second derivatives are per degree on longitudes and latitudes: %o', async (options) => {
  const height = (x, y) => Math.sin(x) * Math.cos(y - 60) + 5 * y;
  const { surface } = await fitted(sampled(height, [8, 57, 14, 63], 1500), { ...options, crs: 'EPSG:4326' });
  for (const [x, y] of randomPlaces([9, 58, 13, 62], 30)) {
    const change = (east, north, k) =>
      (surface.gradient(x + east, y + north)[k] - surface.gradient(x - east, y - north)[k]) / 2e-6;
    const expected = [change(1e-6, 0, 0), change(1e-6, 0, 1), change(0, 1e-6, 1)];
    expect(surface.secondDerivatives(x, y)).toEqual(expected.map((value) => expect.closeTo(value, 4)));
  }
  expect(surface.secondDerivatives(50, 0)).toEqual([NaN, NaN, NaN]);
});

test("a C² spline's curvature layer is minus its Laplacian", async (context) => {
  need(context, 'gdal');
  const points = sampled((x, y) => x ** 4 - x * y ** 3, UNIT, 2000);
  const { store } = await fitted(points, { method: 'spline', space: 'c2-rs', cell: 0.25, kappa: 1e7 });
  const path = freshPath('curvature.tif');
  await exportSurface(store, path, { layer: 'curvature', resolution: 0.05, bounds: [0.1, 0.1, 0.9, 0.9], workers: 1 });
  const [x, y] = pixelCentres(gdalInfo(path));
  expect(largest([...gdalPixels(path)].map((value, i) => value + 12 * x[i] ** 2 - 6 * x[i] * y[i]))).toBeLessThan(1e-5);
});

test('the command reports the degrees, the dimension and the compression', async () => {
  const flags = '--method spline --space c2-rs --cells 4x5 --kappa 2 --workers 1'.split(' ');
  const { stderr } = await tilefit(['fit', fileWith(asText(sampled(franke, UNIT, 788))), '-o', freshPath(), ...flags]);
  expect(stderr).toMatch(/degrees +0: [\d.]+%, 1: .*, 5: [\d.]+%\n +dimension +394, a compression of 6 to 1\n/);
});

test.each([
  [{ kappa: 2 }, /--kappa has no effect on the method pyramid.*--method spline/],
  [{ method: 'spline', smoothing: 1 }, /--smoothing has no effect on the method spline/],
  [{ space: 'c2-ss' }, /no --space c2-ss/],
  [{ method: 'spline', degree: 4 }, /--degree 4 is too high for --space c1/],
  [{ method: 'spline', cell: 1, cells: [2, 2] }, /not both/],
  [{ method: 'spline', cells: '3 by 4' }, /--cells must be columns and rows/],
  [{ method: 'spline', cells: '1000000x1000000', kappa: 1 }, /would take .* to cover the points' bounding box/],
])('%o is refused', async (options, message) => {
  const refusal = { code: 'usage', message: expect.stringMatching(message) };
  await expect(fit([batchOf(sampled(franke, UNIT, 20))], freshPath(), options)).rejects.toMatchObject(refusal);
});
