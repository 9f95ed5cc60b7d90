import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { freshPath, sizeOf } from '../support/files.js';
import { kerbedHeight, kerbedPoints } from '../support/kerbed.js';
import { expectSmooth, fingerprint, fitted, randomPlaces, rms } from '../support/surface.js';

const SIDE = 250;
const POINTS = kerbedPoints(SIDE);
const blocksOf = (store) => JSON.parse(readFileSync(join(store, 'tilefit.json'), 'utf8')).jobs.finished.blocks;
const adaptive = fitted(POINTS, { cell: 0.25 });

test('a bank keeps the finest levels and the field does not, at no cost in error', async () => {
  const { store, surface, result } = await adaptive;
  const everywhere = await fitted(POINTS, { cell: 0.25, smoothing: result.smoothing });
  const [error, fullError] = [surface, everywhere.surface].map((each) =>
    rms(randomPlaces(result.bounds, 40_000).map((at) => each.sample(...at) - kerbedHeight(...at, SIDE))),
  );
  expect(error).toBeLessThan(1.02 * fullError);
  expect(blocksOf(store)[0]).toBeGreaterThan(0);
  expect(blocksOf(store)[0]).toBeLessThan(0.15 * blocksOf(everywhere.store)[0]);
  expect(sizeOf(store) / POINTS.length).toBeLessThan(20);
  expectSmooth(surface, randomPlaces([400_095, 5_500_005, 400_115, 5_500_060], 4000));
});

test('which cells are refined, and how they are rounded, does not depend on the tiles or the order', async () => {
  const other = await fitted(POINTS.toReversed(), { cell: 0.25, tileCells: 32, workers: 2 });
  expect(await fingerprint(other.store)).toBe(await fingerprint((await adaptive).store));
});

test('the point tree keeps each place to a small part of the spacing', async () => {
  const path = freshPath('distance.xyz');
  const bounds = [400_120, 5_500_120, 400_130, 5_500_130];
  await exportSurface((await adaptive).store, path, { layer: 'distance', bounds, resolution: 0.25, workers: 1 });
  const near = POINTS.filter(([x, y]) => Math.hypot(x - 400_125, y - 5_500_125) < 12);
  const rows = readFileSync(path, 'utf8').trim().split('\n');
  const errors = rows.map((row) => {
    const [x, y, distance] = row.split(' ').map(Number);
    return Math.abs(distance - Math.min(...near.map((point) => Math.hypot(point[0] - x, point[1] - y))));
  });
  expect(errors).toHaveLength(1600);
  expect(Math.max(...errors)).toBeLessThan(0.025);
});

test('an exact plain keeps its digits beside noisy ground that is a thousand times as rough', async () => {
  const plain = (x, y) => 3 + 0.001 * Math.sin(x / 40) * Math.cos(y / 50);
  const points = randomPlaces([0, 0, 600, 200], 60_000).map(([x, y], i) => [
    x,
    y,
    plain(x, y) + (x > 500 ? Math.sin(i * i) : 0),
  ]);
  const { surface } = await fitted(points, { cell: 4, smoothing: 0.1 });
  expect(rms(randomPlaces([20, 20, 250, 180], 5000).map((at) => surface.sample(...at) - plain(...at)))).toBeLessThan(
    2e-5,
  );
});
