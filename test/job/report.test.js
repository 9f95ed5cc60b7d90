import { fromFile } from 'geotiff';
import { beforeAll, describe, expect, test } from 'vitest';
import { checkSurface, exportSurface } from '../../src/index.ts';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath } from '../support/files.js';
import { fitted, randomPlaces, rms } from '../support/surface.js';

async function layerOf(store, layer, resolution, bounds) {
  const path = freshPath('layer.tif');
  const { grid } = await exportSurface(store, path, { layer, resolution, bounds, workers: 1 });
  const [pixels] = await (await (await fromFile(path)).getImage()).readRasters();
  const centre = (i) => [
    grid.bounds[0] + ((i % grid.width) + 0.5) * resolution,
    grid.bounds[3] - (Math.floor(i / grid.width) + 0.5) * resolution,
  ];
  return Array.from(pixels, (value, i) => ({ value, at: centre(i) }));
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;

describe('a survey with a lake, a dense half, and a bump too small for its cells', () => {
  const bump = (x, y) => (Math.hypot(x - 50, y - 50) < 4 ? 2 : 0);
  const points = [...randomPlaces([0, 0, 400, 400], 160_000), ...randomPlaces([0, 0, 200, 400], 240_000, 6)]
    .filter(([x, y]) => Math.hypot(x - 300, y - 200) > 50)
    .map(([x, y]) => [x, y, x / 50 + bump(x, y)]);
  let store, surface, result;

  beforeAll(async () => {
    ({ store, surface, result } = await fitted(points, { cell: 40, smoothing: 1 }));
  });

  test('reports the residuals of all its points', () => {
    const residuals = points.map(([x, y, z]) => z - surface.sample(x, y));
    const largest = residuals.reduce(
      (best, residual, i) => (Math.abs(residual) > Math.abs(residuals[best]) ? i : best),
      0,
    );
    expect(result.quality.residuals).toEqual({
      mean: expect.closeTo(mean(residuals), 8),
      rms: expect.closeTo(rms(residuals), 6),
      largest: {
        x: expect.closeTo(points[largest][0], 8),
        y: expect.closeTo(points[largest][1], 8),
        residual: expect.closeTo(residuals[largest], 4),
      },
    });
  });

  test.each([1, 20])('has a density layer that counts its points, in pixels of %i', async (resolution) => {
    const pixels = await layerOf(store, 'density', resolution);
    const around = (x, y, reach) =>
      mean(pixels.filter(({ at }) => Math.hypot(at[0] - x, at[1] - y) < reach).map(({ value }) => value));
    expect([around(100, 200, 60), around(300, 330, 35), around(300, 200, 18)]).toEqual([
      expect.closeTo(4, 1),
      expect.closeTo(1, 1),
      0,
    ]);
  });

  test('has a distance layer that is the distance to the nearest point', async () => {
    const pixels = await layerOf(store, 'distance', 0.25, [190, 199, 390, 199.25]);
    const near = points.filter(([, y]) => Math.abs(y - 200) < 60);
    for (const { value, at } of pixels.filter((_, i) => i % 8 === 0)) {
      const squared = near.reduce((least, [x, y]) => Math.min(least, (x - at[0]) ** 2 + (y - at[1]) ** 2), Infinity);
      // Places are kept to 1/32 of the spacing, which is 0.5.
      expect(Math.abs(value - Math.sqrt(squared))).toBeLessThan(0.5 / 32);
    }
  });

  test('has a residual layer that shows the bump, and nothing in the lake', async () => {
    const pixels = await layerOf(store, 'residual', 1, [0.5, 0.5, 399.5, 399.5]);
    const at = (x, y) => pixels.find((pixel) => pixel.at[0] === x && pixel.at[1] === y).value;
    expect([at(50, 50), at(150, 300), at(300, 200)]).toEqual([expect.closeTo(2, 0), expect.closeTo(0, 2), NaN]);
  });
});

test('overshoot is found in a void, where no point would show it', async () => {
  const places = randomPlaces([-100, -100, 100, 100], 1000).filter((at) => Math.hypot(...at) > 40);
  const { surface, result } = await fitted(
    places.map(([x, y]) => [x, y, -(x * x + y * y) / 100]),
    { method: 'rbf' },
  );
  const top = Math.max(...randomPlaces([-10, -10, 10, 10], 5000).map((at) => surface.sample(...at)));
  expect(result.quality.overshoot.above).toBeGreaterThan(5);
  expect(result.quality.overshoot.above).toBeCloseTo(top - result.zRange[1], 1);
});

test('half a million points at one place are all counted', async () => {
  const heap = Array.from({ length: 500_000 }, (_, i) => [10, 10, i % 2]);
  const { store, result } = await fitted([...heap, ...randomPlaces([0, 0, 20, 20], 500).map((at) => [...at, 0.5])], {
    clean: true,
  });
  const total = (await layerOf(store, 'density', 0.5)).reduce((sum, { value }) => sum + (value || 0) / 4, 0);
  expect(result.points.used).toBeGreaterThan(500_000);
  expect(total / result.points.used).toBeCloseTo(1, 1);
});

describe('check points', () => {
  const plane = (x, y) => x / 10 + y / 5;
  // The surface lies 0.01, 0.02, ... 0.2 above them.
  const checks = Array.from({ length: 20 }, (_, i) => [10 + i, 50, plane(10 + i, 50) - (i + 1) / 100]);
  const path = fileWith(`easting northing height\n${asText(checks)}5000 50 1\n20 20 NaN\n`);
  let store;

  beforeAll(async () => {
    ({ store } = await fitted(randomPlaces([0, 0, 100, 100], 500).map((at) => [...at, plane(...at)])));
  });

  test('give the figures that a spreadsheet would', async () => {
    const result = await checkSurface(store, path);
    expect(result).toMatchObject({
      points: { read: 22, used: 20, skipped: { missing: 1, offSurface: 1 } },
      bias: expect.closeTo(0.105, 7),
      rms: expect.closeTo(Math.sqrt(143.5) / 100, 7),
      standardDeviation: expect.closeTo(Math.sqrt(35) / 100, 7),
      p95: expect.closeTo(0.1905, 7),
    });
    expect(result.worst.map(({ x }) => x)).toEqual([29, 28, 27, 26, 25, 24, 23, 22, 21, 20]);
  });

  test('are reported by the command, which refuses points that all miss the surface', async () => {
    expect((await tilefit(['check', store, path])).stdout).toMatch(
      /bias +0\.105\n +RMS +0\.12\n[^]*worst +0\.2 +at 29 50/,
    );
    expect(JSON.parse((await tilefit(['check', store, '-', '--json'], asText(checks))).stdout).points.used).toBe(20);
    expect(await tilefit(['check', store, '-'], '900 900 1\n')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/no point lies on/),
    });
  });
});
