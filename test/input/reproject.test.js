// --to-crs on a fit.
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { pointsOf, XY } from '../../src/core/points.ts';
import { moverOf } from '../../src/crs/mover.ts';
import { crsFromText } from '../../src/crs/parse.ts';
import { planReprojection } from '../../src/crs/reprojection.ts';
import { fit, openSurface, readInfo } from '../../src/index.ts';
import { startCluster, surfaceFiles } from '../support/cluster.js';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath, write } from '../support/files.js';
import { run } from '../support/gdal.js';
import { collection, feature } from '../support/gis-files.js';
import { csvOf, expectRefusal, farthest, largest, ogr, realSurvey, transformed } from '../support/gis.js';
import { need } from '../support/needs.js';
import { batchOf, fingerprint, fitted, randomPlaces } from '../support/surface.js';

const QUICK = { workers: 1, cell: 50, smoothing: 0.01 };
const around = (x, y, reach, count = 200) => randomPlaces([x - reach, y - reach, x + reach, y + reach], count);

function moved(places, from, to, way) {
  const { x, y } = batchOf(places);
  const bounds = [Math.min(...x), Math.min(...y), Math.max(...x), Math.max(...y)];
  const plan = planReprojection('it', crsFromText(from), crsFromText(to), bounds);
  const points = pointsOf(Float64Array.from(places.flat()), XY);
  for (const each of way ?? ['forward']) moverOf(plan.move, each)(points);
  return { ...plan, places: places.map((_, i) => [...points.values.subarray(2 * i, 2 * i + 2)]) };
}

const AIRY = '+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy';

test.for([
  ['EPSG:25832', 'EPSG:25833', [700_000, 5_600_000, 30_000], /on one datum, with no shift/],
  ['EPSG:4326', 'EPSG:27700', [-1.5, 53, 0.2], /by EPSG:1314 \(OSGB.*7 parameters\), good to about 2 m/],
  [
    'EPSG:2056',
    'EPSG:4326',
    [2_650_000, 1_200_000, 20_000],
    /EPSG:1647 .* and ETRS89 taken as WGS 84, good to about 1.1 m/,
  ],
  ['EPSG:28992', 'EPSG:3857', [150_000, 450_000, 20_000], /Amersfoort/],
  ['EPSG:2263', 'EPSG:26918', [1_000_000, 200_000, 30_000], /US survey feet became heights in metres/],
  ['EPSG:4326', 'EPSG:3031', [30, -80, 9], /on one datum/],
  ['EPSG:4326', 'EPSG:3460', [180, -17, 0.3], /Fiji/],
  [
    'EPSG:4326',
    `${AIRY} +towgs84=446.4,-125.2,542.1,0.15,0.247,0.842,-20.5`,
    [-1.5, 53, 0.2],
    /the shift that .* states/,
  ],
])('from %s to %s is as gdaltransform has it, and leads back', ([from, to, where, note], context) => {
  need(context, 'gdal');
  const places = around(...where);
  const ours = moved(places, from, to);
  const metres = (crs) => (crs === 'EPSG:4326' ? 111_195 : 1);
  expect(metres(to) * farthest(ours.places, transformed(places, from, to))).toBeLessThan(0.005);
  expect(metres(from) * farthest(moved(places, from, to, ['forward', 'back']).places, places)).toBeLessThan(0.005);
  expect([ours.note, ours.warnings]).toEqual([expect.stringMatching(note), []]);
});

test('a shift that is worse than 3 m, or unknown, draws a warning', () => {
  expect(moved(around(-100, 40, 0.1), 'EPSG:4267', 'EPSG:32614').warnings).toEqual([
    expect.stringMatching(/good to about \d+ m here/),
  ]);
  expect(moved(around(-1.5, 53, 0.1), 'EPSG:4326', AIRY).warnings).toEqual([
    expect.stringMatching(/no shift is known.*hundred metres/),
  ]);
});

test('a real survey, through EPSG:4326 and back, agrees to 0.02 m', async (context) => {
  need(context, 'gdal', 'data');
  const points = realSurvey('lidar-ign').filter(([x, y]) => x < 292_400 && y < 6_832_400);
  const direct = await fitted(points, { crs: 'EPSG:2154' });
  const store = freshPath();
  const result = await fit(ogr(csvOf(points), 'a.gpkg', '-s_srs', 'EPSG:2154', '-t_srs', 'EPSG:4326'), store, {
    workers: 1,
    toCrs: 'EPSG:2154',
  });
  expect(result).toMatchObject({ crs: 'EPSG:2154', points: direct.result.points, warnings: [] });
  expect(largest(result.bounds.map((edge, i) => edge - direct.result.bounds[i]))).toBeLessThan(1e-4);
  const { x, y } = batchOf(randomPlaces(result.bounds, 20_000));
  const [ours, theirs] = [await openSurface(store), direct.surface].map((surface) => surface.sampleMany(x, y).z);
  const differences = ours.map((z, i) => z - theirs[i]).filter(Number.isFinite);
  expect(differences.length).toBeGreaterThan(15_000);
  expect(largest(differences)).toBeLessThan(0.02);
});

test('tiles in two zones, and GPS fixes, make one surface, however they are ordered and shared out', async (context) => {
  need(context, 'gdal');
  const plane = (x, y) => 100 + (x - 712_000) / 10 - (y - 5_600_000) / 20;
  const points = around(712_000, 5_600_000, 500, 600).map((place) => [...place, plane(...place)]);
  const third = (i, to) => transformed(points.slice(200 * i, 200 * i + 200), 'EPSG:25832', to);
  const [west, fixes] = [
    ogr(csvOf(third(0, 'EPSG:25832')), 'a.shp', '-a_srs', 'EPSG:25832'),
    csvOf([...third(1, 'EPSG:4326'), [12, 95, 1]], 'lon,lat,z'),
  ];
  const east = fileWith(gzipSync(asText(third(2, 'EPSG:25833'))), 'east.gz');
  write(east.replace(/gz$/, 'prj'), run('gdalsrsinfo', ['-o', 'wkt_esri', 'EPSG:25833']));
  await expectRefusal(
    fit([west, fixes], freshPath(), { toCrs: 'EPSG:25832' }),
    /survey\.csv: --to-crs needs to know the CRS/,
    'usage',
  );

  const [store, other] = [freshPath(), freshPath()];
  const options = { ...QUICK, crs: 'EPSG:4326', toCrs: 'EPSG:25832' };
  const result = await fit([west, fixes, east], store, options);
  expect(result.points).toEqual({ read: 601, used: 600, skipped: { outOfRange: 1 } });
  expect(result.reprojections).toEqual(
    [/nothing in .*a\.shp/, /survey\.csv from EPSG:4326 .*good to about 1 m/, /east\.gz .*no shift/].map((note) =>
      expect.stringMatching(note),
    ),
  );
  expect((await readInfo(store)).reprojections).toEqual(result.reprojections);
  const surface = await openSurface(store);
  expect(largest(points.map(([x, y, z]) => surface.sample(x, y) - z))).toBeLessThan(1e-3);
  const { stderr } = await tilefit([
    'fit',
    east,
    fixes,
    west,
    '-o',
    other,
    '--crs',
    4326,
    '--to-crs',
    25832,
    '--cell',
    50,
    '--smoothing',
    0.01,
    '--workers',
    2,
    '--tile-cells',
    16,
  ]);
  expect(stderr).toMatch(/\n {2}moved +Reprojected .*east\.gz/);
  expect(await fingerprint(other)).toBe(await fingerprint(store));
});

test('heights change their unit, and never their datum', async () => {
  const points = around(1_000_000, 200_000, 500).map((place) => [...place, 3937]);
  const { result } = await fitted(points, { ...QUICK, crs: 'EPSG:2263+6360', toCrs: 'EPSG:26918' });
  expect([result.crs, result.vertical]).toEqual(['EPSG:26918+5703', 'NAVD88 heights in metres']);
  expect(result.zRange[0]).toBeCloseTo(1200, 9);
  await expectRefusal(
    fitted(points, { crs: 'EPSG:2263+6360', toCrs: 'EPSG:26918+3855' }),
    /NAVD88.*EGM2008.*never moved/,
    'usage',
  );
  // A scale of the user's is not applied twice.
  const file = fileWith(
    collection(
      points.map((point) => feature('Point', point)),
      2263,
    ),
    'a.geojson',
  );
  expect((await fit(file, freshPath(), { ...QUICK, toCrs: 'EPSG:26918', zScale: 0.25 })).zRange[0]).toBe(984.25);
});

test('points that are not in their CRS are refused before they are moved, and so is a --to-crs that is none', async () => {
  const swapped = around(5_500_000, 500_000, 500).map((place) => [...place, 1]);
  await expectRefusal(fitted(swapped, { crs: 'EPSG:25832', toCrs: 'EPSG:4326' }), /only with the axes swapped/);
  await expectRefusal(fitted(swapped, { crs: 'EPSG:25832', toCrs: 'Mars' }), /--to-crs "Mars" is not a CRS/, 'usage');
});

test('GIS files are read and moved through a queue as they are here', async (context) => {
  need(context, 'gdal');
  const cluster = await startCluster(context);
  const inputs = ['a.gpkg', 'a.shp', 'a.shp.zip', 'a.geojson'].map((name, i) => {
    const points = around(500_000 + 300 * i, 5_500_000, 200).map(([x, y]) => [
      x,
      y,
      Math.sin(x / 90) + Math.sin(y / 70),
    ]);
    return ogr(csvOf(points), name, '-a_srs', 'EPSG:25832');
  });
  // Its name has a slash, which a worker refuses wherever it could be a path.
  const options = {
    cell: 50,
    smoothing: 0.01,
    toCrs: run('gdalsrsinfo', ['-o', 'wkt1', 'EPSG:31467']).replaceAll('AUTHORITY', 'NOTE'),
  };
  const [here, there] = [freshPath(), freshPath()];
  await Promise.all([cluster.worker(), fit(inputs, here, { ...options, workers: 1 })]);
  await fit(inputs, there, { ...options, queue: cluster.redis.url });
  expect(surfaceFiles(there)).toEqual(surfaceFiles(here));
});
