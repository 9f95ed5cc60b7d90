import { expect, test } from 'vitest';
import { fit } from '../../src/index.ts';
import { freshPath } from '../support/files.js';
import { gdalInfo } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { batchOf, randomPlaces } from '../support/surface.js';

async function exported(places, options, name = 'dem.tif') {
  const [west, south] = places[0];
  const side = Math.max(...places.slice(0, 1000).map(([x]) => Math.abs(x - west)));
  const points = places.map(([x, y]) => [
    x,
    y,
    Math.sin((90 * (x - west)) / side) + Math.cos((70 * (y - south)) / side),
  ]);
  const { exports } = await fit([batchOf(points)], undefined, { export: freshPath(name), workers: 1, ...options });
  return exports[0];
}

function nodes([west, south], [stepX, stepY], [columns, rows], digits = 9) {
  return Array.from({ length: columns * rows }, (_, i) =>
    [west + stepX * (i % columns), south + stepY * Math.floor(i / columns)].map((each) => Number(each.toFixed(digits))),
  );
}

test('a large survey gets about its spacing, though its coordinates are whole centimetres', async () => {
  const places = randomPlaces([0, 0, 900, 900], 140_000).map((place) => place.map((each) => Number(each.toFixed(2))));
  expect((await exported(places, { smoothing: 0.1 })).grid.resolution).toBe(2.5);
});

test('a few points get enough pixels to look smooth', async () => {
  const { width, height } = (await exported(randomPlaces([0, 0, 100, 50], 15))).grid;
  expect(width).toBeGreaterThan(200);
  expect(width * height).toBeLessThan(200_000);
});

test.for([
  ['square cells', [500_012.5, 5_200_003], [25, 25], [40, 30], {}],
  ['oblong cells', [-31, 7], [3, 7.5], [130, 90], {}],
  ['rounded degrees', [7.25, 46.5], [1 / 1200, 1 / 1200], [60, 50], { crs: 'EPSG:4326' }],
])(
  'a grid of %s comes back with its nodes at the centres of the pixels',
  async ([, first, steps, size, options], context) => {
    need(context, 'gdal');
    const withHoles = nodes(first, steps, size, 6).filter((_, i) => i % 11 !== 5);
    const { size: found, geoTransform } = gdalInfo((await exported(withHoles, options)).file);
    expect(found).toEqual(size);
    const [west, width, , north, , height] = geoTransform;
    const inSteps = [(west - first[0]) / steps[0], (north - first[1]) / steps[1], width / steps[0], height / steps[1]];
    expect(inSteps).toEqual([-0.5, size[1] - 0.5, 1, -1].map((each) => expect.closeTo(each, 2)));
  },
);

test('survey lines are no grid, and a picture of a small grid is still smooth', async () => {
  expect((await exported(nodes([0, 0], [1, 20], [200, 8]))).grid.height).toBeGreaterThan(100);
  expect((await exported(nodes([0, 0], [25, 25], [20, 20]), {}, 'shade.png')).grid.width).toBeGreaterThan(500);
});
