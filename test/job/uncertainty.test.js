import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { createTileHandler, exportSurface, openSurface } from '../../src/index.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { tilefit } from '../support/cli.js';
import { freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { batchOf, fitted, randomPlaces, rms } from '../support/surface.js';

const random = seededRandom(7);
const gaussian = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
const noiseAt = (x) => (x < 100 ? 0.05 : 0.4);
const points = randomPlaces([0, 0, 200, 100], 20_000)
  .filter(([x, y]) => Math.hypot(x - 50, y - 50) > 20)
  .map(([x, y]) => [x, y, 3 * Math.sin(x / 9) * Math.cos(y / 11) + noiseAt(x) * gaussian()]);
const survey = fitted(points);

test('it follows the noise from place to place, and grows in a void', async () => {
  const { surface } = await survey;
  const usual = (bounds) => rms(randomPlaces(bounds, 300).map((place) => surface.uncertainty(...place)));
  expect(usual([75, 5, 90, 95]) / 0.05).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.8);
  expect(usual([110, 5, 195, 95]) / 0.4).toSatisfy((ratio) => ratio > 0.8 && ratio < 1.3);
  expect(usual([45, 45, 55, 55])).toBeGreaterThan(5 * usual([75, 5, 90, 95]));
  expect(surface.uncertainty(-50, 0)).toBeNaN();
});

test('the export, the library and sample agree, and the summary leads with the figure for the whole footprint', async (context) => {
  need(context, 'gdal');
  const { store, surface, result } = await survey;
  const path = freshPath('sigma.tif');
  await exportSurface(store, path, { layer: 'uncertainty', resolution: 2, workers: 1 });
  const pixels = gdalPixels(path);
  const expected = surface.uncertaintyMany(...pixelCentres(gdalInfo(path)));
  const pairs = Array.from(expected, (sigma, i) => [sigma, pixels[i]]).filter(([sigma]) => sigma > 0);
  expect(pairs.length).toBeGreaterThan(4000);
  expect(Math.max(...pairs.map(([sigma, pixel]) => Math.abs(pixel / sigma - 1)))).toBeLessThan(0.01);
  expect(result.quality.standardError / rms(pairs.map(([sigma]) => sigma))).toBeCloseTo(1, 1);
  const { stdout } = await tilefit(['sample', store, '--gradient', '--uncertainty'], '150 50\n');
  expect(stdout.trim().split(' ').map(Number)).toEqual([
    150,
    50,
    surface.sample(150, 50),
    ...surface.gradient(150, 50),
    surface.uncertainty(150, 50),
  ]);
  const summary = (await tilefit(['info', store])).stdout;
  expect(Number(/error +([\d.]+) RMS over the surface/.exec(summary)[1])).toBeCloseTo(result.quality.standardError, 2);
});

test('a coarse view is close to the exact one', async (context) => {
  need(context, 'gdal');
  const { store, surface } = await fitted(
    randomPlaces([0, 0, 400, 400], 40_000).map(([x, y]) => [x, y, (0.1 + x / 400) * gaussian()]),
  );
  const path = freshPath('sigma.tif');
  await exportSurface(store, path, { layer: 'uncertainty', resolution: 10, bounds: [20, 20, 380, 380], workers: 1 });
  const exact = surface.uncertaintyMany(...pixelCentres(gdalInfo(path)));
  expect(rms(Array.from(gdalPixels(path), (pixel, i) => Math.log(pixel / exact[i])))).toBeLessThan(0.35);
});

test('it is served as tiles', async () => {
  const handler = await createTileHandler((await survey).store, { workers: 1 });
  const get = (path) => handler.fetch(new Request(`http://localhost${path}`));
  const { ramp, center } = await (await get('/uncertainty.json')).json();
  expect(ramp.at(-1)[0]).toBeGreaterThan(0.4);
  const [column, row] = [0.5 + center[0] / 360, 0.5 - center[1] / 360].map((share) => Math.floor(share * 2 ** 17));
  expect((await (await get(`/uncertainty/17/${column}/${row}.png`)).arrayBuffer()).byteLength).toBeGreaterThan(2000);
  await handler.close();
});

test('a store that lacks the layer says why', async () => {
  const old = fileURLToPath(new URL('../fixtures/store-v1', import.meta.url));
  const message = /no uncertainty layer, as it is of format 1. Fit it again/;
  await expect(exportSurface(old, freshPath('sigma.tif'), { layer: 'uncertainty', workers: 1 })).rejects.toThrow(
    message,
  );
  expect((await tilefit(['sample', old, '--uncertainty'], '')).stderr).toMatch(message);
  expect((await openSurface(old)).info.quality.standardError).toBeUndefined();
  const { surface } = await fitted(points.slice(0, 4));
  const { x, y } = batchOf(points.slice(0, 1));
  expect(() => surface.uncertaintyMany(x, y)).toThrow(/too few points/);
});
