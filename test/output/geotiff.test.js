import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromFile } from 'geotiff';
import { beforeAll, describe, expect, test } from 'vitest';
import { AtomicFile } from '../../src/system/files.ts';
import { exportSurface, fit } from '../../src/index.ts';
import { needsBigTiff, tilesOf, withOverviews, writeCog } from '../../src/writers/geotiff/cog.ts';
import { encodeTile } from '../../src/writers/geotiff/tile.ts';
import { CRS, SOUTH, surveyPoints, WEST } from '../../scripts/survey.mjs';
import { filesUnder, fileWith, freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres, run, validateCog } from '../support/gdal.js';
import { need, sharedData } from '../support/needs.js';
import { fitted, randomPlaces, rms } from '../support/surface.js';

async function exported(store, options, name = 'dem.tif') {
  const path = freshPath(name);
  return { path, ...(await exportSurface(store, path, { workers: 1, ...options })).grid };
}

describe('a GeoTIFF of a survey', () => {
  const options = { resolution: 0.125, bounds: [WEST - 40, SOUTH + 5, WEST + 100.125, SOUTH + 80] };
  let store, surface, path;

  beforeAll(async () => {
    ({ store, surface } = await fitted(surveyPoints({ count: 20_000 }), { crs: CRS }));
    ({ path } = await exported(store, options));
  });

  test('is cloud optimized, and placed and labelled as asked', (context) => {
    need(context, 'gdal');
    expect(validateCog(path)).toMatch(/^[^\n]* is a valid cloud optimized GeoTIFF/);
    expect(gdalInfo(path)).toMatchObject({
      size: [1121, 600],
      geoTransform: [WEST - 40, 0.125, 0, SOUTH + 80, 0, -0.125],
      coordinateSystem: { wkt: expect.stringMatching(/ID\["EPSG",32632\]\]$/) },
      metadata: { IMAGE_STRUCTURE: { COMPRESSION: 'DEFLATE' } },
      bands: [
        {
          type: 'Float32',
          noDataValue: 'NaN',
          overviews: [{ size: [561, 300] }, { size: [281, 150] }, { size: [141, 75] }],
        },
      ],
    });
  });

  test('holds the sample at each pixel centre, and nodata off the surface, for GDAL and for geotiff.js', async (context) => {
    need(context, 'gdal');
    const expected = Float32Array.from(surface.sampleMany(...pixelCentres(gdalInfo(path))).z);
    const [pixels] = await (await (await fromFile(path)).getImage()).readRasters();
    for (const read of [gdalPixels(path), pixels])
      expect(read.findIndex((z, i) => !Object.is(z, expected[i]))).toBe(-1);
    expect([expected[0], expected[600]]).toEqual([NaN, expect.toSatisfy(Number.isFinite)]);
  });

  test('has overviews that lie on the surface', (context) => {
    need(context, 'gdal');
    const overview = freshPath('overview.tif');
    run('gdal_translate', ['-q', '-oo', 'OVERVIEW_LEVEL=2', path, overview]);
    const { z } = surface.sampleMany(...pixelCentres(gdalInfo(overview)));
    const differences = gdalPixels(overview)
      .map((value, i) => value - z[i])
      .filter(Number.isFinite);
    expect(differences.length).toBeGreaterThan(5000);
    expect(rms(differences)).toBeLessThan(0.04);
  });

  test('is the same file for any number of workers', async () => {
    expect(readFileSync((await exported(store, { ...options, workers: 3 })).path).equals(readFileSync(path))).toBe(
      true,
    );
  });

  test('covers the points on multiples of the pixel by default', async () => {
    const { bounds, width } = await exported(store, { resolution: 2 });
    expect([bounds, width]).toEqual([[WEST, SOUTH, WEST + 90, SOUTH + 90], 45]);
  });

  test('leaves the earlier file alone when it is interrupted', async () => {
    const file = fileWith('earlier', 'dem.tif');
    const controller = new AbortController();
    const onProgress = ({ done }) => done > 0 && controller.abort();
    const job = exportSurface(store, file, { resolution: 0.02, signal: controller.signal, onProgress });
    await expect(job).rejects.toMatchObject({ code: 'interrupted' });
    expect(filesUnder(join(file, '..')).map((each) => readFileSync(each, 'utf8'))).toEqual(['earlier']);
  });
});

test('a tilted plane at northing 9,000,000 is exact at pixel centres', async (context) => {
  need(context, 'gdal');
  const plane = (x, y) => 1200 + 0.37 * (x - 700_000) - 0.81 * (y - 9_000_000);
  const points = randomPlaces([700_000, 9_000_000, 700_300, 9_000_200], 60_000).map((at) => [...at, plane(...at)]);
  const { path } = await exported((await fitted(points)).store, {
    resolution: 0.5,
    bounds: [700_001, 9_000_001, 700_299, 9_000_199],
  });
  const [x, y] = pixelCentres(gdalInfo(path));
  const worst = gdalPixels(path).reduce((most, z, i) => Math.max(most, Math.abs(z - plane(x[i], y[i]))), 0);
  // Half the step between single-precision numbers from 1024 to 2048.
  expect(worst).toBeLessThan(2 ** -14 + 1e-8);
  expect(gdalInfo(path).coordinateSystem).toBeUndefined();
});

test('BigTIFF is chosen from 4 GB, and GDAL reads it', async (context) => {
  need(context, 'gdal');
  const imagesOf = (width, height) =>
    withOverviews({ west: 0, north: 0, pixelWidth: 1, pixelHeight: 1, width, height }, { cell: 1, topLevel: 0 });
  expect([27_000, 29_000].map((side) => needsBigTiff(imagesOf(side, side)))).toEqual([false, true]);

  const images = imagesOf(700, 300);
  const tiles = [...tilesOf(images)].map(({ left, top, width, height }) =>
    encodeTile(new Float32Array(width * height).fill(left + top / 256), width, height),
  );
  const path = freshPath('big.tif');
  const file = new AtomicFile(path);
  await writeCog(file, images, null, tiles, true);
  await file.commit();
  expect(readFileSync(path)[2]).toBe(43);
  expect(validateCog(path)).toMatch(/is a valid cloud optimized/);
  expect([0, 300, 700 * 300 - 1].map((i) => gdalPixels(path)[i])).toEqual([0, 256, 513]);
});

describe('GDAL reads the CRS', () => {
  const LOCAL = '+proj=tmerc +lat_0=10 +lon_0=20.5 +k=0.9999 +x_0=1000 +y_0=2000 +ellps=intl +units=us-ft';
  const toLonLat = (source, place) =>
    run('gdaltransform', [...source, '-t_srs', 'EPSG:4326', '-output_xy'], place)
      .split(' ')
      .map(Number);

  async function expectPlacedAs(store, crs) {
    const { path, bounds } = await exported(store);
    const expected = toLonLat(['-s_srs', crs], `${bounds[0]} ${bounds[3]}`);
    expect(toLonLat([path], '0 0')).toEqual(expected.map((degrees) => expect.closeTo(degrees, 7)));
    return gdalInfo(path).coordinateSystem.wkt;
  }

  test.for([
    ['EPSG:27700', () => 'EPSG:27700', [4e5, 3e5]],
    ['EPSG:4326', () => 'EPSG:4326'],
    ['EPSG:2263+6360', () => 'EPSG:2263+6360', [1e6, 2e5]],
    ['a compound code', () => 'EPSG:7415', [15e4, 46e4]],
    ['a PROJ string', () => LOCAL],
    ['a geographic PROJ string', () => '+proj=longlat +ellps=bessel +towgs84=500,80,400'],
    ['WKT 1', () => run('gdalsrsinfo', ['-o', 'wkt1', LOCAL])],
    ['WKT 2', () => run('gdalsrsinfo', ['-o', 'wkt2', LOCAL])],
    ['WKT 2 with a code', () => run('gdalsrsinfo', ['-o', 'wkt2', 'EPSG:2056']), [26e5, 12e5]],
  ])('given as %s', async ([, definition, [x, y] = [10, 50]], context) => {
    need(context, 'gdal');
    const crs = definition().trim();
    await expectPlacedAs(
      (
        await fitted(
          [
            [x, y, 1],
            [x + 1, y + 1, 2],
          ],
          { crs },
        )
      ).store,
      crs,
    );
  });

  test.for([
    ['ign_test_semis_2023_0292_6833_LA93_IGN69.laz', 'EPSG:2154', /Lambert-93/],
    ['startinpy_small.laz', 'EPSG:7415', /RD New[^]*NAP height/],
    ['pdal_autzen_trim.laz', 'EPSG:2994', /HARN/],
    ['pdal_autzen_trim_7.las', 'EPSG:2994', /HARN/],
    ['laspy_file_with_both_wkt_and_geotiff_vlrs.las', 'EPSG:6880', /Nebraska/],
    ['pdal_epsg_4326.las', 'EPSG:4326', /WGS 84/],
  ])('of %s', async ([name, crs, named], context) => {
    need(context, 'data', 'gdal');
    const store = freshPath();
    await fit(sharedData('lidar', name), store, { cell: name.includes('4326') ? 0.005 : 50, smoothing: 1, workers: 1 });
    expect(await expectPlacedAs(store, crs)).toMatch(named);
  });
});

test("the hillshade PNG matches GDAL's hillshade, and is clear off the surface", async (context) => {
  need(context, 'gdal');
  const hill = (x, y) => 30 * Math.exp(-((x - 50) ** 2 + (y - 40) ** 2) / 500);
  const { store } = await fitted(randomPlaces([0, 0, 100, 100], 20_000).map((at) => [...at, hill(...at)]));
  const options = { resolution: 0.125, bounds: [-20, 5, 95, 95] };
  const shaded = freshPath('shaded.tif');
  run('gdaldem', ['hillshade', '-q', (await exported(store, options)).path, shaded]);
  const { path } = await exported(store, options, 'hill.png');
  const [grey, alpha, expected] = [gdalPixels(path, '-b', '1'), gdalPixels(path, '-b', '2'), gdalPixels(shaded)];
  const differences = grey
    .map((value, i) => (expected[i] > 0 ? Math.abs(value - expected[i]) : NaN))
    .filter(Number.isFinite);
  expect(differences.length).toBeGreaterThan(500_000);
  expect(differences.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(2);
  expect([alpha[0], alpha[500]]).toEqual([0, 255]);
});
