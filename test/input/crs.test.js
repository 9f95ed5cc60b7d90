import { describe, expect, test } from 'vitest';
import { checkSurface, createTileHandler, exportSurface, fit } from '../../src/index.ts';
import { asText, fileWith, freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, run } from '../support/gdal.js';
import { lasFile } from '../support/las.js';
import { need } from '../support/needs.js';
import { randomPlaces } from '../support/surface.js';

const US_FOOT = 1200 / 3937;
const ORIGIN = [500_000, 4_400_000];
const QUICK = { smoothing: 0.1, workers: 1 };
/** It rises by 1 in 10 to the east. */
const plane = (metresPerZ = 1, [west, south] = ORIGIN, side = 100) =>
  randomPlaces([west, south, west + side, south + side], 150).map(([x, y]) => [
    x,
    y,
    (100 + (10 * (x - west)) / side) / metresPerZ,
  ]);
const las = (crs, metresPerZ, name = 'a.las') => fileWith(lasFile(plane(metresPerZ), { ...crs, origin: ORIGIN }), name);
const utm = (vertical) => ({ keys: { 1024: 1, 3072: 26913, ...vertical } });
const wktOf = (crs, form) => run('gdalsrsinfo', ['--single-line', '-o', form, crs]).trim();

async function fitted(input, options) {
  const store = freshPath();
  return { store, ...(await fit(input, store, { ...QUICK, ...options })) };
}

async function exported(store, layer) {
  const path = freshPath('dem.tif');
  const { warnings } = await exportSurface(store, path, { layer, workers: 1 });
  const { coordinateSystem, bands } = gdalInfo(path);
  const values = gdalPixels(path).filter(Number.isFinite).sort();
  return { path, warnings, wkt: coordinateSystem?.wkt, unit: bands[0].unit, median: values[values.length >> 1] };
}

describe('points that are not in their CRS', () => {
  const text = (corner, side, header = '') => fileWith(header + asText(plane(1, corner, side)));

  test.each([
    ['EPSG:32632', [4_100_000, 500_000], 100, /only with the axes swapped/],
    ['EPSG:2056', [1_200_000, 2_600_000], 100, /only with the axes swapped/],
    ['EPSG:2263', [200_000, 1_000_000], 100, /only with the axes swapped/],
    ['+proj=utm +zone=32 +ellps=intl', [4_100_000, 500_000], 100, /only with the axes swapped/],
    ['EPSG:4258', [52, 9], 0.01, /only with the axes swapped/],
    ['EPSG:4326', [35, 139], 0.01, /with the axes swapped/],
    ['EPSG:32635', [24.5, 60.1], 0.01, /are degrees.*--crs EPSG:4326/],
    ['EPSG:32610', [24.5, 60.1], 0.01, /are degrees/],
    ['EPSG:3857', [-70.5, -33.5], 0.5, /are degrees/],
    ['EPSG:27700', [-3, 51], 3, /are degrees/],
  ])('are refused under %s at %j', async (crs, corner, side, message) => {
    const error = { code: 'input', message: expect.stringMatching(message) };
    await expect(fitted(text(corner, side), { crs })).rejects.toMatchObject(error);
  });

  test.each([
    ['a stretched zone', 'EPSG:25833', [-50_000, 6_700_000], 100, /far outside.*EPSG:25833/],
    ['one near the equator', 'EPSG:32632', [990_000, 500_000], 100, /far outside/],
    ['a local grid', 'EPSG:32632', [0, 0], 50, /far outside/],
    ['degrees with no CRS', undefined, [24.5, 60.1], 0.01, /--crs EPSG:4326/],
  ])('only draw a warning as %s', async (_, crs, corner, side, message) => {
    expect((await fitted(text(corner, side), { crs })).warnings).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    ['EPSG:32632', [500_000, 4_100_000], 100],
    ['EPSG:3994', [6_300_000, -3_800_000], 100],
    ['EPSG:3460', [2_150_000, 4_000_000], 100],
    ['EPSG:4269', [250, 40], 0.01],
    [undefined, [0, 0], 50],
  ])('are told from those in %s at %j', async (crs, corner, side) => {
    expect((await fitted(text(corner, side), { crs })).warnings).toEqual([]);
  });

  test('in degrees with no CRS are warned of wherever slopes are made', async () => {
    const { store, warnings } = await fitted(text([-1, 0], 2, 'lon lat z\n'));
    expect(warnings).toEqual([expect.stringContaining('--crs EPSG:4326')]);
    const exports = [['a.tif', 'slope'], ['a.asc', 'aspect'], ['a.png'], ['a.glb'], ['a.pmtiles', 'hillshade']];
    const warningsOf = async (name, layer) =>
      (await exportSurface(store, freshPath(name), { layer, resolution: 0.1, workers: 1 })).warnings;
    for (const each of exports) expect(await warningsOf(...each)).toEqual(warnings);
    expect(await warningsOf('a.tif')).toEqual([]);
    const handler = await createTileHandler(store, { workers: 1 });
    await handler.close();
    expect(handler.warnings).toEqual(warnings);
  });

  test('in two units draw a warning, and a corridor on a map does not', async () => {
    const stretched = ([x, y]) => fileWith(asText(plane(1, [0, 0]).map(([u, v, z]) => [x + u / 100, y + 10 * v, z])));
    expect((await fitted(stretched([0, 0]))).warnings).toContainEqual(expect.stringMatching(/spans.*same unit/));
    expect((await fitted(stretched(ORIGIN))).warnings).not.toContainEqual(expect.stringMatching(/spans/));
  });
});

describe('heights', () => {
  const SLOPE = (Math.atan(0.1) * 180) / Math.PI;
  const LOCAL = '+proj=tmerc +lon_0=-105.2 +x_0=500000 +datum=NAD83';

  test.for([
    [
      'a metric code with a unit of feet',
      () => utm({ 4096: 5703, 4099: 9003 }),
      US_FOOT,
      /ID\["EPSG",6360\]/,
      'US survey foot',
    ],
    ["a datum's code", () => utm({ 4096: 5103, 4099: 9001 }), 1, /NAVD88 height/, 'metre'],
    ['a unit alone', () => utm({ 4099: 9002 }), 0.3048, /^PROJCRS[^]*ID\["EPSG",26913\]\]$/, 'foot'],
    [
      "Esri's compound WKT",
      () => ({ wkt: wktOf('EPSG:26913+6360', 'wkt_esri') }),
      US_FOOT,
      /zone 13N[^]*NAVD88/,
      'US survey foot',
    ],
    [
      'keys beside WKT that has none',
      () => ({ wkt: wktOf(LOCAL, 'wkt1'), keys: { 1024: 1, 3072: 26913, 4096: 6360 } }),
      US_FOOT,
      /NAVD88/,
      'US survey foot',
    ],
  ])('given as %s reach the GeoTIFF and the slopes', async ([, crs, metresPerZ, wkt, unit], context) => {
    need(context, 'gdal');
    const { store } = await fitted(las(crs(), metresPerZ));
    expect(await exported(store)).toMatchObject({ wkt: expect.stringMatching(wkt), unit });
    const slope = { wkt: expect.not.stringMatching(/VERTCRS/), unit: 'degree', median: expect.closeTo(SLOPE, 2) };
    expect(await exported(store, 'slope')).toMatchObject(slope);
  });

  test('stay with a CRS that has no code', async (context) => {
    need(context, 'gdal');
    const wkt = `${wktOf(LOCAL, 'wkt_esri')},${/VERTCS.*/.exec(wktOf('EPSG:26913+6360', 'wkt_esri'))[0]}`;
    const { store } = await fitted(fileWith(asText(plane(US_FOOT))), { crs: wkt });
    expect((await exported(store)).wkt).toMatch(/-105\.2[^]*VERTCRS[^]*US survey foot/);
    expect((await exported(store, 'slope')).wkt).not.toMatch(/VERTCRS/);
    const unitAlone = await fitted(fileWith(asText(plane(US_FOOT))), { crs: `${LOCAL} +vunits=us-ft` });
    expect((await exported(unitAlone.store)).unit).toBe('US survey foot');
  });

  test.for([undefined, -1])('that are depths face the same way with --z-scale %s', async (zScale, context) => {
    need(context, 'gdal');
    const { store } = await fitted(las(utm({ 4096: 5715, 4099: 9001 })), { zScale });
    expect((await exported(store, 'aspect')).median).toBeCloseTo(90, 1);
  });

  test.for([
    ['EPSG:5498', [-105, 40], 0.01, /"NAD83"[^]*NAVD88 height/, 'metre'],
    ['EPSG:8716', [6_000_000, 2_000_000], 100, /California zone 3[^]*NAVD88/, 'US survey foot'],
  ])('in the compound %s are split for GDAL', async ([crs, corner, side, wkt, unit], context) => {
    need(context, 'gdal');
    const info = await fitted(fileWith(asText(plane(1, corner, side))), { crs });
    expect({ crs: info.crs, ...(await exported(info.store)) }).toMatchObject({
      crs,
      wkt: expect.stringMatching(wkt),
      unit,
    });
  });

  test.each([
    [
      { 4096: 5703, 4099: 9003 },
      /a\.las has NAVD88 heights in metres, but .*b\.las has NAVD88 heights in US survey feet/,
    ],
    [{ 4099: 9002 }, /b\.las has heights in feet/],
    [{ 4096: 6357 }, /b\.las has NAVD88 depths/],
    [{ 4096: 3855 }, /b\.las has EGM2008 heights/],
    [{ 4096: 5030 }, /b\.las has ellipsoidal heights/],
  ])('are not merged with those of %j', async (vertical, message) => {
    const inputs = [las(utm({ 4096: 5703 })), las(utm(vertical), 1, 'b.las')];
    await expect(fitted(inputs)).rejects.toMatchObject({ code: 'input', message: expect.stringMatching(message) });
  });

  test('in two units need more than a horizontal --crs, and check points in another draw a warning', async () => {
    const inputs = [las(utm({ 4096: 5703 })), las(utm({ 4096: 6360 }), 1, 'b.las')];
    await expect(fitted(inputs, { crs: 'EPSG:26913' })).rejects.toThrow(/US survey feet/);
    const { store, vertical } = await fitted(inputs, { crs: 'EPSG:26913+5703' });
    expect(vertical).toBe('NAVD88 heights in metres');
    expect((await checkSurface(store, inputs[1])).warnings).toEqual([expect.stringMatching(/US survey feet/)]);
    expect((await checkSurface(store, las(utm()))).warnings).toEqual([]);
  });
});

describe('one CRS', () => {
  test('in many spellings is one', async (context) => {
    need(context, 'gdal');
    const nameless = wktOf('EPSG:25832', 'wkt2').replaceAll('ID["EPSG"', 'ID["ours"').replace('UTM zone 32N', 'site');
    const spellings = [wktOf('EPSG:25832', 'wkt_esri'), nameless].map((wkt) => ({ wkt }));
    const coded = [25832, 3044].map((code) => ({ keys: { 1024: 1, 3072: code } }));
    const { crs, warnings } = await fitted([...spellings, ...coded].map((each) => las(each)));
    expect([crs, warnings]).toEqual(['EPSG:25832', []]);
  });

  test('with no code is one too, and its neighbours are others', async (context) => {
    need(context, 'gdal');
    const local = (more, form) => las({ wkt: wktOf(`+proj=tmerc +lon_0=-105.2 +x_0=500000 ${more}`, form) });
    const first = local('+datum=NAD83', 'wkt_esri');
    expect((await fitted([first, local('+datum=NAD83', 'wkt2')])).points.used).toBe(300);
    for (const other of ['+datum=NAD83 +y_0=0.5', '+datum=NAD83 +k=0.99999', '+datum=WGS84'])
      await expect(fitted([first, local(other, 'wkt1')])).rejects.toThrow(/is in .*, but .* is in/);
  });
});

test('WKT that is too long for GDAL is shortened, and still places the image', async (context) => {
  need(context, 'gdal');
  const proj = '+proj=laea +lat_0=40 +lon_0=-105.2 +x_0=500000 +y_0=4400000 +datum=WGS84';
  const horizontal = run('gdalsrsinfo', ['-o', 'wkt2', proj])
    .trim()
    .replace(/\]$/, `,REMARK["${'A ""long"" note. '.repeat(150)}"]]`);
  const crs = `COMPOUNDCRS["${'Site '.repeat(500)}",${horizontal},${wktOf('EPSG:6360', 'wkt2')}]`;
  const { path, wkt, warnings } = await exported((await fitted(fileWith(asText(plane())), { crs })).store);
  expect([wkt, warnings]).toEqual([expect.stringMatching(/NAVD88/), []]);
  const toDegrees = (source, place) => run('gdaltransform', [...source, '-t_srs', 'EPSG:4326', '-output_xy'], place);
  const { upperLeft } = gdalInfo(path).cornerCoordinates;
  expect(toDegrees([path], '0 0')).toBe(toDegrees(['-s_srs', proj], upperLeft.join(' ')));
});
