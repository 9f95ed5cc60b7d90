import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { checkSurface, fit, openSurface } from '../../src/index.ts';
import { franke } from '../../scripts/spline-trials.mjs';
import { gaussian, seededRandom, surveyPoints, trueHeight } from '../../scripts/survey.mjs';
import { asText, fileWith, freshPath, sizeOf } from '../support/files.js';
import { holdoutRows } from '../support/holdout.js';
import { need, sharedData } from '../support/needs.js';
import { batchOf, expectSmooth, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

const errorOn = (surface, truth, bounds) =>
  rms(randomPlaces(bounds, 5000, 77).map((at) => surface.sample(...at) - truth(...at)));

test('on real surveys the error matches the best peer, is reported truly, the store is small, and the footprint holds the test points', async (context) => {
  need(context, 'data');
  const SPLIT_AT_RANDOM = ['gravity', 'lidar-autzen', 'lidar-ign', 'river', 'vermont'];
  /** The share of the test points that lie within 1.96 σ. */
  const COVERED = { gravity: [0.92, 0.98], 'lidar-autzen': [0.92, 0.98], glacier: [0.85, 1] };
  const [ratios, reported] = [[], []];
  for (const [name, peers] of Object.entries(JSON.parse(readFileSync(sharedData('holdout/peers.json'), 'utf8')))) {
    const store = freshPath();
    const { quality, points: used } = await fit(sharedData(`holdout/${name}.train.xyz.gz`), store, { workers: 1 });
    const { rms: error, points } = await checkSurface(store, sharedData(`holdout/${name}.test.xyz.gz`));
    ratios.push(error / Math.min(...Object.values(peers).filter(Boolean)));
    if (used.used > 20_000) expect(sizeOf(store) / used.used, name).toBeLessThan(20);
    expect(points.used / points.read, name).toBeGreaterThanOrEqual(0.98);
    if (SPLIT_AT_RANDOM.includes(name)) reported.push(Math.abs(Math.log(quality.crossValidation.rms / error)));
    if (!COVERED[name]) continue;
    const [surface, tests] = [await openSurface(store), holdoutRows(`${name}.test`)];
    const covered = tests.filter(([x, y, z]) => Math.abs(surface.sample(x, y) - z) <= 1.96 * surface.uncertainty(x, y));
    expect(covered.length / tests.length, name).toSatisfy(
      (share) => share >= COVERED[name][0] && share <= COVERED[name][1],
    );
  }
  // On lidar a few wild points hold most of the squared error, so it matters which of them a trial holds out.
  expect(Math.max(...reported)).toBeLessThan(Math.log(1.75));
  expect(reported.sort((a, b) => a - b).at(-2)).toBeLessThan(Math.log(1.25));
  expect(Math.max(...ratios)).toBeLessThan(1.035);
  expect(ratios.reduce((a, b) => a * b) ** (1 / ratios.length)).toBeLessThan(0.985);
});

test("100,000 exact points of Franke's function are fitted to better than 1e-5", async () => {
  const { surface } = await fitted(randomPlaces([0, 0, 1, 1], 100_000).map((at) => [...at, franke(...at)]));
  expect(errorOn(surface, franke, [0, 0, 1, 1])).toBeLessThan(1e-5);
});

test('a survey too large to try whole is tuned on windows, to the same bits in any order', async () => {
  const points = [...surveyPoints({ count: 260_000 })];
  const { store, surface, result } = await fitted(points);
  expect(errorOn(surface, trueHeight, result.bounds)).toBeLessThan(0.02);
  expect(result.quality.crossValidation.rms).toBeCloseTo(0.053, 2);
  const other = await fitted(points.reverse(), { tileCells: 32, workers: 2 });
  expect(await fingerprint(other.store)).toBe(await fingerprint(store));
  expect(other.result.quality.crossValidation).toEqual(result.quality.crossValidation);
});

test('a dense patch inside sparse, noisy data keeps its detail, and the rest stays coarse', async () => {
  const random = seededRandom(6);
  const ripples = (x, y) => (Math.hypot(x - 500, y - 500) < 40 ? 0.3 * Math.sin(2 * x) * Math.cos(1.5 * y) : 0);
  const seabed = (x, y) => 10 * Math.sin(x / 150) * Math.cos(y / 200) + ripples(x, y);
  const outside = randomPlaces([0, 0, 1000, 1000], 30_000).filter(([x, y]) => Math.hypot(x - 500, y - 500) > 40);
  const points = [
    ...outside.map((at) => [...at, seabed(...at) + 0.5 * gaussian(random)]),
    ...randomPlaces([480, 480, 520, 520], 20_000).map((at) => [...at, seabed(...at) + 0.01 * gaussian(random)]),
  ];
  const { store, surface } = await fitted(points);
  expect(errorOn(surface, seabed, [483, 483, 517, 517])).toBeLessThan(0.04);
  expect(errorOn(surface, seabed, [20, 20, 400, 980])).toBeLessThan(0.13);
  expect(sizeOf(store) / points.length).toBeLessThan(20);
  expectSmooth(surface, randomPlaces([440, 440, 560, 560], 4000));
});

test('a pattern that averages to exactly nothing on the coarse levels is still fitted', async () => {
  const wave = (i) => [1, 1, -1, -1][i % 4];
  const points = Array.from({ length: 64 * 64 }, (_, i) => [
    (i % 64) + 0.5,
    (i >> 6) + 0.5,
    wave(i % 64) * wave(i >> 6),
  ]);
  expect((await fitted(points, { cell: 0.5, smoothing: 0.01 })).result.quality.residuals.rms).toBeLessThan(0.02);
});

test('weights favour the good points, whatever their scale and however they are given', async () => {
  const random = seededRandom(2);
  const points = [...surveyPoints({ count: 40_000, noise: 0 })].map(([x, y, z], i) => {
    const sigma = i % 2 ? 0.02 : 0.5;
    return [x, y, z + sigma * gaussian(random), sigma === 0.5 ? 1 : 625];
  });
  const plain = await fitted(points);
  const [fromText, fromBatches] = [freshPath(), freshPath()];
  const text = `x y z trust\n${asText(points)}400001 5500001 9999 0\n400001 5500001 9999 -1\n`;
  const info = await fit(fileWith(text), fromText, { columns: ['x', 'y', 'z', 'trust'] });
  await fit([{ ...batchOf(points), weight: points.map((point) => point[3] / 1024) }], fromBatches, { tileCells: 16 });
  expect(info.points.skipped).toEqual({ zeroWeight: 1, outOfRange: 1 });
  expect(errorOn(await openSurface(fromText), trueHeight, info.bounds)).toBeLessThan(
    errorOn(plain.surface, trueHeight, info.bounds) / 3,
  );
  expect(await fingerprint(fromBatches)).toBe(await fingerprint(fromText));
});
