// Lines and polygons from every format, in any CRS.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { exportSurface } from '../../src/index.ts';
import { readShapes } from '../../src/readers/shapes/index.ts';
import { locateShapes } from '../../src/readers/shapes/locate.ts';
import { signedArea } from '../../src/spatial/region.ts';
import { crsFromText } from '../../src/crs/parse.ts';
import { fileWith, write } from '../support/files.js';
import { run } from '../support/gdal.js';
import { collection, dxfText, feature, geoParquetFile } from '../support/gis-files.js';
import { expectRefusal, farthest, featuresIn, largest, ogr, readInput, transformed } from '../support/gis.js';
import { need } from '../support/needs.js';
import { fitted, randomPlaces } from '../support/surface.js';

const [X, Y] = [500_000, 5_500_000];
const SURVEY = { bounds: [X, Y, X + 1000, Y + 1000], crs: crsFromText('EPSG:25832'), frame: null };
const square = (from, to) =>
  [
    [from, from],
    [to, from],
    [to, to],
    [from, to],
    [from, from],
  ].map(([x, y]) => [X + x, Y + y]);
const POLYGONS = [[square(100, 500), square(200, 400)], [square(250, 300)], [square(600, 700)]];
const LINE = [
  [X + 10, Y + 20, 5],
  [X + 500, Y + 40, 7.5],
  [X + 900, Y + 800, 6],
];
const source = (...features) => fileWith(collection(features, 25832), 'source.geojson');
const areas = ({ polygons }) =>
  polygons.map((rings) => rings.map((ring) => Math.round(Math.abs(signedArea(ring)) / 100)));
const located = async (path, wants) => locateShapes(await readShapes(path, 'water', wants), SURVEY);

test.for(['gpkg', 'shp', 'shp.zip', 'geojson', 'dxf'])(
  'shapes in a .%s come from another CRS as they left it',
  async (extension, context) => {
    need(context, 'gdal');
    const moved = (...features) => {
      const isDrawing = extension === 'dxf';
      const path = ogr(
        source(...features),
        `a.${extension}`,
        '-t_srs',
        'EPSG:31467',
        ...(isDrawing ? ['-select', 'Layer'] : []),
      );
      if (isDrawing) write(path.replace(/dxf$/, 'prj'), run('gdalsrsinfo', ['-o', 'wkt_esri', 'EPSG:31467']));
      return path;
    };
    const lakes = await located(moved(feature('MultiPolygon', POLYGONS, { level: 12.5, Layer: 'a' })), 'polygons');
    expect(areas(lakes)).toEqual(areas({ polygons: POLYGONS }));
    expect(lakes.polygons[2][0][1][2]).toBe(extension === 'dxf' ? undefined : 12.5);
    const { lines, warnings } = await located(moved(feature('LineString', LINE, { level: 1, Layer: 'a' })), 'lines');
    // GDAL may have a grid of shifts for this datum, and tilefit has seven parameters.
    expect(farthest(lines[0], LINE)).toBeLessThan(0.1);
    expect(lines[0].map(([, , z]) => z)).toEqual([5, 7.5, 6]);
    expect(warnings).toEqual([expect.stringMatching(/^Reprojected .* by EPSG:\d+ \(DHDN/)]);
  },
);

test('shapes come from GeoParquet and from a feature a line, and their heights change unit with their CRS', async (context) => {
  need(context, 'gdal');
  const wkb = Buffer.concat([
    Buffer.from('01ea03000003000000', 'hex'),
    Buffer.from(Float64Array.from(LINE.flat()).buffer),
  ]);
  const inFeet = {
    crs: { type: 'CompoundCRS', components: [25832, 8228].map((code) => ({ id: { authority: 'EPSG', code } })) },
  };
  const { lines } = await located(fileWith(geoParquetFile([wkb], {}, inFeet), 'a.parquet'), 'lines');
  expect(lines).toEqual([LINE.map(([x, y, z]) => [x, y, z * 0.3048])]);
  const sequence = await located(
    ogr(source(feature('LineString', LINE), feature('LineString', LINE)), 'a.geojsonl'),
    'lines',
  );
  expect(farthest(sequence.lines[1], LINE)).toBeLessThan(0.02);
});

test('a clip may be one layer of several, which no export then replaces', async (context) => {
  need(context, 'gdal');
  const layers = source(
    feature('Polygon', [square(0, 400)], { Layer: 'west' }),
    feature('Polygon', [square(600, 900)], { Layer: 'east' }),
  );
  const packaged = ogr(layers, 'a.gpkg', '-nln', 'west', '-where', "Layer = 'west'");
  ogr(layers, packaged, '-update', '-nln', 'east', '-where', "Layer = 'east'", '-t_srs', 'EPSG:3035');
  await expectRefusal(readShapes(packaged, 'clip', 'polygons'), /"west", "east"\. Choose one after a #/, 'usage');
  const drawing = ogr(layers, 'a.dxf');
  expect((await readShapes(drawing, 'clip', 'polygons')).warnings).toEqual([
    expect.stringMatching(/all its layers are used: west, east/),
  ]);
  const points = randomPlaces(SURVEY.bounds, 300).map((place) => [...place, place[0] - X]);
  for (const [path, refusal] of [
    [packaged, /other layers/],
    [drawing, /the --clip of/],
  ]) {
    const { store, surface, result } = await fitted(points, { crs: 'EPSG:25832', cell: 50, clip: `${path}#East` });
    expect([599, 601].map((at) => Math.round(surface.sample(X + at, Y + 700)))).toEqual([NaN, 601]);
    expect([result.warnings, result.reprojections?.length]).toEqual([[], path === packaged ? 1 : undefined]);
    await expectRefusal(exportSurface(store, path), refusal, 'usage');
  }
});

describe('a drawing', () => {
  const drawn = (...entities) => fileWith(dxfText(entities), 'a.dxf');
  const linesOf = async (path) => {
    const { lines, polygons } = await readShapes(path, 'breaklines', 'lines');
    return [...lines, ...polygons.flat()];
  };
  const distanceTo = (line, [x, y]) =>
    Math.min(
      ...line.slice(1).map(([bx, by], i) => {
        const [ax, ay] = line[i];
        const share = Math.min(
          Math.max(((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1), 0),
          1,
        );
        return Math.hypot(ax + share * (bx - ax) - x, ay + share * (by - ay) - y);
      }),
    );
  const vertex = (x, y, z, ...more) => ['VERTEX', 10, x, 20, y, 30, z, ...more];
  const knots = [0, 0, 0, 0, 1, 3, 3, 3, 3].flatMap((knot) => [40, knot]);
  const controls = [
    [0, 0],
    [3, 9],
    [8, 7],
    [9, -4],
    [15, 2],
  ].flatMap(([x, y]) => [10, x, 20, y, 30, 3]);
  const arcEdge = (from, to, isCounterClockwise) => [
    72,
    2,
    10,
    0,
    20,
    0,
    40,
    10,
    50,
    from,
    51,
    to,
    73,
    isCounterClockwise,
  ];

  test.for([
    ['a line', ['LINE', 10, 1, 20, 2, 30, 3, 11, 9, 21, 5, 31, 3]],
    [
      'a polyline with arcs',
      ['LWPOLYLINE', 90, 3, 70, 1, 38, 3, 10, 0, 20, 0, 42, 0.5, 10, 10, 20, 0, 42, -1.5, 10, 10, 20, 8],
    ],
    [
      'a mirrored polyline',
      ['LWPOLYLINE', 90, 2, 38, -3, 10, 1, 20, 0, 42, 0.5, 10, 10, 20, 4, 210, 0, 220, 0, 230, -1],
    ],
    [
      'an old polyline',
      ['POLYLINE', 66, 1, 70, 8],
      vertex(0, 0, 3, 70, 32),
      vertex(5, 1, 3, 70, 32),
      vertex(7, 9, 3, 70, 32),
      ['SEQEND'],
    ],
    ['an arc', ['ARC', 10, 5, 20, 6, 30, 3, 40, 10, 50, 300, 51, 80]],
    ['a circle', ['CIRCLE', 10, 5, 20, 6, 30, 3, 40, 10]],
    ['an ellipse', ['ELLIPSE', 10, 5, 20, 6, 30, 3, 11, 8, 21, 6, 31, 0, 40, 0.4, 41, 1, 42, 4]],
    ['a spline', ['SPLINE', 70, 8, 71, 3, 72, 9, 73, 5, ...knots, ...controls]],
    [
      'a hatch of edges',
      [
        'HATCH',
        10,
        0,
        20,
        0,
        30,
        3,
        91,
        1,
        92,
        1,
        93,
        2,
        ...arcEdge(0, 90, 0),
        72,
        1,
        10,
        0,
        20,
        -10,
        11,
        10,
        21,
        0,
        97,
        0,
      ],
    ],
  ])('has %s where GDAL draws it', async ([, ...entities], context) => {
    need(context, 'gdal');
    const path = drawn(...entities);
    const [ours] = await linesOf(path);
    const { type, coordinates } = featuresIn(path)[0].geometry;
    const theirs = type === 'Polygon' ? coordinates[0] : coordinates;
    expect(
      largest([...theirs.map((at) => distanceTo(ours, at)), ...ours.map((at) => distanceTo(theirs, at))]),
    ).toBeLessThan(0.05);
    expect(largest(ours.map(([, , z]) => z - 3))).toBeLessThan(1e-12);
  });

  test('has a closed line within another as a hole, and says what it leaves out', async () => {
    const ring = (from, to, ...more) => [
      'LWPOLYLINE',
      ...more,
      70,
      1,
      ...square(from, to)
        .slice(1)
        .flatMap(([x, y]) => [10, x, 20, y]),
    ];
    const path = drawn(
      ring(200, 400),
      ring(100, 500),
      ring(250, 300),
      ring(0, 900, 67, 1),
      ['INSERT', 2, 'pond'],
      ['TEXT', 1, 'EOF'],
    );
    const shapes = await readShapes(path, 'water', 'polygons');
    expect([areas(shapes), shapes.polygons[0][0][0].length]).toEqual([areas({ polygons: POLYGONS.slice(0, 2) }), 2]);
    expect(shapes.warnings).toEqual([expect.stringMatching(/left out 1 INSERT/)]);
    await expectRefusal(readInput(path), /DXF gives only lines and polygons/);
    await expectRefusal(linesOf(fileWith(readFileSync(path).subarray(0, 200), 'a.dxf')), /a\.dxf: .*cut short/);
    await expectRefusal(linesOf(drawn(['LINE', 10, 'far'])), /the LINE at line 6 .*group 10 is not a number/);
    await expectRefusal(linesOf(fileWith('AC1032\0\0', 'a.dwg')), /Save it as an ASCII DXF/);
  });
});

test('GeoJSON that names WGS 84 is moved even among degrees, and one that names nothing is taken as it is', async (context) => {
  need(context, 'gdal');
  const line = [
    [-1.5, 53],
    [-1.4, 53.1],
  ];
  const survey = { bounds: [-2, 52, -1, 54], crs: crsFromText('EPSG:4277'), frame: { latitude: 53, west: -180 } };
  const placed = async (code) => {
    const shapes = await readShapes(JSON.parse(collection([feature('LineString', line)], code)), 'breaklines', 'lines');
    return (await locateShapes(shapes, survey)).lines[0];
  };
  expect(await placed()).toEqual(line);
  expect(farthest(await placed(4326), transformed(line, 'EPSG:4326', 'EPSG:4277'))).toBeLessThan(1e-7);
});
