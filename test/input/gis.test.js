// Points from the files of GIS and survey software.
import {
  chmodSync,
  copyFileSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { checkSurface, fit } from '../../src/index.ts';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath, write } from '../support/files.js';
import { run } from '../support/gdal.js';
import {
  collection,
  feature,
  geoMetadata,
  geoParquetFile,
  plyFile,
  wkbPoint,
  workbookParts,
  zipFile,
} from '../support/gis-files.js';
import { csvOf, expectRefusal, farthest, featuresIn, ogr, readInput, realSurvey, transformed } from '../support/gis.js';
import { need, sharedData } from '../support/needs.js';
import { fingerprint } from '../support/surface.js';

const QUICK = { workers: 1, cell: 20, smoothing: 0.1 };
const UTM = ['-a_srs', 'EPSG:25832'];
const ROWS = Array.from({ length: 12 }, (_, i) => [500_000.25 + 7 * i, 5_500_000.5 + ((i * i) % 11), 100.125 + i]);
const sidecar = (path, ending) => path.replace(/\.\w+$/, ending);
const wktCsv = (rows, header = 'WKT,elev') =>
  csvOf(
    rows.map(([wkt, ...rest]) => [`"${wkt}"`, ...rest]),
    header,
  );
const zipOf = (shp, folder = '', options) => {
  const names = readdirSync(dirname(shp));
  return zipFile(
    Object.fromEntries(names.map((name) => [folder + name, readFileSync(join(dirname(shp), name))])),
    options,
  );
};

test('a real survey gives one surface, from its CSV and from every other format', async (context) => {
  need(context, 'data', 'gdal');
  const points = realSurvey('lidar-autzen').filter((_, i) => i % 4 === 0);
  const [csv, flat] = [csvOf(points), csvOf(points, 'x,y,elev')];
  const label = ['-a_srs', 'EPSG:2992'];
  const surfaceOf = async (path, crs) => {
    const store = freshPath();
    const result = await fit(path, store, { ...QUICK, crs });
    return [result.points, result.crs.includes('NAD_1983_Oregon') ? 'EPSG:2992' : result.crs, await fingerprint(store)];
  };
  const expected = await surfaceOf(csv, 'EPSG:2992');
  expect(expected[0].used).toBe(5888);
  const code = { crs: { id: { authority: 'EPSG', code: 2992 } } };
  const stated = [
    ogr(csv, 'a.gpkg', ...label),
    ogr(flat, 'a.shp', ...label),
    ogr(csv, 'a.shp.zip', ...label),
    ogr(flat, 'a.geojson', ...label),
    fileWith(geoParquetFile(points.map(wkbPoint), {}, code), 'a.parquet'),
  ];
  for (const path of stated) expect(await surfaceOf(path), path).toEqual(expected);
  // GDAL would move a feature a line to WGS 84, so it is told that the points are there already.
  const lines = ogr(csv, 'a.geojsonl', '-a_srs', 'EPSG:4326');
  const workbook = freshPath('a.xlsx');
  run('ogr2ogr', [workbook, csv, '-oo', 'AUTODETECT_TYPE=YES']);
  for (const path of [lines, workbook, fileWith(plyFile(points), 'a.ply')])
    expect(await surfaceOf(path, 'EPSG:2992'), path).toEqual(expected);
});

test("other writers' files read as their notes say", async (context) => {
  need(context, 'data', 'gdal');
  const path = sharedData('gis/airports.shp');
  const airports = await readInput(path);
  expect(airports).toMatchObject({ z: 'ELEV', crs: { code: 2964 }, warnings: [] });
  expect(airports.rows.map(([, , z]) => z)).toEqual(featuresIn(path).map(({ properties }) => properties.ELEV));
  expect(
    farthest(
      airports.rows,
      featuresIn(path).map(({ geometry }) => geometry.coordinates),
    ),
  ).toBeLessThan(1e-6);
  const { stderr } = await tilefit(['fit', path, '-o', freshPath(), '--workers', 1]);
  expect(stderr).toMatch(/76 used of 76[^]*x and y from the geometry, z from ELEV[^]*z +9 to 1569/);

  const bytes = readFileSync(sharedData('gis/cloudcompare.ply'));
  const floats = [...new Float32Array(new Uint8Array(bytes.subarray(-36)).buffer)].map((value) => value + 0);
  expect((await readInput(sharedData('gis/cloudcompare.ply'))).rows.flat()).toEqual(floats);

  await expectRefusal(readInput(sharedData('cases/geo.parquet')), /could be it: quality, reading/);
  const xs = (await readInput(sharedData('cases/geo.parquet'), { z: 'reading' })).rows.map(([x]) => x);
  expect([Math.min(...xs), Math.max(...xs)].map(Math.round)).toEqual([500_000, 500_500]);
});

describe('z', () => {
  const layer = (properties, z = []) =>
    fileWith(
      collection(
        ROWS.map(([x, y, height]) => feature('Point', [x, y, ...z], properties(height))),
        25832,
      ),
      'a.geojson',
    );

  test.each([
    ['the one named as a height', (z) => ({ id: 1, count: 5, Höhe: z }), 'Höhe'],
    ['the one of numbers that is no id', (z) => ({ OBJECTID: 1, nitrate: z, note: 'a' }), 'nitrate'],
    ['one that is kept as text', (z) => ({ ELEV: ` ${z}`, count: 5 }), 'ELEV'],
  ])('is the attribute that is %s', async (_, properties, name) => {
    expect(await readInput(layer(properties))).toMatchObject({ rows: ROWS, z: name, warnings: [] });
  });

  test('is asked for where several could be it', async () => {
    const path = layer((z) => ({ top: z + 1, base: z, id: 3 }));
    await expectRefusal(readInput(path), /a\.geojson: .*several attributes could be it: top, base\. .*--z/);
    expect((await readInput(path, { z: 'BASE' })).rows).toEqual(ROWS);
    await expectRefusal(readInput(path, { z: 'middle' }), /"middle", but its attributes are top, base, id/, 'usage');
    await expectRefusal(readInput(layer((z) => ({ height: z, depth: 1 }))), /could be it: height, depth/);
    await expectRefusal(readInput(layer(() => ({ elev: '1,234' }))), /"1,234".*--decimal/);
    expect(
      (
        await readInput(
          layer(() => ({ elev: '1,234' })),
          { decimal: 'point' },
        )
      ).rows[0][2],
    ).toBe(1234);
  });

  test("is the geometry's, unless that is all 0 beside a height", async () => {
    expect((await readInput(layer((z) => ({ elev: z }), [7]))).rows[0][2]).toBe(7);
    const path = layer((z) => ({ elev: z }), [0]);
    expect(await readInput(path)).toMatchObject({
      rows: ROWS,
      warnings: [expect.stringMatching(/z of 0, so z is from elev/)],
    });
    expect((await readInput(path, { z: 'geometry' })).rows[0][2]).toBe(0);
  });

  test("may name a table's column, and is refused where it has no effect", async () => {
    const path = csvOf(
      ROWS.map((row) => [...row, 1]),
      'x,y,top,base',
    );
    expect((await readInput(path, { z: 'top' })).rows).toEqual(ROWS);
    await expectRefusal(readInput(path, { z: 'top', columns: [1, 2, 3] }), /--z has no effect/, 'usage');
    await expectRefusal(readInput(path, { z: 'top', layerName: 'a' }), /--layer-name has no effect/, 'usage');
  });
});

describe.each(['gpkg', 'shp', 'geojson'])('in a .%s', (extension) => {
  test('lines with a height give points along them', async (context) => {
    need(context, 'gdal');
    const lines = wktCsv([
      ['LINESTRING (0 0,640 0)', 10],
      ['MULTILINESTRING ((0 50,320 50),(0 90,0 410,320 410,320 90,0 90))', 20],
    ]);
    const { rows } = await readInput(ogr(lines, `a.${extension}`, ...UTM));
    expect(rows.slice(0, 33)).toEqual(Array.from({ length: 33 }, (_, i) => [20 * i, 0, 10]));
    expect([rows.length, new Set(rows.map(String)).size, rows.at(-1)]).toEqual([98, 98, [40, 90, 20]]);
    const sloping = await readInput(
      ogr(
        wktCsv([['LINESTRING ZM (0 0 1 9,64 0 33 9)', 5]]),
        `a.${extension}`,
        ...UTM,
        '-dim',
        extension === 'geojson' ? 'XYZ' : 'XYZM',
      ),
    );
    expect(sloping.rows).toEqual(Array.from({ length: 33 }, (_, i) => [2 * i, 0, 1 + i]));
  });

  test('a null geometry and a null height are counted', async (context) => {
    need(context, 'gdal');
    const source = wktCsv([
      ['MULTIPOINT (1 2,3 4)', 5],
      ['', 6],
      ['MULTIPOINT (7 8)', ''],
      ['MULTIPOINT EMPTY', 9],
    ]);
    expect(await readInput(ogr(source, `a.${extension}`, ...UTM))).toMatchObject({
      rows: [
        [1, 2, 5],
        [3, 4, 5],
      ],
      skipped: { noGeometry: 2, missing: 1 },
    });
  });

  test('a cut is refused by name, and so are polygons alone', async (context) => {
    need(context, 'gdal');
    const path = ogr(csvOf(ROWS), `a.${extension}`, ...UTM);
    truncateSync(path, statSync(path).size - 30);
    await expectRefusal(readInput(path), /a\.\w+: .*cut short/);
    await expectRefusal(
      readInput(ogr(wktCsv([['POLYGON ((0 0,1 0,1 1,0 0))', 1]]), `a.${extension}`)),
      /polygons.*--clip/,
    );
  });
});

describe('a GeoPackage', () => {
  test('has its layers and columns named as users like', async (context) => {
    need(context, 'gdal');
    const odd = `x"; DROP TABLE (a,b) --'`;
    const path = ogr(
      csvOf(
        ROWS.map((row) => [...row, 1]),
        `x,y,"a, (b) ""c""",other`,
      ),
      'a.gpkg',
      ...UTM,
      '-nln',
      'first',
    );
    ogr(wktCsv([['POLYGON ((0 0,1 0,1 1,0 0))', 1]]), path, '-update', '-nln', 'site', '-nlt', 'POLYGON');
    expect((await readInput(path, { z: 'a, (b) "c"' })).rows).toEqual(ROWS);
    ogr(csvOf(ROWS.slice(3)), path, '-update', '-nln', odd);
    await expectRefusal(
      readInput(path),
      /several layers could hold the points: "first", "x"; DROP.*--layer-name/,
      'usage',
    );
    expect(await readInput(path, { layerName: odd })).toMatchObject({
      rows: ROWS.slice(3),
      crs: undefined,
      warnings: [],
    });
    await expectRefusal(
      readInput(path, { layerName: 'none' }),
      /no layer "none". Its layers are "first", "site"/,
      'usage',
    );
  });

  test('is read across overflow pages and deleted rows, in a folder that it may not write to', async (context) => {
    need(context, 'gdal');
    const long = Array.from({ length: 3000 }, (_, i) => [i, i % 2]);
    const rows = long.map(([x]) => [`POINT (${x} 9)`, 'n'.repeat(x % 50 ? 1 : 3 * x + 1), x - 1500]);
    const line = [`LINESTRING (${long.map((place) => place.join(' '))})`, '', 2 ** 40];
    const path = ogr(
      wktCsv([...rows, line, ['CIRCULARSTRING (0 0,1 1,2 0)', '', 1]], 'WKT,note,elev'),
      'a.gpkg',
      '-nln',
      'a',
    );
    run('ogrinfo', [path, '-sql', 'DELETE FROM a WHERE fid % 7 = 0 AND fid <= 3000']);
    chmodSync(dirname(path), 0o555);
    const read = await readInput(path).finally(() => chmodSync(dirname(path), 0o755));
    const kept = long.filter(([x]) => (x + 1) % 7).map(([x]) => [x, 9, x - 1500]);
    expect(read).toMatchObject({ rows: [...kept, ...long.map((place) => [...place, 2 ** 40])], skipped: { curve: 1 } });
    expect(readdirSync(dirname(path))).toEqual(['a.gpkg']);
    writeFileSync(`${path}-wal`, 'changes');
    await expectRefusal(readInput(path), /latest changes may still be in .*-wal/);
  });
});

describe('a shapefile', () => {
  const shapefile = (header = 'x,y,elev', ...flags) => ogr(csvOf(ROWS, header), 'a.shp', ...UTM, ...flags);
  const without = (ending, header) => {
    const path = shapefile(header);
    rmSync(sidecar(path, ending));
    return path;
  };

  test('names the sidecar that it lacks', async (context) => {
    need(context, 'gdal');
    await expectRefusal(readInput(without('.shx')), /a\.shp: its \.shx.* is missing/);
    await expectRefusal(readInput(without('.dbf')), /a\.shp: its \.dbf, which holds its heights, is missing/);
    expect(await readInput(without('.dbf', 'x,y,z'))).toMatchObject({
      rows: ROWS,
      warnings: [expect.stringMatching(/\.dbf/)],
    });
    const bare = without('.prj');
    expect(await readInput(bare)).toMatchObject({ crs: undefined, warnings: [expect.stringMatching(/\.prj.*--crs/)] });
    expect((await readInput(bare, { crs: 'EPSG:25832' })).warnings).toEqual([]);
    await expectRefusal(readInput(bare, { layerName: 'b' }), /--layer-name has no effect/, 'usage');
    await expectRefusal(readInput(sidecar(bare, '.dbf')), /goes with a shapefile/);
    truncateSync(sidecar(bare, '.dbf'), 200);
    await expectRefusal(readInput(bare), /its \.dbf cannot be read \(it is cut short/);
  });

  test.for([
    ['CP1251', 'высота'],
    ['CP936', '高程'],
    ['UTF-8', 'Höhe'],
  ])('has its names in the %s of its .cpg', async ([encoding, name], context) => {
    need(context, 'gdal');
    expect(await readInput(shapefile(`x,y,${name}`, '-lco', `ENCODING=${encoding}`))).toMatchObject({
      rows: ROWS,
      z: name,
    });
  });

  test('is fitted again if only its table changes, and counts a deleted row', async (context) => {
    need(context, 'gdal');
    const [path, store] = [shapefile(), freshPath()];
    await fit(path, store, QUICK);
    const table = readFileSync(sidecar(path, '.dbf'));
    table[table.readUInt16LE(8)] = 0x2a;
    writeFileSync(sidecar(path, '.dbf'), table);
    utimesSync(sidecar(path, '.dbf'), 1, 1);
    await expectRefusal(fit(path, store, QUICK), /a\.shp was modified/, 'changed');
    expect((await fit(path, store, { ...QUICK, overwrite: true })).points).toEqual({
      read: 12,
      used: 11,
      skipped: { deleted: 1 },
    });
    expect((await checkSurface(store, path, { z: 'elev' })).points.read).toBe(12);
  });

  test('is read from a zip in several pieces, and the zip is checked', async (context) => {
    need(context, 'gdal');
    const many = Array.from({ length: 30_000 }, (_, i) => [i, i % 100, i / 8]);
    const wide = ogr(
      csvOf(
        many.map((row) => [...row, 'n'.repeat(250)]),
        'x,y,elev,note',
      ),
      'b.shp',
      ...UTM,
    );
    expect(await readInput(fileWith(zipOf(wide, 'in/a folder/'), 'b.zip'))).toMatchObject({
      rows: many,
      crs: { code: 25832 },
    });
    const [one, other] = [shapefile(), ogr(csvOf(ROWS.slice(5)), 'c.shp', ...UTM)];
    for (const ending of ['.shp', '.shx', '.dbf'])
      copyFileSync(sidecar(other, ending), join(dirname(one), `c${ending}`));
    const both = fileWith(zipOf(one), 'both.zip');
    await expectRefusal(readInput(both), /several layers could hold the points: "a", "c"/, 'usage');
    expect((await readInput(both, { layerName: 'c' })).rows).toEqual(ROWS.slice(5));
    const stored = zipOf(shapefile(), '', { isStored: true });
    await expectRefusal(readInput(fileWith(stored.subarray(0, -40), 'a.zip')), /a\.zip: .*cut short/);
    stored.write('2', stored.indexOf('100.125'));
    await expectRefusal(readInput(fileWith(stored, 'a.zip')), /a\.dbf cannot be read \(it fails its checksum/);
    await expectRefusal(
      readInput(fileWith(zipFile({ 'a.csv': '1,2,3' }), 'a.zip')),
      /no shapefile, but a\.csv\. Unpack it/,
    );
  });
});

test('a zip that expands without end is stopped, whether or not it says so', async () => {
  const spaces = 2 ** 27;
  const packed = deflateRawSync(Buffer.alloc(spaces, ' '));
  const workbook = (size) =>
    fileWith(zipFile({ ...workbookParts({ a: ROWS }), 'xl/worksheets/sheet0.xml': { packed, size } }), 'a.xlsx');
  await expectRefusal(readInput(workbook(spaces)), /a\.xlsx: .*sheet0\.xml expands from \d+ KB to 128 MB/);
  await expectRefusal(readInput(workbook(5000)), /expands past its stated size/);
  await expectRefusal(readInput(workbook(2 ** 25)), /over 1 MB between two tags/);
  await expectRefusal(
    readInput(fileWith(zipFile({ 'a.shp': { packed, size: spaces } }), 'a.zip')),
    /a\.shp expands from/,
  );
});

describe('a workbook', () => {
  const book = (sheets, more) => fileWith(zipFile({ ...workbookParts(sheets), ...more }), 'a.xlsx');
  const framed = [
    [],
    [null, 'Survey of 3 May 2021; "north" field'],
    [],
    [null, null, 'Point', 'Northing', null, 'Easting', 'Level (m)', 'Note'],
    ...ROWS.flatMap(([x, y, z], i) => [
      [null, null, `#${i}`, y, null, x, i === 2 ? String(z) : z, i % 3 ? null : 'a;\nb'],
      ...(i === 5 ? [[]] : []),
    ]),
    [null, null, 'lost', 5_500_001, null, 500_001],
    [],
    [null, null, 'Mean', 5_500_004, null, 500_038, 105.6],
    [null, null, 'Levels are above sea'],
  ];

  test('may have a title, and empty rows and columns, around its table', async () => {
    const path = book({ Notes: [['Read me']], Points: framed });
    expect(await readInput(path)).toMatchObject({ rows: ROWS, skipped: { missing: 1, footer: 2 }, warnings: [] });
    expect((await readInput(path, { columns: [6, 4, 7] })).rows).toEqual(ROWS);
    expect((await readInput(book({ a: [[], ...ROWS.map((row) => [null, ...row])] }))).rows).toEqual(ROWS);
  });

  test('asks which of several tables, and names a faulty row by its number', async () => {
    const path = book({ One: framed, 'Two & <more>': [['x', 'y', 'z'], [], [1, 2, 'high'], ...ROWS] });
    await expectRefusal(readInput(path), /several sheets could hold the points: "One", "Two & <more>"/, 'usage');
    expect((await readInput(path, { layerName: 'two & <more>' })).warnings).toEqual([
      expect.stringMatching(/line 3: "high" is not/),
    ]);
  });

  test('never expands an entity', async () => {
    const strings = '<!DOCTYPE a [<!ENTITY b "c">]><sst><si><t>&b;</t></si></sst>';
    await expectRefusal(
      readInput(book({ a: framed }, { 'xl/sharedStrings.xml': strings })),
      /sharedStrings\.xml .*entity/,
    );
  });
});

describe('GeoJSON', () => {
  const degrees = ROWS.map((_, i) => [9 + i / 100, 49, i + 1]);
  const features = degrees.map((place) => feature('Point', place, { note: '"features": [}\\' }));

  test.each([
    ['indented', JSON.stringify({ type: 'FeatureCollection', features }, null, '\t')],
    [
      'with its members in any order',
      JSON.stringify({ name: 'features', bbox: [1, 2], features, type: 'FeatureCollection' }),
    ],
    ['in UTF-16', Buffer.from(`\ufeff${collection(features)}`, 'utf16le')],
    ['as a feature a line', features.map((each) => JSON.stringify(each)).join('\r\n')],
    ['as records', features.map((each) => `\x1e${JSON.stringify(each, null, 1)}\n`).join('')],
    ['as one geometry', JSON.stringify({ type: 'MultiPoint', coordinates: degrees })],
  ])('is read %s, in WGS 84', async (_, content) => {
    expect(await readInput(fileWith(content, 'a.json'))).toMatchObject({
      rows: degrees,
      crs: { code: 4326 },
      warnings: [],
    });
  });

  test('is cut into pieces between features, and may name its CRS last', async () => {
    const many = Array.from({ length: 40_000 }, (_, i) => [i, 2 * i, 3]);
    const { crs } = JSON.parse(collection([], 2154));
    const text = JSON.stringify({
      features: many.map((place) => feature('Point', place, { note: ']'.repeat(150) })),
      crs,
    });
    expect(await readInput(fileWith(text, 'a.geojson'))).toMatchObject({ rows: many, crs: { code: 2154 } });
  });

  test('that is faulty is refused with its line', async () => {
    const lines = features.map((each) => JSON.stringify(each));
    await expectRefusal(
      readInput(fileWith(lines.with(4, lines[4].replace('49', '4 9')).join('\n'))),
      /not JSON \(near .*4 9.*line 5\)/,
    );
    await expectRefusal(
      readInput(fileWith(lines.with(6, lines[6].replace('49', '"49"')).join('\n'))),
      /line 7 .*not two numbers/,
    );
    await expectRefusal(
      readInput(fileWith(gzipSync(collection(features)), 'a.gz')),
      /GeoJSON cannot be read from a pipe or through gzip/,
    );
    const projected = await readInput(fileWith(collection(ROWS.map((row) => feature('Point', row)))));
    expect(projected).toMatchObject({ crs: undefined, warnings: [expect.stringMatching(/not degrees/)] });
  });
});

describe('GeoParquet', () => {
  const axis = (number) => ROWS.map((row) => row[number]);
  const flat = ROWS.map(([x, y]) => wkbPoint([x, y]));
  const coded = { crs: { id: { authority: 'EPSG', code: 25832 } } };

  test('takes z from an attribute, counts nulls, and reads points kept as columns', async () => {
    const file = geoParquetFile([...flat, null], { a: [...axis(2), 1], b: [...axis(2).map(String), 'x'] }, coded, {
      pageSize: 100,
    });
    for (const z of [undefined, 'b'])
      expect(await readInput(fileWith(file), { z })).toMatchObject({
        rows: ROWS,
        skipped: { noGeometry: 1 },
        crs: { code: 25832 },
      });
    const schema = [
      { name: 'root', num_children: 1 },
      { name: 'geometry', num_children: 3, repetition_type: 'OPTIONAL' },
      ...['x', 'y', 'z'].map((name) => ({ name, type: 'DOUBLE', repetition_type: 'OPTIONAL' })),
    ];
    const data = [null, { x: 1, y: 2, z: null }, ...ROWS.map(([x, y, z]) => ({ x, y, z }))];
    const native = parquetWriteBuffer({
      columnData: [{ name: 'geometry', data }],
      schema,
      kvMetadata: geoMetadata({ encoding: 'point', crs: null }),
    });
    expect(await readInput(fileWith(Buffer.from(native)))).toMatchObject({
      rows: ROWS,
      skipped: { noGeometry: 1, missing: 1 },
      warnings: [],
    });
  });

  test('is read from a page as large as its row group', async () => {
    const many = Array.from({ length: 270_000 }, (_, i) => [i, 1, 2]);
    const file = geoParquetFile([null, ...many.map(wkbPoint)], {}, coded, { pageSize: 2 ** 26, rowGroupSize: 2 ** 20 });
    const { rows, skipped } = await readInput(fileWith(file));
    expect([rows.length, rows.findIndex((row, i) => row.join() !== `${i},1,2`), skipped]).toEqual([
      many.length,
      -1,
      { noGeometry: 1 },
    ]);
  });

  test('keeps to columns of x and y, which have its CRS if they agree with its geometry', async () => {
    const columns = { x: axis(0), y: axis(1), z: axis(2) };
    expect(await readInput(fileWith(geoParquetFile(flat, columns, coded)))).toMatchObject({
      rows: ROWS,
      crs: { code: 25832 },
      warnings: [],
    });
    const moved = fileWith(
      geoParquetFile(
        ROWS.map(() => wkbPoint([9, 49])),
        columns,
      ),
    );
    expect(await readInput(moved)).toMatchObject({
      rows: ROWS,
      crs: undefined,
      warnings: [expect.stringMatching(/geometry lies elsewhere/)],
    });
    expect(await readInput(moved, { z: 'z' })).toMatchObject({
      rows: axis(2).map((z) => [9, 49, z]),
      crs: { code: 4326 },
    });
  });

  test.for([
    '+proj=tmerc +lon_0=10 +k=0.9999 +x_0=300000 +datum=WGS84 +units=us-ft',
    '+proj=lcc +lat_1=47 +lat_2=51 +lat_0=1 +lon_0=9 +datum=WGS84',
  ])('states a CRS that has no code: %s', async (definition, context) => {
    need(context, 'gdal');
    const crs = JSON.parse(run('gdalsrsinfo', ['-o', 'PROJJSON', definition]));
    const path = fileWith(geoParquetFile(ROWS.map(wkbPoint), {}, { crs }));
    const { bounds } = await fit(path, freshPath(), { workers: 1, toCrs: 'EPSG:4326' });
    expect(bounds[2]).toBeCloseTo(Math.max(...transformed(ROWS, definition, 'EPSG:4326').map(([x]) => x)), 8);
  });
});

test('PLY is read in either byte order, and refused if it is cut', async () => {
  expect((await readInput(fileWith(plyFile(ROWS, 'big')))).rows).toEqual(ROWS);
  expect((await readInput(fileWith(plyFile(ROWS)), { z: 'red' })).rows).toEqual(ROWS.map(([x, y], i) => [x, y, i]));
  await expectRefusal(
    readInput(fileWith(plyFile(ROWS).subarray(0, -60), 'a.ply')),
    /a\.ply: .*holds 10 of its 12 points/,
  );
});

describe('a grid', () => {
  const [WIDTH, HEIGHT] = [70, 50];
  const valueAt = (i) => (i % 13 ? 100 + ((i * i) % 997) : -9999);
  const values = Array.from({ length: WIDTH * HEIGHT }, (_, i) => valueAt(i));
  const cells = values
    .map((z, i) => [500_001 + 2 * (i % WIDTH), 5_500_099 - 2 * Math.floor(i / WIDTH), z])
    .filter(([, , z]) => z > 0);
  const header = `NCOLS ${WIDTH}\r\nnrows\t${HEIGHT}\r\nxllcenter 500001\r\nyllcenter 5500001\r\ncellsize 2\r\nNODATA_value -9999\r\n`;
  const text = header + values.map((value, i) => `${value}${i % 9 ? ' ' : '\r\n'}`).join('');
  const sorted = (rows) => rows.toSorted((a, b) => b[1] - a[1] || a[0] - b[0]);
  const translated = (flags, name = 'a.tif') => {
    const path = freshPath(name);
    run('gdal_translate', ['-q', ...UTM, ...flags.split(' ').filter(Boolean), fileWith(text, 'a.asc'), path]);
    return path;
  };

  test('as text gives its cells, less the nodata, however its rows are wrapped', async () => {
    expect(await readInput(fileWith(text, 'a.asc'))).toMatchObject({ rows: cells, skipped: { nodata: 270 } });
    await expectRefusal(
      readInput(fileWith(text.slice(0, -400), 'a.asc')),
      /a\.asc: the file is cut short.* 3,500 values/,
    );
    await expectRefusal(readInput(fileWith(`${text} 5`)), /more than the 3,500 values/);
    await expectRefusal(readInput(fileWith(text.replace(' 104 ', ' 1o4 '))), /row 1, column 3, "1o4"/);
    await expectRefusal(readInput(fileWith(text.replace('cellsize 2', ''))), /header needs/);
  });

  test.for([
    '-of AAIGrid',
    '-ot Int16 -co COMPRESS=LZW -co PREDICTOR=2',
    '-ot Float64 -co COMPRESS=LZW -co BIGTIFF=YES -co BLOCKYSIZE=50',
    '-ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BLOCKXSIZE=32 -co BLOCKYSIZE=16',
    '-of COG -co COMPRESS=ZSTD',
    '-co ENDIANNESS=BIG -co COMPRESS=PACKBITS -mo AREA_OR_POINT=Point',
    '-a_nodata none -mask mask,1 --config GDAL_TIFF_INTERNAL_MASK YES',
  ])('from GDAL with %s gives the same, and its CRS', async (flags, context) => {
    need(context, 'gdal');
    const { rows, ...rest } = await readInput(translated(flags, flags.includes('AAI') ? 'a.asc' : 'a.tif'));
    expect({ rows: sorted(rows), ...rest }).toMatchObject({
      rows: cells,
      skipped: { nodata: 270 },
      crs: { code: 25832 },
      warnings: [],
    });
  });

  test('as a GeoTIFF is scaled, asks which band, and is refused if it is cut or unplaced', async (context) => {
    need(context, 'gdal');
    expect((await readInput(translated('-a_scale 0.5 -a_offset 7'))).rows).toEqual(
      cells.map(([x, y, z]) => [x, y, z / 2 + 7]),
    );
    const two = translated('-b 1 -b 1');
    await expectRefusal(readInput(two), /any of its 2 bands could be z/);
    expect((await readInput(two, { z: '2' })).rows).toEqual(cells);
    await expectRefusal(
      readInput(fileWith(readFileSync(two).subarray(0, -100), 'a.tif'), { z: '1' }),
      /a\.tif: .*cut short/,
    );
    await expectRefusal(readInput(translated('-co PROFILE=BASELINE')), /does not say where its pixels lie/);
  });
});

test('a folder gives its GIS files only if it has none of the plain kinds', async (context) => {
  need(context, 'gdal');
  const folder = dirname(ogr(csvOf(ROWS), 'a.shp', ...UTM));
  write(join(folder, 'edge.geojson'), collection([feature('Polygon', [ROWS])]));
  write(join(folder, 'readme.txt'), 'Levels of the north field\n');
  write(join(folder, '~$book.xlsx'), 'a lock');
  expect(await readInput(folder)).toMatchObject({
    rows: ROWS,
    warnings: [expect.stringMatching(/passed over 3 files without points: .*edge/)],
  });
  copyFileSync(ogr(csvOf(ROWS), 'b.gpkg'), join(folder, 'b.gpkg'));
  expect((await readInput(folder)).warnings[0]).toMatch(/several kinds of file/);
  rmSync(join(folder, 'readme.txt'));
  write(join(folder, 'deep/c.xyz'), asText(ROWS.slice(0, 4)));
  write(join(folder, 'dem.asc'), 'ncols 1\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5\n');
  write(join(folder, 'broken.tif'), 'II*\0');
  const { rows, warnings } = await readInput(folder);
  expect([rows, warnings[0]]).toEqual([
    ROWS.slice(0, 4),
    expect.stringMatching(/passed over .*a\.shp.*name the files/),
  ]);
});
