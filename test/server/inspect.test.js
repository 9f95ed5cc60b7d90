// What the viewer is told of points, sections and volumes, against the points that went in.
import { join } from 'node:path';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createTileHandler, fit } from '../../src/index.ts';
import { ROOT } from '../../scripts/stamps.mjs';
import { gaussian, seededRandom } from '../../scripts/survey.mjs';
import { tilefit } from '../support/cli.js';
import { fileWith, freshPath, write } from '../support/files.js';
import { fitted, randomPlaces } from '../support/surface.js';
import { handlerOf, pathOf, pixelsOf, tileOver } from '../support/tiles.js';

/** With no CRS, a survey's middle is at 0°, 0°, and a unit is a metre of Web Mercator. */
const DEGREES = 180 / Math.PI / 6378137;
const lonLatOf = ([x, y]) => [x * DEGREES, (Math.atan(Math.sinh(y / 6378137)) * 180) / Math.PI];
const pathThrough = (places) => places.map(lonLatOf).join(';');
const heap = (x, y) => 10 + 5 * Math.exp(-(x ** 2 + y ** 2) / 200);
const nearestTo = (points, x, y) =>
  points.reduce((a, b) => (Math.hypot(a[0] - x, a[1] - y) <= Math.hypot(b[0] - x, b[1] - y) ? a : b));

async function pointsIn({ get }, kind, { z, x, y }) {
  const bytes = await (await get(`viewer/points/${kind}/${z}/${x}/${y}`)).arrayBuffer();
  const layer = new VectorTile(new PbfReader(new Uint8Array(bytes))).layers.points;
  return Array.from({ length: layer?.length ?? 0 }, (_, i) => layer.feature(i).toGeoJSON(x, y, z)).map(
    ({ geometry, properties }) => ({ lonLat: geometry.coordinates, ...properties }),
  );
}

describe('a heap with blunders', () => {
  const random = seededRandom(3);
  const places = [[-50, -50], [50, 50], ...randomPlaces([-50, -50, 50, 50], 40_000)];
  const blunders = randomPlaces([-45, -45, 45, 45], 12, 8).map(([x, y]) => [x, y, heap(x, y) + 4]);
  const points = places.map(([x, y]) => [x, y, heap(x, y) + 0.02 * gaussian(random)]);
  let store, surface, site;

  beforeAll(async () => {
    ({ store, surface } = await fitted([...points, ...blunders], { clean: true, cell: 1, smoothing: 0.1 }));
    site = await handlerOf(undefined, store);
  });
  afterAll(() => site.close());

  test('has tiles of just the points that lie in them, with their heights and residuals', async () => {
    const tile = tileOver(lonLatOf([5, 5]), 21);
    const expected = points.filter((point) => pathOf('', tileOver(lonLatOf(point), 21)) === pathOf('', tile));
    const found = await pointsIn(site, 'used', tile);
    expect(found.length / expected.length).toBeCloseTo(1, 1.7);
    for (const { lonLat, z, residual } of found.filter((_, i) => i % 20 === 0)) {
      const [x, y, height] = nearestTo(points, ...lonLat.map((degrees) => degrees / DEGREES));
      expect(Math.hypot(x - lonLat[0] / DEGREES, y - lonLat[1] / DEGREES)).toBeLessThan(0.02);
      expect([z, residual]).toEqual([height, height - surface.sample(x, y)].map((value) => expect.closeTo(value, 1.8)));
    }
  });

  test('gives a bounded number of points at any zoom, and its blunders at all of them', async () => {
    const counts = [];
    for (let z = 0; z <= 26; z++) {
      const tile = tileOver(lonLatOf(blunders[0]), z);
      counts.push((await pointsIn(site, 'used', tile)).length);
      const rejected = await pointsIn(site, 'rejected', tile);
      expect(rejected).toContainEqual(
        expect.objectContaining({ z: expect.closeTo(blunders[0][2], 5), residual: expect.closeTo(4, 1) }),
      );
    }
    expect(Math.max(...counts)).toSatisfy((most) => most > 2000 && most <= 5000);
    const wide = await site.json(
      `viewer/section?path=${pathThrough([
        [-50, -50],
        [50, 50],
      ])}&width=1e9`,
    );
    expect([wide.used.points.length <= 5000, wide.used.isThinned]).toEqual([true, true]);
  });

  test('has a section with the points of its corridor, round a bend', async () => {
    const [x, y, z] = blunders[1];
    const corners = [
      [x - 4, y],
      [x + 4, y],
      [x + 4, y + 3],
    ];
    const { stations, used, rejected } = await site.json(`viewer/section?path=${pathThrough(corners)}&width=2`);
    const beside =
      points.filter(([u, v]) => Math.abs(u - x) < 4 && Math.abs(v - y) < 1).length +
      points.filter(([u, v]) => Math.abs(u - x - 4) < 1 && Math.abs(v - y - 1.5) < 1.5).length;
    expect(Math.abs(used.points.length - beside)).toBeLessThan(4);
    for (const point of used.points.filter(({ distance }) => distance < 8)) {
      expect([point.distance, point.offset]).toEqual(
        [point.x - x + 4, y - point.y].map((value) => expect.closeTo(value, 6)),
      );
      expect(point.z).toBeCloseTo(nearestTo(points, point.x, point.y)[2], 1.8);
    }
    expect(rejected.points).toMatchObject([{ distance: expect.closeTo(4, 6), z }]);
    const middle = stations[200];
    expect(middle).toMatchObject({
      distance: expect.closeTo(5.5, 6),
      uncertainty: expect.closeTo(surface.uncertainty(middle.x, middle.y), 9),
    });
  });

  test('lists the points that are farthest from it', async () => {
    const isKept = ([x, y, z]) => Math.abs(z - heap(x, y)) < 1;
    const residuals = points.filter(isKept).map(([x, y, z]) => ({ x, y, residual: z - surface.sample(x, y) }));
    residuals.sort((a, b) => Math.abs(b.residual) - Math.abs(a.residual));
    const worst = await site.json('viewer/worst');
    expect(worst).toHaveLength(10);
    expect(worst[0].residual).toBeCloseTo(surface.info.quality.residuals.largest.residual, 3);
    for (const { x, y, residual } of worst)
      expect(residuals.slice(0, 25)).toContainEqual({
        x: expect.closeTo(x, 1),
        y: expect.closeTo(y, 1),
        residual: expect.closeTo(residual, 2.5),
      });
  });

  test.each([['rim'], [10]])(
    'has the volume over %s that tilefit volume gives, and that the heap has',
    async (base) => {
      const ring = [
        [-44, -43],
        [45, -44],
        [43, 44],
        [-45, 42],
      ];
      const {
        perimeter,
        warnings,
        ring: own,
        ...volume
      } = await site.json(`viewer/volume?path=${pathThrough(ring)}&base=${base}`);
      const clip = fileWith(JSON.stringify({ type: 'Polygon', coordinates: [[...own, own[0]]] }), 'heap.geojson');
      const { stdout } = await tilefit(['volume', store, '--base', base, '--clip', clip, '--json', '--workers', 1]);
      expect(JSON.parse(stdout)).toMatchObject(volume);
      expect(volume.net / (5 * 200 * Math.PI)).toBeCloseTo(1, 2);
      expect([perimeter, warnings]).toEqual([expect.closeTo(350.06, 1), []]);
    },
  );

  test('less a base, is served as the difference, in colours that part at zero', async (context) => {
    const plane = randomPlaces([-60, -60, 20, 60], 300).map(([x, y]) => [x, y, 12]);
    const base = (await fitted(plane, { cell: 4, smoothing: 0.1 })).store;
    for (const given of [base, 12]) {
      const less = await handlerOf(context, store, { base: given });
      const heights = await Promise.all([0, 40].map(async (x) => (await less.json(`sample?x=${x}&y=0`)).z));
      expect(heights).toEqual([expect.closeTo(3, 1), given === base ? null : expect.closeTo(-2, 1)]);
      const { ramp } = await less.json('relief.json');
      expect([ramp[2][0], ramp[0][0] + ramp[4][0]]).toEqual([0, 0]);
    }
    await expect(createTileHandler(store, { base: freshPath() })).rejects.toThrow(/no such folder/);
  });

  test('is coloured over the range, and with the ramp, that are asked for', async () => {
    const query = 'ramp=grey&min=10&max=20';
    const { ramp, tiles } = await site.json(`relief.json?${query}`);
    expect([ramp, tiles[0].split('?')[1]]).toEqual([
      [
        [10, '#1c1c1c'],
        [20, '#fafafa'],
      ],
      query,
    ]);
    const bytes = await (await site.get(`relief/22/${2 ** 21}/${2 ** 21}.png?${query}`)).arrayBuffer();
    expect(pixelsOf(Buffer.from(bytes))(0, 0)).toEqual([
      ...Array(3).fill(expect.closeTo((0x1c + 0xfa) / 2, -0.5)),
      255,
    ]);
    const anomaly = (await site.json('relief.json?ramp=anomaly&min=-2&max=8')).ramp;
    expect(anomaly.map(([value]) => value)).toEqual([-2, -1, 0, 4, 8]);
  });

  test.each([
    ['relief/0/0/0.png?ramp=rainbow', /one of land, sea/],
    ['relief/0/0/0.png?min=5&max=5', /min must be below max/],
    ['slope.json?min=1000', /min must be below max/],
    ['hillshade.json?ramp=sea', /no effect/],
    ['viewer/section?path=0,0;0,1&width=-1', /above 0/],
    ['viewer/volume?path=0,0;0,1&base=rim', /3 corners/],
    ['viewer/volume?path=0,0;0,1;1,1&base=served', /no base/],
    ['viewer/points/used/27/0/0', /at most 26/],
  ])('refuses %s', async (path, reason) => {
    const response = await site.get(path);
    expect([response.status, (await response.json()).error]).toEqual([400, expect.stringMatching(reason)]);
  });
});

test('points in degrees, across the antimeridian and stretched, are where they were given', async (context) => {
  const points = randomPlaces([179.9, 60, 180.1, 60.1], 400).map(([x, y], i) => [
    x > 180 ? x - 360 : x,
    y,
    i === 7 ? 9 : 0,
  ]);
  const { store } = await fitted(points, { crs: 'EPSG:4326', anisotropy: '2,30', cell: 0.02, smoothing: 1 });
  const site = await handlerOf(context, store);
  const sides = await Promise.all([179.95, -179.95].map((lon) => pointsIn(site, 'used', tileOver([lon, 60.05], 8))));
  expect(sides.flat()).toHaveLength(400);
  for (const { lonLat } of sides.flat())
    expect(nearestTo(points, ...lonLat).slice(0, 2)).toEqual(lonLat.map((degrees) => expect.closeTo(degrees, 3)));
  const [{ x, y }] = await site.json('viewer/worst');
  expect([x, y]).toEqual([(points[7][0] + 360) % 360, points[7][1]].map((degrees) => expect.closeTo(degrees, 4)));
  const readings = await Promise.all(
    ['-179.95&second=60.05', '60.05&second=-179.95', '1&second=2'].map((pair) =>
      site.json(`viewer/find?first=${pair}`),
    ),
  );
  expect(readings.map(({ reading }) => reading)).toEqual(['xy', 'latLon', null]);
});

test.for(['store-v1', 'store-v2-cleaned'])('%s has points to show', async (name, context) => {
  const site = await handlerOf(context, join(ROOT, 'test/fixtures', name));
  const [{ lonLat, residual }] = await site.json('viewer/worst');
  expect(residual / (await site.json('info')).quality.residuals.largest.residual).toBeCloseTo(1, 1.5);
  expect(await pointsIn(site, 'used', tileOver(lonLat, 20))).toContainEqual(
    expect.objectContaining({ residual: expect.closeTo(residual, 2) }),
  );
});

test("/info names inputs without the server's folders", async (context) => {
  const folder = freshPath('my surveys');
  const empty = write(join(folder, 'north.xyz'), '1 1 -9\n');
  const [store, input] = [freshPath(), write(join(folder, 'south.xyz'), '0 0 1\n9 0 1\n0 9 1\n')];
  expect((await fit([empty, input], store, { workers: 1, nodata: -9 })).warnings.join()).toContain(empty);
  const { json } = await handlerOf(context, store);
  const shown = JSON.stringify(await Promise.all(['info', 'viewer/scene.json'].map(json)));
  expect([shown.includes('north.xyz'), shown.includes('surveys')]).toEqual([true, false]);
});

test.each([
  'roads',
  'ftp://a.example/{z}/{x}/{y}',
  'https://{s}.a.example/{z}/{x}/{y}',
  'https://a.example;script-src/{z}/{x}/{y}',
  'https://a.example/{z}/{x}',
])('%s is no basemap', async (basemap) => {
  await expect(createTileHandler(freshPath(), { basemap, watch: true })).rejects.toThrow(
    /--basemap must be osm, or a URL/,
  );
});
