import { readFileSync } from 'node:fs';
import { validateBytes } from 'gltf-validator';
import { PMTiles } from 'pmtiles';
import { beforeAll, describe, expect, test } from 'vitest';
import { AtomicFile } from '../../src/system/files.ts';
import { createTileHandler, exportSurface } from '../../src/index.ts';
import { tilesInOrder, writePmtiles } from '../../src/writers/map/pmtiles.ts';
import { freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres, run } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { fitted, randomPlaces } from '../support/surface.js';
import { pathOf, tileOver } from '../support/tiles.js';

// A round dome in US survey feet, with its heights in metres.
const CRS = 'EPSG:2263+5703';
const FOOT = 1200 / 3937;
const [X, Y] = [1_000_000, 200_000];
const dome = (x, y) => 50 - (((x - X) * FOOT) ** 2 + ((y - Y) * FOOT) ** 2) / 200;
const radiusOf = (x, y) => Math.hypot(x - X, y - Y);
let store, surface;

beforeAll(async () => {
  const places = randomPlaces([X - 300, Y - 300, X + 300, Y + 300], 20_000).filter((at) => radiusOf(...at) < 300);
  ({ store, surface } = await fitted(
    places.map((at) => [...at, dome(...at)]),
    { crs: CRS, cell: 8, smoothing: 0.001 },
  ));
});

async function exported(name, options) {
  const path = freshPath(name);
  await exportSurface(store, path, { workers: 1, ...options });
  return path;
}

test.for([
  ['slope', 0.05, (x, y) => (Math.atan((radiusOf(x, y) * FOOT) / 100) * 180) / Math.PI],
  ['aspect', 1, (x, y) => ((Math.atan2(x - X, y - Y) * 180) / Math.PI + 360) % 360],
  ['curvature', 1.5e-3, () => 0.02],
])('the %s layer is that of the dome, with its units reconciled', async ([layer, tolerance, truth], context) => {
  need(context, 'gdal');
  const path = await exported('layer.tif', { layer, resolution: 10 });
  const [x, y] = pixelCentres(gdalInfo(path));
  const errors = gdalPixels(path).map((value, i) =>
    radiusOf(x[i], y[i]) < 270 ? Math.abs(value - truth(x[i], y[i])) : 0,
  );
  expect(Math.max(...errors)).toBeLessThan(tolerance);
});

test.for(['asc', 'xyz'])('GDAL reads a .%s grid as it reads the GeoTIFF', async (extension, context) => {
  need(context, 'gdal');
  const options = { resolution: 1.5, bounds: [X - 300, Y - 300, X + 300, Y + 300] };
  const [text, tiff] = [await exported(`dem.${extension}`, options), await exported('dem.tif', options)];
  const { size, geoTransform, bands } = gdalInfo(text);
  expect([size, geoTransform]).toEqual([[400, 400], gdalInfo(tiff).geoTransform]);
  const expected = gdalPixels(tiff);
  const read = gdalPixels(text).map((value) => (value === bands[0].noDataValue ? NaN : value));
  expect(read.findIndex((value, i) => !Object.is(value, expected[i]))).toBe(-1);
});

test('contours are whole rings across patches, at their heights, and GDAL reads their CRS', async (context) => {
  need(context, 'gdal');
  const path = await exported('contours.geojson', { interval: 4, resolution: 0.7 });
  const rings = JSON.parse(readFileSync(path, 'utf8')).features.filter(({ properties }) => properties.elevation > 10);
  expect(rings.map(({ properties }) => properties.elevation).sort((a, b) => a - b)).toEqual([
    12, 16, 20, 24, 28, 32, 36, 40, 44, 48,
  ]);
  for (const {
    properties,
    geometry: { coordinates },
  } of rings) {
    expect(coordinates.at(-1)).toEqual(coordinates[0]);
    expect(Math.max(...coordinates.map((at) => Math.abs(surface.sample(...at) - properties.elevation)))).toBeLessThan(
      1e-3,
    );
    const length = coordinates
      .slice(1)
      .reduce((sum, [x, y], i) => sum + Math.hypot(x - coordinates[i][0], y - coordinates[i][1]), 0);
    expect(length / (2 * Math.PI * radiusOf(...coordinates[0]))).toBeCloseTo(1, 2);
  }
  expect(run('ogrinfo', ['-so', '-al', path])).toMatch(/Geometry: Line String[^]*ID\["EPSG",2263\][^]*elevation: /);
});

describe('a mesh', () => {
  function trianglesOf(bytes) {
    const jsonLength = bytes.readUInt32LE(12);
    const json = JSON.parse(bytes.toString('utf8', 20, 20 + jsonLength));
    const read = (accessor, Kind) => {
      const { byteOffset, byteLength } = json.bufferViews[json.accessors[accessor].bufferView];
      return new Kind(new Uint8Array(bytes.subarray(28 + jsonLength + byteOffset).subarray(0, byteLength)).buffer);
    };
    const { origin, scale } = json.asset.extras;
    return json.meshes[0].primitives.flatMap(({ attributes, indices }) => {
      const positions = read(attributes.POSITION, Float32Array);
      const corners = Array.from(read(indices, Uint32Array), (i) => [
        origin[0] + positions[3 * i] / scale[0],
        origin[1] - positions[3 * i + 2] / scale[1],
        positions[3 * i + 1],
      ]);
      return Array.from({ length: corners.length / 3 }, (_, i) => corners.slice(3 * i, 3 * i + 3));
    });
  }

  function worstError(triangles, on) {
    const weights = randomPlaces([0, 0, 1, 1], 12).map(([u, v]) =>
      u + v > 1 ? [1 - u, 1 - v, u + v - 1] : [u, v, 1 - u - v],
    );
    const inside = triangles.flatMap((corners) =>
      weights.map((weight) => [0, 1, 2].map((k) => corners.reduce((sum, corner, i) => sum + weight[i] * corner[k], 0))),
    );
    return inside.reduce((most, [x, y, z]) => Math.max(most, Math.abs(on.sample(x, y) - z) || 0), 0);
  }

  test('is valid glTF, faces up, covers the surface, and has no cracks', async () => {
    const bytes = readFileSync(await exported('dome.glb', { maxError: 0.05, resolution: 2 }));
    expect((await validateBytes(new Uint8Array(bytes))).issues).toMatchObject({ numErrors: 0, numWarnings: 0 });
    const triangles = trianglesOf(bytes);
    const areas = triangles.map(([a, b, c]) => ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2);
    expect(Math.min(...areas)).toBeGreaterThan(0);
    expect(areas.reduce((a, b) => a + b) / (Math.PI * 305 ** 2)).toBeCloseTo(1, 1);
    const edges = new Set(
      triangles.flatMap((corners) => corners.map((corner, i) => `${corner} ${corners[(i + 1) % 3]}`)),
    );
    const unpaired = [...edges].map((edge) => edge.split(' ')).filter(([from, to]) => !edges.has(`${to} ${from}`));
    expect(Math.min(...unpaired.map(([from]) => radiusOf(...from.split(',').map(Number))))).toBeGreaterThan(290);
    expect(worstError(triangles, surface)).toSatisfy((error) => error > 0.02 && error <= 0.05);
  });

  test('keeps within its error on rough ground, even finer than its grid', async () => {
    const rough = await fitted(
      randomPlaces([0, 0, 12, 12], 300).map(([x, y], i) => [x, y, (i * 7) % 3]),
      { cell: 1, smoothing: 0.02 },
    );
    const path = freshPath('rough.glb');
    await exportSurface(rough.store, path, { maxError: 0.02, resolution: 0.5 });
    expect(worstError(trianglesOf(readFileSync(path)), rough.surface)).toBeLessThanOrEqual(0.02);
  });
});

describe('a PMTiles archive', () => {
  function archiveAt(path) {
    const bytes = readFileSync(path);
    return new PMTiles({
      getKey: () => path,
      getBytes: async (at, length) => ({ data: new Uint8Array(bytes.subarray(at, at + length)).buffer }),
    });
  }

  test.each([
    ['terrarium', 2],
    ['relief', 2],
    ['contours', 1],
  ])('of %s holds the tiles that the server gives', async (layer, tileType) => {
    const archive = archiveAt(await exported('tiles.pmtiles', { layer, resolution: 2 }));
    const header = await archive.getHeader();
    expect(header).toMatchObject({
      specVersion: 3,
      tileType,
      minZoom: 0,
      maxZoom: 18,
      centerLon: expect.closeTo(-73.943, 2),
    });
    expect((await archive.getMetadata()).name).toBe(layer);
    const handler = await createTileHandler(store, { workers: 1 });
    for (const z of [14, 17, 18]) {
      const tile = tileOver([header.centerLon, header.centerLat], z);
      const served = await (await handler.fetch(new Request(`http://127.0.0.1/${pathOf(layer, tile)}`))).arrayBuffer();
      expect(Buffer.from((await archive.getZxy(z, tile.x, tile.y)).data).equals(Buffer.from(served))).toBe(true);
    }
    await handler.close();
  });

  test('with too many tiles for its root directory is read through its leaves', async () => {
    const tiles = [...tilesInOrder({ touches: () => true }, 7)].map((tile) => ({
      tile,
      bytes: Buffer.from(Object.values(tile).join()),
      isEmpty: tile.x === 9,
    }));
    const file = new AtomicFile(freshPath('many.pmtiles'));
    await writePmtiles(
      file,
      { name: 'relief', minzoom: 0, maxzoom: 7, bounds: [-180, -85, 180, 85], center: [0, 0, 0] },
      tiles.length,
      tiles,
    );
    await file.commit();
    const archive = archiveAt(file.path);
    for (const at of [
      [0, 0, 0],
      [6, 40, 3],
      [7, 127, 0],
      [7, 64, 100],
    ])
      expect(String(Buffer.from((await archive.getZxy(...at)).data))).toBe(at.join());
    expect(await archive.getZxy(7, 9, 9)).toBeUndefined();
  });
});
