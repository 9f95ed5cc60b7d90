import { beforeAll, describe, expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { seededRandom, surveyPoints, surveySide, SOUTH, trueHeight, WEST } from '../../scripts/survey.mjs';
import { freshPath, sizeOf } from '../support/files.js';
import { batchOf, expectSmooth, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

describe.each([
  ['uniform', { tileCells: 512 }],
  ['tracks', { tileCells: 16, workers: 2 }],
  ['clustered', { tileCells: 16, workers: 3 }],
  ['lake', { tileCells: 16, workers: 2 }],
])('a %s survey', (layout, options) => {
  const points = [...surveyPoints({ count: 40_000, layout })];
  let store, surface;

  beforeAll(async () => {
    ({ store, surface } = await fitted(points));
  });

  test('is smooth, and nearer the truth than its noise', () => {
    expectSmooth(surface, points.slice(0, 3000));
    expect(rms(points.map(([x, y]) => surface.sample(x, y) - trueHeight(x, y)))).toBeLessThan(0.05);
  });

  test('has the same bits for any tiles, workers and order of points', async () => {
    const expected = await fingerprint(store);
    const other = await fitted(points.toReversed(), options);
    expect(await fingerprint(other.store)).toBe(expected);
  });
});

test.each([1e-9, 1e-3, 1e9])('coordinates and heights scaled by %d give the same surface, scaled', async (scale) => {
  const place = ([x, y]) => [x - WEST - 20, y - SOUTH - 20];
  const points = [...surveyPoints({ count: 4000 })].map((point) => [...place(point), point[2]]);
  const plain = await fitted(points, { cell: 1, smoothing: 0.1 });
  const { surface } = await fitted(
    points.map((point) => point.map((value) => value * scale)),
    { cell: scale, smoothing: 0.1 },
  );
  const differences = points.map(([x, y]) => surface.sample(x * scale, y * scale) / scale - plain.surface.sample(x, y));
  expect(rms(differences)).toBeLessThan(5e-3);
  expectSmooth(
    surface,
    points.slice(0, 300).map(([x, y]) => [x * scale, y * scale]),
  );
});

test('one place at a time and many at once give the same bits, and NaN off the surface', async () => {
  const { surface } = await fitted(surveyPoints({ count: 20_000, layout: 'lake' }));
  const places = [
    [NaN, SOUTH],
    [Infinity, 0],
    [-1e308, 1e308],
    ...randomPlaces([WEST - 20, SOUTH - 20, WEST + 110, SOUTH + 110], 3000),
  ];
  const { x, y } = batchOf(places);
  const { z, dzdx, dzdy } = surface.sampleMany(x, y);
  expect(places.map((_, i) => [z[i], dzdx[i], dzdy[i]])).toEqual(
    places.map((at) => [surface.sample(...at), ...surface.gradient(...at)]),
  );
  expect(z.filter(Number.isNaN).length).toBeGreaterThan(1000);
  expect(z.filter(Number.isFinite).length).toBeGreaterThan(1000);
});

describe('odd inputs give a finite, sensible, small surface', () => {
  async function fitOdd(points, mostBytes = 200_000) {
    const { store, surface } = await fitted(points);
    expectSmooth(surface, points.slice(0, 200));
    expect(sizeOf(store)).toBeLessThan(mostBytes);
    expect((await exportSurface(store, freshPath('dem.tif'))).bytes).toBeLessThan(2e7);
    return surface;
  }

  test('one point', async () => {
    const surface = await fitOdd([[500_000, 9_000_000, 16]]);
    expect([surface.sample(500_000.3, 9_000_000), ...surface.gradient(500_000, 9_000_000)]).toEqual([16, 0, 0]);
  });

  test('two points', async () => {
    const surface = await fitOdd([
      [0, 0, 1],
      [30, 40, 6],
    ]);
    expect(
      [
        [0, 0],
        [15, 20],
        [30, 40],
      ].map((at) => surface.sample(...at)),
    ).toEqual([1, 3.5, 6].map((z) => expect.closeTo(z, 6)));
  });

  test.each([
    [1, 0],
    [0, 1],
    [0.6, 0.8],
  ])('one line along (%d, %d)', async (east, north) => {
    const points = Array.from({ length: 500 }, (_, i) => [1000 + i * east, 2000 + i * north, 5 * Math.sin(i / 30)]);
    const surface = await fitOdd(points, 2e6);
    expect(rms(points.map(([x, y, z]) => surface.sample(x, y) - z))).toBeLessThan(0.02);
    const around = randomPlaces(surface.info.bounds, 500).map((at) => surface.sample(...at));
    expect(around.filter((z) => Math.abs(z) > 8)).toEqual([]);
  });

  test('one place with different heights', async () => {
    const surface = await fitOdd([
      [7, 7, 1],
      [7, 7, 1],
      [7, 7, 1],
      [7, 7, 5],
    ]);
    expect(Math.abs(surface.sample(7, 7) - 2)).toBeLessThan(0.1);
  });

  test('every place twice, with different heights', async () => {
    const places = randomPlaces([0, 0, 50, 50], 1000);
    const surface = await fitOdd(
      places.flatMap(([x, y]) => [
        [x, y, x / 10 - 1],
        [x, y, x / 10 + 1],
      ]),
    );
    expect(rms(places.map(([x, y]) => surface.sample(x, y) - x / 10))).toBeLessThan(1e-3);
  });

  test('a lake', async () => {
    const count = 30_000;
    const surface = await fitOdd([...surveyPoints({ count, layout: 'lake' })], 2e6);
    const middle = surveySide(count) / 2;
    const inLake = randomPlaces(
      [WEST + middle - 15, SOUTH + middle - 15, WEST + middle + 15, SOUTH + middle + 15],
      500,
    );
    const relief = surface.info.zRange[1] - surface.info.zRange[0];
    expect(rms(inLake.map((at) => surface.sample(...at) - trueHeight(...at)))).toBeLessThan(0.1 * relief);
  });

  test('two islands 1,000 km apart', async () => {
    const island = [...surveyPoints({ count: 10_000 })];
    const points = island.flatMap(([x, y, z]) => [
      [x, y, z],
      [x + 6e5, y + 8e5, z + 50],
    ]);
    const surface = await fitOdd(points, 3e6);
    expect(surface.info.cell).toBeLessThan(5);
    expect(rms(points.map(([x, y, z]) => surface.sample(x, y) - z))).toBeLessThan(0.06);
  });
});

test('more smoothing leaves larger residuals, and a coarser cell a smaller store', async () => {
  const random = seededRandom(8);
  const noise = randomPlaces([0, 0, 60, 60], 4000).map((at) => [...at, random()]);
  const fits = await Promise.all(
    [
      { cell: 1, smoothing: 0 },
      { cell: 1, smoothing: 5 },
      { cell: 7, smoothing: 5 },
    ].map((options) => fitted(noise, options)),
  );
  const [tight, smooth] = fits.map(({ surface }) => rms(noise.map(([x, y, z]) => surface.sample(x, y) - z)));
  expect(tight).toBeLessThan(0.8 * smooth);
  expect(fits[2].result.cell).toBe(7);
  expect(sizeOf(fits[2].store)).toBeLessThan(sizeOf(fits[1].store));
});
