import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { fit, readInfo } from '../../src/index.ts';
import { tilefit } from '../support/cli.js';
import { fileWith, freshPath } from '../support/files.js';
import { readRows } from '../support/text.js';

const GRID = [
  [500026.87, 4100084.74, 99.65],
  [500152.75, 4100025.51, 104.01],
  [500099.09, 4100044.95, 102.76],
];
const QUICK = { cell: 50, smoothing: 1, workers: 1 };
const table = (header, row, points = GRID) => [header, ...points.map(row)].filter(Boolean).join('\n') + '\n';
const read = (text, options) => readRows(fileWith(text, 'odd.txt'), options);
const refusal = (pattern) => ({ code: 'input', message: expect.stringMatching(pattern) });

test.each([
  'Norte,Este,Cota',
  'Nord,Est,Quota',
  'Hoch,Rechts,Höhe',
  'Noord,Oost,Hoogte',
  'Nord,Øst,Høyde',
  'Pohjoinen,Itä,Korkeus',
  'Latitud,Longitud,Elevación',
  'Широта,Долгота,Высота',
  'Kuzey,Doğu,Kot',
  '北坐标,东坐标,高程',
  '緯度,経度,標高',
  '위도,경도,표고',
  'gps_lat,gps_lon,gps_alt',
  'GPSLatitude,GPSLongitude,GPSAltitude',
  'ycoord,xcoord,zcoord',
  'y1,x1,z1',
  'LV95_N,LV95_E,LN02_H',
  'X (north),Y (east),H',
  'X_Northing,Y_Easting,Z',
])('%s is y, x and z', async (names) => {
  const text = table(`id,${names},quality`, ([x, y, z], i) => [i, y, x, z, 4].join());
  expect(await read(text)).toMatchObject({ rows: GRID, warnings: [] });
});

test.each([
  ['a plain name beats part of one', 'gps_lon,gps_lat,x,y,z', ([x, y, z]) => [9, 37, x, y, z].join()],
  ['an error is no axis', 'lat_sd,gps_lat,gps_lon,alt_err,gps_alt', ([x, y, z]) => [1, y, x, 2, z].join()],
  ["R's row names", '"x" "y" "z"', (point, i) => `"${i + 1}" ${point.join(' ')}`],
  ["R's row names, with more columns", '"id","y","x","z"', ([x, y, z], i) => `"${7 * i}",${i},${y},${x},${z}`],
  ["R's row names, unquoted", 'x\ty\tz', (point, i) => [i + 1, ...point].join('\t')],
  ["R's and pandas' unnamed index", ',x,y,value', (point, i) => [i, ...point].join()],
  ['a name of two words', 'Point ID Easting Northing Elevation Code', (point, i) => [i, ...point, 1].join(' ')],
  ['units as words', 'Y m X m Z m', ([x, y, z]) => [y, x, z].join(' ')],
  ['aligned names', 'Bore hole   Grid north   Grid east   Top', ([x, y, z], i) => [`B${i}`, y, x, z].join('   ')],
  ['notes of several words', 'id x y z note', (point, i) => [i, ...point, 'top of wall'].join(' ')],
  ['an empty last column', 'id,x,y,z,note', (point, i) => [i, ...point, ''].join()],
  ['a last column that some rows lack', 'id x y z note', (point, i) => [i, ...point, i ? '' : 'wall'].join(' ')],
  ['an unnamed last column of words', 'y,x,z', ([x, y, z]) => [y, x, z, 'GND'].join()],
  ["a UTM zone's hemisphere", 'easting,northing,hemisphere,z', ([x, y, z]) => [x, y, 'S', z].join()],
])('%s', async (_, header, row) => {
  expect(await read(table(header, row))).toMatchObject({ rows: GRID, malformed: 0, warnings: [] });
});

describe('names and fields that differ in number', () => {
  test.each([
    ['Bore hole Easting Northing Elevation Code', (point, i) => [i, ...point, 1].join(' '), /6 names.*5 fields/],
    ['id,x,y,z,code', (point) => [...point, 1].join(), /5 names.*4 fields/],
    ['id,x,y,z', (point, i) => [i + 1, 100 + i, ...point].join(), /4 names.*5 fields/],
    ['x,y,z', (point) => [...point, 0.5].join(), /3 names.*4 fields/],
  ])('are refused under %s, also by name', async (header, row, counts) => {
    for (const options of [{}, { columns: header.split(/[ ,]/).slice(-3) }])
      await expect(read(table(header, row), options)).rejects.toMatchObject(refusal(counts));
  });

  test('can be chosen by number', async () => {
    const text = table('id,x,y,z,code', (point) => [...point, 1].join());
    expect((await read(text, { columns: [1, 2, 3] })).rows).toEqual(GRID);
  });
});

test.each([
  ['an unknown header', 'a,b,c', (point) => point.join()],
  ['one of several words', 'first way second way up', (point) => point.join(' ')],
  ['a title', 'Survey of the north east field', (point) => point.join(' ')],
  ['a comment that puts y first', '# lat and lon, from the boat', (point) => point.join(' ')],
  ['point names', '', (point, i) => [i ? i : 'BM1', ...point, 'GND'].join()],
])('position decides with a warning under %s', async (_, header, row) => {
  const text = table(header, row);
  expect(await read(text)).toMatchObject({ rows: GRID, warnings: [expect.stringMatching(/position.*--columns/)] });
  const columns = header ? [1, 2, 3] : [2, 3, 4];
  expect(await read(text, { columns })).toMatchObject({ rows: GRID, warnings: [] });
});

describe('longitudes and latitudes', () => {
  const PLACES = [
    [-70.25375, -33.63897, 582.7],
    [-70.50551, -33.40203, 741.9],
    [-0.39817, -0.4798, 671.1],
  ];
  /** Degrees, minutes and seconds. */
  const parts = (angle) => {
    const seconds = Math.round(-angle * 3600e3) / 1e3;
    return [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, (seconds % 60).toFixed(3)];
  };
  const marked = (angle, marks) => parts(angle).reduce((text, part, i) => text + part + marks[i], '');

  test.each([
    ['lat,NS,lon,EW,depth', ([x, y, z]) => [-y, 'S', -x, 'W', z].join()],
    ['lat,lon,depth,lat_ref,lon_ref', ([x, y, z]) => [-y, -x, z, 'South', 'West'].join()],
    ['lat,N/S,lon,E/W,depth', ([x, y, z]) => [y, 'S', x, 'W', z].join()],
    ['', ([x, y, z]) => [-y, 'S', -x, 'W', z].join(' ')],
    ['lat,lon,depth', ([x, y, z]) => `${-y}S,${-x}W,${z}`],
    ['', ([x, y, z]) => `S${-y} W${-x} ${z}`],
    ['lat;lon;depth', ([x, y, z]) => `${-y}° S;${-x}° W;${z}`.replaceAll('.', ',')],
    ['Latitude (°S),Longitude (°W),depth', ([x, y, z]) => [-y, -x, z].join()],
    ['lat_S,lon [degrees_west],depth', ([x, y, z]) => [-y, -x, z].join()],
    ['y (°S),x (°W),depth', ([x, y, z]) => [-y, -x, z].join()],
    ['lat,lon,depth,temp\ndegrees_south,degrees_west,m,degC', ([x, y, z]) => [-y, -x, z, 4].join()],
    ['lats,lons,depth', ([x, y, z]) => [y, x, z].join()],
    ['Latitud Sur,Longitud Oeste,Profundidad', ([x, y, z]) => [-y, -x, z].join()],
    ['Latitude (N/S),Longitude (E/W),depth', ([x, y, z]) => [y, x, z].join()],
    ['lat,lon,depth', ([x, y, z]) => `${marked(y, '°\'"')}S,${marked(x, '°\'"')}W,${z}`],
    ['', ([x, y, z]) => `${marked(y, '   ')}S;${marked(x, '   ')}W;${z}`],
    ['lat lon depth', ([x, y, z]) => `-${parts(y).join(':')} -${parts(x).join(':')} ${z}`],
    ['id,lat,lon,depth,temp', ([x, y, z], i) => `${i},${marked(y, 'dms')}S,${marked(x, 'dms')}W,${z},4`],
    ['lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,depth', ([x, y, z]) => `-${parts(y)},-${parts(x)},${z}`],
    ['LatD,LatM,LatS,NS,LonD,LonM,LonS,EW,Depth (m)', ([x, y, z]) => `${parts(y)},S,${parts(x)},W,${z}`],
  ])('are read under "%s", form %#', async (header, row) => {
    const near = PLACES.map((place) => place.map((value) => expect.closeTo(value, 6)));
    expect(await read(table(header, row, PLACES))).toMatchObject({ rows: near, malformed: 0, warnings: [] });
  });

  test.each([
    ['lat,NS,lon,EW,z\n3338.338,S,07015.225,W,5\n', /3338.338|7015.225/],
    ['lat,NS,lon,EO,z\n33.6,S,70.2,O,5\n', /east in some languages/],
    ['lat,lon,hemisphere,z\n33.6,70.2,SW,5\n', /two hemispheres/],
    ['lat (ddmm.mm),lon (dddmm.mm),z\n3338.338,7015.225,5\n', /packs degrees and minutes/],
    ['lat,lon (W),z\n51.1,0.2,5\n51.2,-0.1,6\n', /both signs/],
  ])('are refused in %j', async (text, message) => {
    await expect(read(text)).rejects.toMatchObject(refusal(message));
  });

  test.each(['rain (mm)', 'dist_m', 'min_temp', 'min'])('in whole degrees do not take %s for minutes', async (name) => {
    expect((await read(`lon,lat,${name}\n7,50,5\n`)).rows).toEqual([[7, 50, 5]]);
  });

  test('may cross the equator, and a row that contradicts itself is malformed', async () => {
    const { rows, tallies } = await read(
      "lat,lon,z\n0.5N,1.5E,1\n0.5S,1.5W,2\n-0.5N,1.5E,3\n1.5E,0.5N,4\n0°61'N,1.5E,5\n",
    );
    expect(rows).toEqual([
      [1.5, 0.5, 1],
      [-1.5, -0.5, 2],
    ]);
    expect(tallies[0].examples.map(({ fault }) => fault)).toEqual([
      '"-0.5N" is not a latitude',
      '"0.5N" is not a longitude',
      '"0°61\'N" is not a latitude',
    ]);
  });
});

describe('every row is counted', () => {
  const good = table('', (point, i) => [`P${i}`, ...point].join());

  test.each([
    ['name,x,y,z\nA,1.5,2.5,\nB,1.5,2.5,1O1.5\n', { missing: 1, malformed: 1 }],
    ['name,x,y,z\n-,m,m,m\nA,,,\nB,NA,NA,NA\nC,one,two,3\n', { missing: 2, malformed: 1 }],
    [`name,x,y,z\n${'A,NA,NA,\n'.repeat(40)}`, { missing: 40 }],
    ['A,1.5,2.5,oops\nB,,,7.5\n', { missing: 1, malformed: 1 }],
  ])('at the start of %j', async (start, skipped) => {
    expect((await fit(fileWith(start + good), freshPath(), QUICK)).points).toMatchObject({ used: 3, skipped });
  });

  test('and a faulty last one is no footer', async () => {
    const { points, warnings } = await fit(fileWith(`name,x,y,z\n${good}Q,1.5,2.5,1O1.5\n`), freshPath(), QUICK);
    expect([points.skipped, warnings]).toEqual([{ malformed: 1 }, [expect.stringMatching(/line 5: "1O1.5" is not/)]]);
  });
});

test.each([
  ['x,y,z', ([x, y, z]) => `${x},${y},${z}m`, /line 2: "99.65m" is not a number/],
  ['x,y,z,temp', ([x, y, z]) => `${x},${y},${z} m,4`, /line 2: "99.65 m" is not a number/],
  ['id,x,y,z', ([x, y, z], i) => `${i},${x}?,${y},${z}`, /line 2: "500026.87\?" is not a number/],
  ['x,y,rain', ([x, y, z]) => `${x},${y},${z}mm`, /line 2: "99.65mm" is not a number/],
  ['', ([x, y, z]) => `${x} ${y} ${z}m`, /line 1, "99.65m" is not a number/],
  ['x,y,z,temp', ([x, y]) => `${x},${y},,4`, /missing: 3/],
])('under "%s" a number that cannot be read gets the blame', async (header, row, message) => {
  await expect(fit(fileWith(table(header, row)), freshPath())).rejects.toMatchObject(refusal(message));
});

test('the summary and info say which columns were used, also of a stream', async () => {
  const text = table('Punto,Norte,Este,Cota', ([x, y, z], i) => [i, y, x, z].join());
  const store = freshPath();
  const line = /columns +x from Este \(column 3\), y from Norte \(column 2\), z from Cota \(column 4\)/;
  expect((await tilefit(['fit', '-', '-o', store, '--cell', 50], text)).stderr).toMatch(line);
  expect((await tilefit(['info', store])).stdout).toMatch(line);
  const inputs = [fileWith(gzipSync(text), 'a.csv.gz'), fileWith('500100 4100050 101\n', 'b.xyz')];
  await fit(inputs, store, { ...QUICK, overwrite: true });
  expect((await readInfo(store)).columns).toMatchObject([
    { x: { number: 3, name: 'Este' }, inputs: inputs[0] },
    { x: { number: 1, name: null }, inputs: inputs[1] },
  ]);
});

describe('Parquet', () => {
  const parquet = (columns, more) => {
    const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
    return new Uint8Array(parquetWriteBuffer({ columnData, ...more }));
  };
  const [x, y, z] = [0, 1, 2].map((axis) => GRID.map((point) => point[axis]));
  const geo = { kvMetadata: [{ key: 'geo', value: '{"primary_column":"shape"}' }] };

  test('is refused where its attributes would be taken for places, or a hemisphere would be lost', async () => {
    const shape = x.map(() => new Uint8Array(21));
    await expect(read(parquet({ a: x, b: y, c: z, shape }, geo))).rejects.toMatchObject(refusal(/geometry is not WKB/));
    expect((await read(parquet({ x, y, z, shape }, geo))).rows).toEqual(GRID);
    for (const columns of [
      { lat: y, lon_W: x, z },
      { lat: y, NS: ['S', 'S', 'S'], lon: x, z },
    ])
      await expect(read(parquet(columns))).rejects.toMatchObject(refusal(/gives a hemisphere/));
  });

  test('is read across pages that end at different rows in each column', async () => {
    const rows = Array.from({ length: 5000 }, (_, i) => [i + 0.5, i % 7, i % 11 ? i / 3 : NaN]);
    const column = (axis) => rows.map((row) => (Number.isNaN(row[axis]) ? null : row[axis]));
    const file = parquet({ x: column(0), y: column(1), z: column(2) }, { pageSize: 1000, rowGroupSize: 3000 });
    expect((await read(file)).rows).toEqual(rows);
  });

  test.each(['SNAPPY', 'UNCOMPRESSED'])('is read from %s pages as large as their row group', async (codec) => {
    const count = 300_000;
    const values = [(i) => Math.sqrt(i), (i) => i % 1000, (i) => (i % 11 ? i / 4 : null)];
    const [x, y, z] = values.map((value) => Array.from({ length: count }, (_, i) => value(i)));
    const { rows } = await read(parquet({ x, y, z }, { codec, pageSize: 2 ** 26, rowGroupSize: count }));
    const wrong = rows.findIndex((row, i) => row.some((value, axis) => !Object.is(value, values[axis](i) ?? NaN)));
    expect([rows.length, wrong]).toEqual([count, -1]);
  });
});
