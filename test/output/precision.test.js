import { readFileSync } from 'node:fs';
import { fromFile } from 'geotiff';
import { describe, expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { freshPath } from '../support/files.js';
import { gdalInfo, pixelCentres, run, validateCog } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { batchOf, fitted, randomPlaces } from '../support/surface.js';

const sampled = (height, count = 300) => randomPlaces([0, 0, 100, 100], count).map((at) => [...at, height(...at)]);
const worst = (found, expected) => found.reduce((most, z, i) => Math.max(most, Math.abs(z - expected[i]) || 0), 0);

async function exported(store, name, options) {
  const path = freshPath(name);
  await exportSurface(store, path, { workers: 1, ...options });
  return path;
}

describe('a small relief on a large value', () => {
  const gravity = (x, y) => 980_123.4 + 0.04 * Math.sin(x / 20) * Math.cos(y / 30);
  let fitting;
  const survey = () => (fitting ??= fitted(sampled(gravity), { smoothing: 0.01 }));

  test('is written as Float64', async (context) => {
    need(context, 'gdal');
    const { store, surface } = await survey();
    const path = await exported(store, 'g.tif', { resolution: 0.3 });
    expect([gdalInfo(path).bands[0].type, validateCog(path)]).toEqual(['Float64', expect.stringMatching(/is a valid/)]);
    const raw = freshPath('band.raw');
    run('gdal_translate', ['-q', '-of', 'ENVI', path, raw]);
    const { z } = surface.sampleMany(...pixelCentres(gdalInfo(path)));
    const [pixels] = await (await (await fromFile(path)).getImage()).readRasters();
    for (const read of [new Float64Array(new Uint8Array(readFileSync(raw)).buffer), pixels]) {
      expect(read.filter(Number.isFinite).length).toBeGreaterThan(100_000);
      expect(worst(read, z)).toBeLessThan(1e-9);
    }
    expect(gdalInfo(await exported(store, 's.tif', { layer: 'slope' })).bands[0].type).toBe('Float32');
  });

  test('keeps its digits in text', async () => {
    const { store, surface } = await survey();
    const [xyz, asc] = await Promise.all(['g.xyz', 'g.asc'].map((name) => exported(store, name, { resolution: 5 })));
    const lines = (path) =>
      readFileSync(path, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' ').map(Number));
    const { x, y, z } = batchOf(lines(xyz));
    expect(z.length).toBeGreaterThan(300);
    expect(worst(z, surface.sampleMany(x, y).z)).toBeLessThan(1e-8);
    expect(
      lines(asc)
        .slice(6)
        .flat()
        .filter((value) => value > 0),
    ).toEqual(z);
  });
});

test.each([10, 1])('contours traced on a grid of %i have their vertices on the surface', async (resolution) => {
  const showers = (x, y) => Math.max(0, 70 * Math.sin(x / 7) * Math.sin(y / 5));
  const { store, surface } = await fitted(sampled(showers, 2000), { smoothing: 0.01 });
  const { features } = JSON.parse(
    readFileSync(await exported(store, 'rain.geojson', { resolution, interval: 2 }), 'utf8'),
  );
  const misses = features.flatMap(({ geometry, properties }) =>
    geometry.coordinates.map((place) => Math.abs(surface.sample(...place) - properties.elevation)),
  );
  expect(misses.length).toBeGreaterThan(1000);
  expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThan(0.006 * 2);
});

test('a surface that overshoots by more than the relief draws a warning', async () => {
  // Steep across a strip that is far narrower than the surface around it.
  const strip = sampled((x, y) => y / 5, 60).map(([x, y, z]) => [x, y / 50, z]);
  const { warnings, quality, zRange } = (await fitted(strip)).result;
  expect(quality.overshoot.above).toBeGreaterThan(zRange[1] - zRange[0]);
  expect(warnings).toEqual([expect.stringMatching(/overshoots/)]);
});
