import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { checkSurface, exportSurface, fit, openSurface, verifyStore } from '../../src/index.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath } from '../support/files.js';
import { need, sharedData } from '../support/needs.js';
import { batchOf, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

const SQUARE = [0, 0, 100, 100];
const scattered = (count, height, seed = 1) => randomPlaces(SQUARE, count, seed).map(([x, y]) => [x, y, height(x, y)]);
const line = (...coordinates) => ({ type: 'LineString', coordinates });
const polygon = (...coordinates) => ({ type: 'Polygon', coordinates });
const ring = (x, y, radius, vertices, ...z) =>
  Array.from({ length: vertices + 1 }, (_, i) => {
    const angle = (2 * Math.PI * (i % vertices)) / vertices;
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle), ...z];
  });
const inDisc = (x, y, radius, count = 2000) =>
  randomPlaces([x - radius, y - radius, x + radius, y + radius], count).filter(
    ([u, v]) => Math.hypot(u - x, v - y) < radius,
  );
const heightsAt = (surface, places) => places.map((place) => surface.sample(...place));
const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

async function fittedCase(context, name, options) {
  need(context, 'data');
  const store = freshPath();
  const result = await fit(sharedData('cases', name), store, { workers: 1, ...options });
  return { store, result, surface: await openSurface(store) };
}

async function pixelsOf(store, options) {
  const path = freshPath('grid.xyz');
  await exportSurface(store, path, { workers: 1, ...options });
  const rows = readFileSync(path, 'utf8').trim().split('\n');
  expect(rows.length).toBeGreaterThan(20);
  return rows.map((row) => Number(row.split(' ')[2])).sort((a, b) => a - b);
}

describe('with no flags', () => {
  test('a lake with no returns lies at the level of its shore', async (context) => {
    const { surface } = await fittedCase(context, 'lake.las');
    expect(rms(heightsAt(surface, inDisc(500_000, 5_700_000, 69)).map((z) => z - 100))).toBeLessThan(0.25);
  });

  test('the surface does not run away beside a strip of points', async (context) => {
    const { store, result } = await fittedCase(context, 'scan-line.las');
    const [low, high] = result.zRange;
    const pixels = await pixelsOf(store);
    expect(pixels[0]).toBeGreaterThan(low - (high - low) / 4);
    expect(pixels.at(-1)).toBeLessThan(high + (high - low) / 4);
  });

  test('a held void has slopes that are the derivatives of its heights, and no shelf', async () => {
    const noise = seededRandom(2);
    const crater = (x, y) => 0.3 * Math.hypot(x - 50, y - 50) + 0.05 * noise();
    const { surface } = await fitted(scattered(8000, crater).filter(([x, y]) => Math.hypot(x - 50, y - 50) > 25));
    const places = inDisc(50, 50, 27, 500);
    expect(Math.min(...heightsAt(surface, places))).toBeGreaterThan(7.2);
    const step = 1e-3;
    const misses = places.map(
      ([x, y]) => surface.gradient(x, y)[0] - (surface.sample(x + step, y) - surface.sample(x - step, y)) / (2 * step),
    );
    expect(largest(misses)).toBeLessThan(1e-3);
    expect(new Set(heightsAt(surface, places)).size).toBe(places.length);
  });

  test('a slope does not end in a lip at the edge of a round survey', async () => {
    const dome = (x, y) => 40 - ((x - 50) ** 2 + 2 * (y - 50) ** 2) / 150;
    const { surface } = await fitted(inDisc(50, 50, 50, 4000).map(([x, y]) => [x, y, dome(x, y)]));
    expect(largest(ring(50, 50, 49.5, 200).map(([x, y]) => surface.sample(x, y) - dome(x, y) || 0))).toBeLessThan(0.1);
  });

  test('points that differ in their last bits give the same surface', async (context) => {
    const [a, b] = [await fittedCase(context, 'last-bit-a.xyz'), await fittedCase(context, 'last-bit-b.xyz')];
    expect(b.result.cell).toBe(a.result.cell);
    const gaps = randomPlaces(a.result.bounds, 500).map(
      (place) => a.surface.sample(...place) - b.surface.sample(...place),
    );
    expect(rms(gaps.filter(Number.isFinite))).toBeLessThan(a.result.quality.crossValidation.rms / 100);
  });
});

describe('--breaklines', () => {
  const roof = (x, y) => 30 - Math.abs(0.6 * (x - 50) - 0.8 * (y - 50)) / 2;
  const ridge = line([-10, 5, 30], [110, 95, 30]);
  const nearRidge = randomPlaces([5, 5, 95, 95], 6000).filter(([x, y]) => roof(x, y) > 25);

  test.each([1, 2, 3, 4, 5, 6])('a roof keeps its ridge, with no bulge on either side: seed %i', async (seed) => {
    const { surface } = await fitted(scattered(300, roof, seed), { breaklines: ridge, maxGap: 'none' });
    expect(largest(nearRidge.map(([x, y]) => surface.sample(x, y) - roof(x, y)))).toBeLessThan(0.1);
    expect(surface.sample(50, 50)).toBeCloseTo(30, 6);
    const [left, right] = [surface.gradient(50.06, 49.92), surface.gradient(49.94, 50.08)];
    expect([...left, ...right]).toEqual([-0.3, 0.4, 0.3, -0.4].map((slope) => expect.closeTo(slope, 1)));
  });

  test('without them the ridge is rounded off', async () => {
    const { surface } = await fitted(scattered(300, roof));
    expect(largest(nearRidge.map(([x, y]) => surface.sample(x, y) - roof(x, y) || 0))).toBeGreaterThan(0.3);
  });

  test('the top and the foot of a kerb, closer than the points are, both hold', async () => {
    const street = (x) => 10 + 0.01 * x + 0.15 * Math.min(Math.max((x - 50) / 0.1, 0), 1);
    const lines = {
      type: 'MultiLineString',
      coordinates: [50, 50.1].map((x) => [0, 100].map((y) => [x, y, street(x)])),
    };
    const { surface } = await fitted(scattered(3000, street), { breaklines: lines });
    const places = [...randomPlaces([40, 10, 60, 90], 1000), ...randomPlaces([49.9, 10, 50.2, 90], 300)];
    expect(largest(places.map(([x, y]) => surface.sample(x, y) - street(x)))).toBeLessThan(0.02);
  });

  test('they may be a drawing, which an export then leaves alone', async () => {
    const entity = [0, 'LINE', 8, 'RIDGE', 10, -10, 20, 5, 30, 30, 11, 110, 21, 95, 31, 30];
    const drawing = fileWith(
      [0, 'SECTION', 2, 'ENTITIES', ...entity, 0, 'ENDSEC', 0, 'EOF', ''].join('\n'),
      'lines.dxf',
    );
    const { surface, store } = await fitted(scattered(300, roof), { breaklines: drawing });
    expect(surface.sample(50, 50)).toBeCloseTo(30, 6);
    await expect(exportSurface(store, drawing)).rejects.toThrow(/lines.dxf is the --breaklines of/);
  });

  test('a line with no z is refused, by its place', async () => {
    const file = fileWith(JSON.stringify(line([1, 2], [30, 40])), 'lines.geojson');
    await expect(fitted(scattered(50, roof), { breaklines: file })).rejects.toThrow(
      /lines.geojson: line 1, from 1 2.*no z/,
    );
  });
});

describe('--water', () => {
  const basin = (x, y) => 5 + 0.1 * Math.abs(Math.hypot(x - 50, y - 50) - 20);
  const isDry = ([x, y]) => Math.abs(Math.hypot(x - 50, y - 50) - 20) > 10;
  const shores = (...z) => polygon(ring(50, 50, 30, 90, ...z), ring(50, 50, 10, 40, ...z));
  const onWater = inDisc(50, 50, 29.9).filter(([x, y]) => Math.hypot(x - 50, y - 50) > 10.1);

  test("a lake is flat at its shore's level", async (context) => {
    const { surface } = await fittedCase(context, 'lake.las', { water: polygon(ring(500_000, 5_700_000, 70, 200)) });
    const levels = new Set(heightsAt(surface, inDisc(500_000, 5_700_000, 69.9)));
    expect([...levels]).toEqual([expect.closeTo(100, 0.5)]);
  });

  test('it is flat at its own z, around an island that is not, and meets its banks', async () => {
    const { surface } = await fitted(scattered(6000, basin).filter(isDry), { water: shores(6) });
    expect(new Set(heightsAt(surface, onWater))).toEqual(new Set([6]));
    expect(surface.gradient(70, 50)).toEqual([0, 0]);
    expect(surface.sample(50, 53)).toBeCloseTo(basin(50, 53), 1);
    const onBank = ring(50, 50, 30.5, 50).map(([x, y]) => surface.sample(x, y) - basin(x, y));
    expect(largest(onBank)).toBeLessThan(0.02);
  });

  test('a quay above the water gets no berm, and the water is no gap to the uncertainty', async () => {
    const noise = seededRandom(8);
    const land = scattered(6000, () => 8 + 0.02 * noise()).filter(([x, y]) => Math.hypot(x - 50, y - 50) > 30);
    const { surface } = await fitted(land, { water: polygon(ring(50, 50, 30, 90, 6)) });
    const onLand = inDisc(50, 50, 45, 20_000).filter(([x, y]) => Math.hypot(x - 50, y - 50) > 33.5);
    expect(largest(heightsAt(surface, onLand).map((z) => z - 8))).toBeLessThan(0.15);
    expect(surface.uncertainty(50, 50)).toBeLessThan(0.5);
  });

  test('a river slopes between the heights of its banks', async () => {
    const level = (x) => 9 - 0.02 * x;
    const banks = [
      [0, 40],
      [50, 40],
      [100, 40],
      [100, 60],
      [30, 60],
      [0, 60],
      [0, 40],
    ].map(([x, y]) => [x, y, level(x)]);
    const valley = scattered(3000, (x, y) => level(x) + 0.2 * (Math.abs(y - 50) - 10)).filter(
      ([, y]) => Math.abs(y - 50) > 10,
    );
    const { surface } = await fitted(valley, { water: polygon(banks) });
    expect(largest(randomPlaces([1, 40, 99, 60], 500).map(([x, y]) => surface.sample(x, y) - level(x)))).toBeLessThan(
      1e-9,
    );
  });

  test('shapes of 100,000 vertices each are taken', async () => {
    const options = {
      water: polygon(ring(50, 50, 30, 100_000, 6)),
      breaklines: line(...ring(50, 50, 40, 100_000, 7.5)),
    };
    const { surface, store } = await fitted(scattered(6000, basin).filter(isDry), options);
    expect(new Set(heightsAt(surface, onWater))).toEqual(new Set([6]));
    expect(surface.sample(90, 50)).toBeCloseTo(7.5, 3);
    expect((await verifyStore(store)).damage).toEqual([]);
  });
});

describe('limits', () => {
  test('with --floor 0, no pixel of rain is negative at any resolution', async (context) => {
    const { store } = await fittedCase(context, 'rain.csv', { floor: 0 });
    for (const resolution of [undefined, 150, 9000])
      expect((await pixelsOf(store, { resolution }))[0]).toBeGreaterThanOrEqual(0);
  });

  test('the surface meets a ceiling level, and points above it draw a warning', async () => {
    const field = (x, y) => 90 + 40 * Math.sin(x / 14) * Math.cos(y / 17);
    const { surface, result } = await fitted(scattered(400, field), { ceiling: 100 });
    const places = randomPlaces([10, 10, 90, 90], 100_000);
    const { z, dzdx, dzdy } = surface.sampleMany(
      places.map(([x]) => x),
      places.map(([, y]) => y),
    );
    expect(z.reduce((a, b) => Math.max(a, b))).toBe(100);
    const slopesAt = (low, high) =>
      [...z.keys()].filter((i) => z[i] > low && z[i] < high).map((i) => Math.hypot(dzdx[i], dzdy[i]));
    expect(rms(slopesAt(99.999, 100))).toBeLessThan(0.3 * rms(slopesAt(97, 99)));
    expect(result.warnings).toEqual([expect.stringMatching(/above --ceiling/)]);
  });

  test('--log fits skewed values, and reports in their own units', async () => {
    const grade = (x, y) => 500 * Math.exp(3 * Math.sin(x / 15) * Math.cos(y / 20));
    const noise = seededRandom(3);
    const assays = (seed) => scattered(1500, (x, y) => grade(x, y) * (0.95 + 0.1 * noise()), seed);
    const { store, surface, result } = await fitted(assays(1), { log: true, maxGap: 'none' });
    expect(
      largest(randomPlaces([5, 5, 95, 95], 500).map(([x, y]) => Math.log(surface.sample(x, y) / grade(x, y)))),
    ).toBeLessThan(0.15);
    const { rms: error } = await checkSurface(store, fileWith(asText(assays(2))));
    for (const figure of [
      result.quality.crossValidation.rms,
      result.quality.standardError,
      result.quality.residuals.rms,
    ]) {
      expect(Math.abs(Math.log(figure / error))).toBeLessThan(0.7);
    }
    expect(result).toMatchObject({ log: true, zRange: [expect.closeTo(25, -1), expect.closeTo(10_000, -3.5)] });
  });

  test.each([
    [['--floor', 5, '--ceiling', 5], /--floor 5 must be below --ceiling 5/],
    [['--log'], /points.xyz: --log needs every z to be above 0, and the lowest is -1/],
    [['--anisotropy', '0,45'], /--anisotropy.*a positive ratio/],
  ])('%j is refused', async (flags, message) => {
    const { code, stderr } = await tilefit(['fit', fileWith('0 0 1\n1 0 2\n0 1 -1\n'), '-o', freshPath(), ...flags]);
    expect([code > 0, stderr]).toEqual([true, expect.stringMatching(message)]);
  });
});

describe('--anisotropy', () => {
  test('auto does nearly as well on axes in different units as rescaling them by hand', async (context) => {
    const { surface, result } = await fittedCase(context, 'scales.csv', { anisotropy: 'auto', maxGap: 'none' });
    const rows = readFileSync(sharedData('cases/scales.csv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((row) => row.split(',').map(Number));
    const byHand = (
      await fitted(
        rows.map(([x, y, z]) => [1000 * x, y, z]),
        { maxGap: 'none' },
      )
    ).surface;
    const errorOf = (heightAt) =>
      rms(
        randomPlaces([0.05, 50, 0.95, 950], 2000).map(([x, y]) => heightAt(x, y) - Math.sin(6 * x) * Math.cos(y / 200)),
      );
    expect(errorOf(surface.sample)).toBeLessThan(1.5 * errorOf((x, y) => byHand.sample(1000 * x, y)));
    expect(result.warnings).toEqual([]);
  });

  test("auto finds a strike, and the surface and its derivatives are in the points' own plane", async () => {
    const [east, north] = [Math.cos(Math.PI / 6), -Math.sin(Math.PI / 6)];
    const folds = (x, y) => Math.sin((east * x + north * y) / 4) + 0.5 * Math.sin((east * y - north * x) / 25);
    const [plain, given, auto] = await Promise.all(
      [undefined, [5, 30], 'auto'].map((anisotropy) => fitted(scattered(500, folds), { anisotropy })),
    );
    expect(auto.result.anisotropy.azimuth).toBeCloseTo(30, -1);
    const places = randomPlaces([10, 10, 90, 90], 1000);
    const errorOf = ({ surface }) => rms(places.map(([x, y]) => surface.sample(x, y) - folds(x, y)));
    expect(Math.max(errorOf(given), errorOf(auto))).toBeLessThan(0.75 * errorOf(plain));
    const slopeErrors = places.flatMap(([x, y]) =>
      given.surface
        .gradient(x, y)
        .map((slope, axis) => slope - (folds(x + 1e-6 * (1 - axis), y + 1e-6 * axis) - folds(x, y)) / 1e-6),
    );
    expect(rms(slopeErrors)).toBeLessThan(0.02);
  });
});

test.each([
  { breaklines: line([0, 20, 3], [60, 45, 9], [100, 30, 2]), water: polygon(ring(30, 75, 12, 50)) },
  { floor: 3, ceiling: 7 },
  { log: true, anisotropy: 'auto', clean: true },
  { anisotropy: [3, 70], water: polygon(ring(30, 75, 12, 50, 4)), method: 'mls' },
])('the bits depend on neither the order, the tiles nor the workers: case %#', async (options) => {
  const noise = seededRandom(4);
  const points = scattered(
    options.method ? 700 : 6000,
    (x, y) => 5 + 3 * Math.sin(x / 4 + y / 30) + 0.1 * noise(),
  ).filter(([x, y]) => Math.hypot(x - 70, y - 70) > 12);
  const [first, second] = [freshPath(), freshPath()];
  await fit([batchOf(points)], first, { ...options, workers: 1 });
  await fit([points.slice(300).reverse(), points.slice(0, 300)].map(batchOf), second, {
    ...options,
    workers: 2,
    tileCells: 16,
  });
  expect(await fingerprint(second)).toBe(await fingerprint(first));
  const [a, b] = await Promise.all([first, second].map(openSurface));
  const { x, y } = batchOf(randomPlaces(SQUARE, 300));
  expect(b.uncertaintyMany(x, y)).toEqual(a.uncertaintyMany(x, y));
});
