import { once } from 'node:events';
import { createServer, get } from 'node:http';
import { VectorTile } from '@mapbox/vector-tile';
import { PbfReader } from 'pbf';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createTileHandler, exportSurface, fit, serve } from '../../src/index.ts';
import { RenderQueue } from '../../src/server/render-queue.ts';
import { CRS, surveyPoints } from '../../scripts/survey.mjs';
import { start } from '../support/cli.js';
import { freshPath } from '../support/files.js';
import { need } from '../support/needs.js';
import { batchOf, fitted, randomPlaces, rms } from '../support/surface.js';
import * as tiles from '../support/tiles.js';

const SOME_PIXELS = Array.from({ length: 37 * 37 }, (_, i) => [3 + 7 * (i % 37), 3 + 7 * Math.floor(i / 37)]);
const getJson = async (url) => (await fetch(url)).json();

async function serving(points, options, use) {
  const { store, surface } = await fitted(points, { smoothing: 0.01, ...options });
  const server = await serve(store, { port: 0, workers: 1 });
  try {
    await use(server.url, surface, store);
  } finally {
    await server.close();
  }
}

describe('a served survey', () => {
  let store, surface, server, middle;
  const pixels = async (layer, tile, query = '') =>
    tiles.pixelsOf(await tiles.bytesAt(server.url + tiles.pathOf(layer, tile) + query));
  const placesOf = (tile, offsets) =>
    tiles.gdalTransform(
      'EPSG:3857',
      CRS,
      offsets.map((at) => tiles.mercatorOf(tile, ...at)),
    );
  const centresOf = (tile) =>
    placesOf(
      tile,
      SOME_PIXELS.map(([column, row]) => [column + 0.5, row + 0.5]),
    );

  beforeAll(async () => {
    ({ store, surface } = await fitted(surveyPoints({ count: 60_000 }), { crs: CRS, cell: 1, smoothing: 0.1 }));
    server = await serve(store, { port: 0 });
    middle = (await getJson(`${server.url}terrarium.json`)).center;
  });
  afterAll(() => server.close());

  test.for([
    ['terrarium', 17, tiles.fromTerrarium, 1 / 256],
    ['terrarium', 23, tiles.fromTerrarium, 1 / 256],
    ['terrain-rgb', 19, tiles.fromTerrainRgb, 0.1],
  ])(
    'has %s tiles at zoom %i that hold the samples at their pixel centres',
    async ([layer, z, decode, step], context) => {
      need(context, 'gdal');
      const tile = tiles.tileOver(middle, z);
      const at = await pixels(layer, tile);
      const errors = centresOf(tile)
        .map((place, i) => Math.abs(decode(at(...SOME_PIXELS[i])) - surface.sample(...place)))
        .filter(Number.isFinite);
      expect(errors.length).toBeGreaterThan(200);
      expect(Math.max(...errors)).toBeLessThan(0.51 * step);
    },
  );

  test('has no seam between tiles, and no cliff where the surface ends', async () => {
    const { z, x, y } = tiles.tileOver(middle, 18);
    const row = await Promise.all([-3, -2, -1, 0, 1, 2, 3].map((step) => pixels('terrarium', { z, x: x + step, y })));
    for (const line of [0, 100, 255]) {
      const heights = row.flatMap((at) =>
        Array.from({ length: 256 }, (_, column) => tiles.fromTerrarium(at(column, line))),
      );
      expect(Math.max(...heights.slice(1).map((height, i) => Math.abs(height - heights[i])))).toBeLessThan(0.6);
      const bend = (i) => Math.abs(heights[i - 1] - 2 * heights[i] + heights[i + 1]);
      expect(Math.max(bend(767), bend(768), bend(1023), bend(1024))).toBeLessThan(0.15);
    }
  });

  test('shades by the exact gradient, and is clear off the surface', async (context) => {
    need(context, 'gdal');
    const tile = tiles.tileOver(middle, 17);
    const at = await pixels('hillshade', tile);
    const expected = centresOf(tile).map((place) => {
      const [east, north] = surface.gradient(...place);
      const light = (Math.SQRT1_2 + east / 2 - north / 2) / Math.hypot(1, east, north);
      return Number.isNaN(light) ? [0, 0] : [expect.closeTo(255 * Math.max(light, 0), -0.1), 255];
    });
    expect(SOME_PIXELS.map((pixel) => at(...pixel).slice(2))).toEqual(expected);
    expect(new Set(expected.map(([, alpha]) => alpha)).size).toBe(2);
  });

  test('has contour tiles whose lines lie at their heights', async (context) => {
    need(context, 'gdal');
    const tile = tiles.tileOver(middle, 19);
    const bytes = await tiles.bytesAt(`${server.url}${tiles.pathOf('contours', tile)}?interval=0.5`);
    const layer = new VectorTile(new PbfReader(bytes)).layers.contours;
    const vertices = Array.from({ length: layer.length }, (_, i) => layer.feature(i)).flatMap((line) =>
      line
        .loadGeometry()
        .flat()
        .map(({ x, y }) => ({ at: [x / 16, y / 16], ...line.properties })),
    );
    const errors = placesOf(
      tile,
      vertices.map(({ at }) => at),
    ).map((place, i) => surface.sample(...place) - vertices[i].elevation);
    expect(
      vertices.filter(({ elevation, major }) => elevation % 0.5 !== 0 || major !== (elevation % 2.5 === 0)),
    ).toEqual([]);
    expect(vertices.length).toBeGreaterThan(1000);
    expect(rms(errors)).toBeLessThan(0.01);
  });

  test.each(['relief', 'slope', 'density', 'distance', 'residual'])(
    'colours %s as its TileJSON says, at any zoom',
    async (layer) => {
      const description = await getJson(`${server.url}${layer}.json`);
      expect(description).toMatchObject({
        tilejson: '3.0.0',
        tiles: [`${server.url}${layer}/{z}/{x}/{y}.png`],
        minzoom: 0,
      });
      const channels = description.ramp.map(([, colour]) =>
        [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)),
      );
      const at = await pixels(layer, tiles.tileOver(middle, 20));
      const colours = SOME_PIXELS.map((pixel) => at(...pixel));
      const isOnRamp = (colour) =>
        channels
          .slice(1)
          .some((end, i) => end.every((value, k) => (colour[k] - value) * (colour[k] - channels[i][k]) <= 60));
      expect(colours.filter((colour) => colour[3] !== 255 || !isOnRamp(colour))).toEqual([]);
      expect(new Set(colours.map(String)).size).toBeGreaterThan(10);
      for (const far of [
        { z: 0, x: 0, y: 0 },
        { z: 20, x: 5, y: 5 },
      ])
        expect((await pixels(layer, far))(9, 9)[3]).toBe(0);
    },
  );

  test('clamps heights that the encoding cannot hold', async () => {
    const tile = tiles.tileOver(middle, 20);
    expect((await pixels('terrarium', tile, '?scale=1000'))(9, 9)).toEqual([255, 255, 255, 255]);
    expect((await pixels('terrain-rgb', tile, '?offset=20000'))(9, 9)).toEqual([0, 0, 0, 255]);
  });

  test('answers /sample, /profile and /info', async () => {
    const [x, y] = [400_020, 5_500_030];
    const [dzdx, dzdy] = surface.gradient(x, y);
    const slope = expect.closeTo((Math.atan(Math.hypot(dzdx, dzdy)) * 180) / Math.PI, 9);
    expect(await getJson(`${server.url}sample?x=${x}&y=${y}`)).toMatchObject({
      x,
      y,
      z: surface.sample(x, y),
      dzdx,
      dzdy,
      slope,
    });
    expect(await getJson(`${server.url}sample?x=0&y=0`)).toMatchObject({ z: null });
    expect(await getJson(`${server.url}info`)).toEqual(surface.info);
    const stations = await getJson(
      `${server.url}profile?path=${middle[0]},${middle[1]};${middle[0]},${middle[1] + 0.0005}`,
    );
    expect(stations.at(-1).distance).toBeCloseTo(55.6, 1);
    expect(stations.map(({ z }) => z)).toEqual(stations.map((station) => surface.sample(station.x, station.y)));
  });

  test('lets any site use its tiles, and lets clients revalidate them', async () => {
    const url = server.url + tiles.pathOf('relief', tiles.tileOver(middle, 17));
    const { headers } = await fetch(url);
    expect([headers.get('access-control-allow-origin'), headers.get('content-type')]).toEqual(['*', 'image/png']);
    const again = (query) => fetch(url + query, { headers: { 'If-None-Match': headers.get('etag') } });
    expect([(await again('')).status, (await again('?exaggeration=2')).status]).toEqual([304, 200]);
    expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  });

  test.each([
    ['/nothing/0/0/0.png', 404, /no layer "nothing"/],
    ['/relief/0/0/0.pbf', 404, /\.png/],
    ['/relief/2/4/0.png', 400, /below 4/],
    ['/relief/99/0/0.png', 400, /at most 26/],
    ['/relief/1/-1/0.png', 400, /whole numbers/],
    ['/relief/0/0/0.png?interval=1', 400, /no effect/],
    ['/contours/0/0/0.pbf?interval=1e-9', 400, /over 2,000 contours/],
    ['/sample?x=1', 400, /y is missing/],
    ['/sample?x=&y=1', 400, /x must be a number/],
    ['/sample?lon=0&lat=99', 400, /not a longitude and latitude/],
    ['/profile?path=1,2', 400, /2 to 100 places/],
    ['/tilefit.json', 404, /no layer/],
    ['/viewer/..%2F..%2Fpackage.json', 404, /no such file/],
    ['/viewer/../../package.json', 404, /no layer/],
    ['/%', 404, /nothing here/],
  ])('refuses %s with %i and a reason', async (path, status, reason) => {
    const { hostname, port } = new URL(server.url);
    const [response] = await once(get({ hostname, port, path }), 'response');
    expect([response.statusCode, JSON.parse(Buffer.concat(await response.toArray())).error]).toEqual([
      status,
      expect.stringMatching(reason),
    ]);
  });

  test('can be exported, and served by the command, at the same time', async () => {
    const running = start(['serve', store, '--port', 0, '--workers', 1]);
    await running.says(/terrarium\/\{z\}/);
    const path = tiles.pathOf('terrarium', tiles.tileOver(middle, 18));
    const urls = [running.output.stdout.trim(), server.url];
    const [, ...served] = await Promise.all([
      exportSurface(store, freshPath('dem.tif')),
      ...urls.map((url) => tiles.bytesAt(url + path)),
    ]);
    expect(served[0].equals(served[1])).toBe(true);
    await expect(serve(store, { port: Number(new URL(server.url).port) })).rejects.toThrow(/is in use/);
    running.child.kill('SIGINT');
    expect((await running.ended).code).toBe(130);
  });

  test('can be mounted under a path in another app', async () => {
    const handler = await createTileHandler(store, { basePath: '/dem', workers: 1 });
    const app = createServer(handler.listener).listen(0, '127.0.0.1');
    await once(app, 'listening');
    const base = `http://127.0.0.1:${app.address().port}/dem`;
    expect((await getJson(`${base}/slope.json`)).tiles).toEqual([`${base}/slope/{z}/{x}/{y}.png`]);
    expect(await fetch(base)).toMatchObject({ status: 200, url: `${base}/` });
    expect((await handler.fetch(new Request('http://127.0.0.1/slope/0/0/0.png'))).status).toBe(200);
    expect((await fetch(`${base}/info`, { method: 'POST' })).status).toBe(405);
    app.close().closeAllConnections();
    await handler.close();
  });
});

test('low zooms do not alias ripples that are finer than their pixels', async () => {
  const points = randomPlaces([-100, -100, 100, 100], 80_000).map(([x, y]) => [x, y, Math.sin(2 * x)]);
  await serving(points, { cell: 0.5 }, async (url) => {
    const heightsAt = async (z) => {
      const at = tiles.pixelsOf(
        await tiles.bytesAt(url + tiles.pathOf('terrarium', { z, x: 2 ** (z - 1), y: 2 ** (z - 1) })),
      );
      return Array.from({ length: 64 }, (_, i) => tiles.fromTerrarium(at(i % 8, i >> 3)));
    };
    expect(rms(await heightsAt(18))).toBeGreaterThan(0.6);
    expect(rms(await heightsAt(14))).toBeLessThan(0.08);
  });
});

test('a store that is fitted again is served anew', async () => {
  const flat = (z) => randomPlaces([0, 0, 10, 10], 20).map((at) => [...at, z]);
  await serving(flat(1), {}, async (url, _, store) => {
    expect((await getJson(`${url}sample?x=5&y=5`)).z).toBe(1);
    await fit([batchOf(flat(2))], store, { overwrite: true });
    await expect.poll(async () => (await getJson(`${url}sample?x=5&y=5`)).z, { timeout: 10_000 }).toBe(2);
  });
});

describe('longitudes and latitudes', () => {
  const METRES_A_DEGREE = 111_195;
  const hillAt = (lon, lat) => (x, y) => {
    const east = (((x - lon + 540) % 360) - 180) * Math.cos((lat * Math.PI) / 180);
    return 500 * Math.exp(-(east ** 2 + (y - lat) ** 2) / 0.02 ** 2);
  };

  test('are fitted at their true aspect, so a hill of one point at 70° N is round', async () => {
    const flat = randomPlaces([18.5, 69.5, 21.5, 70.5], 3000).filter(
      ([x, y]) => Math.hypot((x - 20) * 0.342, y - 70) > 0.15,
    );
    const { surface } = await fitted([...flat.map((at) => [...at, 0]), [20, 70, 100]], {
      crs: 'EPSG:4326',
      cell: 0.02,
      smoothing: 0.04,
    });
    const spread = (east, north) =>
      [-1, 1].reduce((sum, way) => sum + surface.sample(20 + (way * 0.04 * east) / 0.342, 70 + way * 0.04 * north), 0);
    expect(spread(0, 1)).toBeGreaterThan(50);
    expect(spread(1, 0) / spread(0, 1)).toBeCloseTo(1, 0.6);
  });

  test.each([
    ['across the antimeridian', 180, (x) => (x > 180 ? x - 360 : x), [179.85, 180.15]],
    ['from 0 to 360 across Greenwich', 0, (x) => (x < 0 ? x + 360 : x), [-0.15, 0.15]],
    ['from 0 to 360 in the west', -110, (x) => x + 360, [249.85, 250.15]],
  ])('%s make one surface, with true slopes, on the right tiles', async (_, lon, write, [west, east]) => {
    const hill = hillAt(lon, 70);
    const points = randomPlaces([lon - 0.15, 69.95, lon + 0.15, 70.05], 8000).map(([x, y]) => [
      write(x),
      y,
      hill(x, y),
    ]);
    await serving(points, { crs: 'EPSG:4326', cell: 0.002 }, async (url, surface) => {
      expect(surface.info.bounds).toEqual([west, 69.95, east, 70.05].map((edge) => expect.closeTo(edge, 3)));
      for (const x of [lon - 0.01, lon + 0.01 - 360, lon + 0.01 + 360])
        expect(surface.sample(x, 70)).toBeCloseTo(hill(x + 360, 70), 0);
      const steepest = (Math.atan((500 * Math.sqrt(2 / Math.E)) / (0.02 * METRES_A_DEGREE)) * 180) / Math.PI;
      const out = 0.02 / Math.SQRT2;
      expect(await getJson(`${url}sample?lon=${lon + out / 0.34202}&lat=70`)).toMatchObject({
        slope: expect.closeTo(steepest, 1),
        aspect: expect.closeTo(90, 0),
      });
      expect(await getJson(`${url}sample?x=${lon}&y=${70 + out}`)).toMatchObject({
        slope: expect.closeTo(steepest, 1),
      });
      for (const side of [-0.01, 0.01]) {
        const tile = tiles.tileOver([((lon + side + 540) % 360) - 180, 70], 14);
        const [x, y] = tiles.mercatorOf(tile, 100.5, 100.5).map((metres) => metres / 6378137);
        const expected = hill((x * 180) / Math.PI, (Math.atan(Math.sinh(y)) * 180) / Math.PI);
        expect(
          tiles.fromTerrarium(tiles.pixelsOf(await tiles.bytesAt(url + tiles.pathOf('terrarium', tile)))(100, 100)),
        ).toBeCloseTo(expected, 0);
      }
    });
  });
});

test('the queue runs so many at once, turns the excess away, and skips what nobody wants', async () => {
  const queue = new RenderQueue(2, 3);
  const ran = [];
  let release;
  const held = new Promise((resolve) => (release = resolve));
  const outcomes = [0, 1, 2, 3, 4, 5].map((i) =>
    queue
      .run(
        () => i !== 3,
        () => ran.push(i) && held,
      )
      .then(
        () => 200,
        ({ status }) => status,
      ),
  );
  expect(ran).toEqual([0, 1]);
  release();
  expect(await Promise.all(outcomes)).toEqual([200, 200, 200, 408, 200, 503]);
  expect(ran).toEqual([0, 1, 2, 4]);
});
