import { describe, expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { fileWith, freshPath } from '../support/files.js';
import { batchOf, fitted, randomPlaces, rms } from '../support/surface.js';

const ground = (x, y) => 20 * Math.sin(x / 300) + 15 * Math.cos(y / 250);
const onGround = (places) => places.map((at) => [...at, ground(...at)]);
const SQUARE = [0, 0, 1000, 1000];
const QUICK = { cell: 50, smoothing: 0.01 };

function withValues(surface, places) {
  const { x, y } = batchOf(places);
  const { z } = surface.sampleMany(x, y);
  return places.filter((_, i) => !Number.isNaN(z[i]));
}

describe('by default', () => {
  test.each([3000, 400_000])(
    'an L of %i points has nothing in its empty corner, and a straight slanted edge',
    async (count) => {
      const outside = (x, y) => Math.max(Math.min(x - 500, y - 500), 0.6 * (200 - x) + 0.8 * (100 - y));
      const points = onGround(randomPlaces(SQUARE, count).filter((at) => outside(...at) < 0));
      const { surface, result } = await fitted(points, QUICK);
      const places = randomPlaces(SQUARE, 100_000, 8);
      const covered = withValues(surface, places);
      const inside = (list) => list.filter((at) => outside(...at) < -result.spacing).length;
      expect(inside(covered)).toBeGreaterThanOrEqual(0.9999 * inside(places));
      const offTheNotch = covered.filter(([x, y]) => Math.hypot(x - 500, y - 500) > 30 + 6 * result.spacing);
      expect(offTheNotch.reduce((most, at) => Math.max(most, outside(...at)), 0)).toBeLessThan(3 * result.spacing);
      expect(surface.sample(650, 650)).toBeNaN();
      expect(withValues(surface, points)).toHaveLength(points.length);
    },
  );

  test('a lake is filled without ringing', async () => {
    const isLake = ([x, y]) => Math.hypot(x - 500, y - 500) < 200;
    const { surface } = await fitted(onGround(randomPlaces(SQUARE, 30_000).filter((at) => !isLake(at))));
    const lake = randomPlaces(SQUARE, 10_000, 8).filter(isLake);
    expect(rms(lake.map((at) => surface.sample(...at) - ground(...at)))).toBeLessThan(0.3);
    // The true ground falls steadily to the north across the lake.
    expect(lake.filter((at) => surface.gradient(...at)[1] > 0)).toEqual([]);
  });

  test('the ground between survey lines has values, and the sea between islands has none', async () => {
    const lines = Array.from({ length: 20_000 }, (_, i) => [(i % 2000) / 2, 100 * Math.floor(i / 2000)]);
    const { surface } = await fitted(onGround([...lines, ...lines.map(([x, y]) => [x + 5000, y])]), QUICK);
    expect(withValues(surface, randomPlaces([0, 0, 999, 900], 2000))).toHaveLength(2000);
    expect(withValues(surface, randomPlaces([1100, 0, 4900, 900], 2000))).toEqual([]);
  });
});

describe('a chosen gap', () => {
  const places = randomPlaces(SQUARE, 3000).filter(([x, y]) => Math.hypot(x - 500, y - 500) > 200 && x + y < 1500);

  test('leaves values exactly within that distance of a point', async () => {
    const { surface } = await fitted(onGround(places), { ...QUICK, maxGap: 15 });
    const distance = ([x, y]) =>
      places.reduce((least, at) => Math.min(least, Math.hypot(at[0] - x, at[1] - y)), Infinity);
    const probes = randomPlaces([-30, -30, 1030, 1030], 3000, 8).filter((at) => Math.abs(distance(at) - 15) > 0.02);
    expect(withValues(surface, probes)).toEqual(probes.filter((at) => distance(at) < 15));
  });

  test('of none leaves values all over the bounding box', async () => {
    const { surface, result } = await fitted(onGround(places), { ...QUICK, maxGap: 'none' });
    expect(withValues(surface, randomPlaces(result.bounds, 3000))).toHaveLength(3000);
  });
});

describe('a clip', () => {
  const points = onGround(randomPlaces(SQUARE, 2000));
  const box = (west, south, east, north) => [
    [west, south],
    [west, north],
    [east, north],
    [east, south],
    [west, south],
  ];

  test('keeps the surface and its exports to its polygons, less their holes', async () => {
    const geometry = {
      type: 'MultiPolygon',
      coordinates: [[box(100, 100, 500, 500), box(200, 200, 300, 300)], [box(400, 400, 700, 600).reverse()]],
    };
    const clip = fileWith(
      `\ufeff${JSON.stringify({ type: 'FeatureCollection', features: [{ type: 'Feature', geometry }] })}`,
      'site.geojson',
    );
    const { store, surface } = await fitted(points, { ...QUICK, clip });
    const within = ([x, y], west, south, east, north) => x > west && x < east && y > south && y < north;
    const probes = randomPlaces(SQUARE, 5000, 8);
    expect(withValues(surface, probes)).toEqual(
      probes.filter(
        (at) => (within(at, 100, 100, 500, 500) && !within(at, 200, 200, 300, 300)) || within(at, 400, 400, 700, 600),
      ),
    );
    expect((await exportSurface(store, freshPath('dem.tif'), { resolution: 10 })).grid.bounds).toEqual([
      100, 100, 700, 600,
    ]);
  });

  test.each([
    ['{"type": "Polygon", ', /is not JSON/],
    ['{"type": "Polygon", "coordinates": [[[0, NaN], [1, 1], [0, 1]]]}', /is not JSON \(near ".*NaN/],
    ['{"type": "Point", "coordinates": [1, 2]}', /no polygon/],
    ['{"type": "Polygon", "coordinates": [[1, 2]]}', /not nested/],
    ['{"type": "Polygon", "coordinates": [[["1", 2]]]}', /not two numbers/],
    [JSON.stringify({ type: 'Polygon', coordinates: [box(5000, 0, 6000, 10)] }), /misses the points/],
  ])('is refused by name if it is %s', async (text, message) => {
    const fitting = fitted(points, { clip: fileWith(text, 'bad.geojson') });
    await expect(fitting).rejects.toThrow(message);
    await expect(fitting).rejects.toThrow(/bad\.geojson: /);
  });
});
