// The exports for GIS and CAD, and exports in another CRS, as GDAL and GMT read them.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { crsFromText } from '../../src/crs/parse.ts';
import { wktOf } from '../../src/crs/to-wkt.ts';
import { exportSurface } from '../../src/index.ts';
import { cutAtAntimeridian } from '../../src/writers/contours/antimeridian.ts';
import { tilefit } from '../support/cli.js';
import { freshPath } from '../support/files.js';
import { gdalInfo, gdalPixels, pixelCentres, run } from '../support/gdal.js';
import { expectRefusal, featuresIn, largest, readInput, transformed } from '../support/gis.js';
import { gdalPython, need } from '../support/needs.js';
import { fitted, randomPlaces } from '../support/surface.js';

// A tilted hill on Britain's grid, which is on a datum of its own.
const [X, Y] = [430_000, 380_000];
const hill = (x, y) => 80 - ((x - X) ** 2 + 2 * (y - Y) ** 2) / 3000 + (x - X) / 20;
const FOOT = 1200 / 3937;
const IN_FEET = '+proj=utm +zone=30 +datum=WGS84 +units=us-ft';
const QUICK = { cell: 20, smoothing: 0.001 };
let store, surface;

beforeAll(async () => {
  const places = randomPlaces([X - 300, Y - 300, X + 300, Y + 300], 4000).filter(
    ([x, y]) => Math.hypot(x - X, y - Y) < 300,
  );
  const points = [...places.map((at) => [...at, hill(...at)]), [X + 1, Y + 1, 500]];
  ({ store, surface } = await fitted(points, { ...QUICK, crs: 'EPSG:27700+5701', clean: true }));
});

async function exported(name, options, from = store) {
  const path = freshPath(name);
  return { path, ...(await exportSurface(from, path, { workers: 1, ...options })) };
}

const python = (script, ...args) => JSON.parse(run(gdalPython(), ['-c', `import json, sys\n${script}`, ...args]));
const systemOf = (path) => run('gdalsrsinfo', ['-o', 'wkt2', path]);
const offSurface = (vertices, unit = 1) => largest(vertices.map(([x, y, z]) => surface.sample(x, y) - z * unit));

describe('contours', () => {
  const options = { interval: 2, resolution: 2 };

  test.for(['gpkg', 'dxf'])(
    'as .%s are those of the GeoJSON, in 3D, with every fifth a major one',
    async (extension, context) => {
      need(context, 'gdal');
      const [ours, plain] = [await exported(`a.${extension}`, options), await exported('a.geojson', options)];
      const expected = JSON.parse(readFileSync(plain.path, 'utf8')).features.map(
        ({ properties: { elevation }, geometry }) => {
          const major = elevation % 10 === 0;
          return {
            properties:
              extension === 'dxf' ? { Layer: major ? 'CONTOUR-MAJOR' : 'CONTOUR-MINOR' } : { elevation, major },
            geometry: { type: 'LineString', coordinates: geometry.coordinates.map((at) => [...at, elevation]) },
          };
        },
      );
      expect([ours.summary, expected.length > 30]).toEqual([plain.summary, true]);
      expect(featuresIn(ours.path)).toMatchObject(expected);
    },
  );

  test("as a GeoPackage pass GDAL's validator, have their CRS, and can be fitted again", async (context) => {
    need(context, 'gdal');
    const { path } = await exported('a.gpkg', options);
    run(gdalPython(), ['-m', 'osgeo_utils.samples.validate_gpkg', '--extra', '--warning-as-error', path]);
    expect(systemOf(path)).toMatch(/^\s*COMPOUNDCRS[^]*"EPSG",27700[^]*"EPSG",5701/);
    const { rows, crs } = await readInput(path);
    expect([crs.definition, offSurface(rows) < 0.05]).toEqual(['EPSG:27700+5701', true]);
    expect((await exportSurface(store, path, { workers: 1 })).bytes).toBeGreaterThan(0);
  });

  test('in WGS 84 are cut at the antimeridian', async () => {
    const cone = ([x, y]) => [x, y, 100 - 1000 * Math.hypot(x - 180, y + 17)];
    const fiji = await fitted(randomPlaces([179.9, -17.1, 180.1, -16.9], 2000).map(cone), {
      crs: 'EPSG:4326',
      cell: 0.01,
    });
    const { path } = await exported('a.geojson', { interval: 50, resolution: 0.002 }, fiji.store);
    const { features } = JSON.parse(readFileSync(path, 'utf8'));
    const { type, coordinates: halves } = features.find(({ properties }) => properties.elevation === 50).geometry;
    expect([type, halves.map((half) => [half[0][0], half.at(-1)[0]]).sort()]).toEqual([
      'MultiLineString',
      [
        [-180, -180],
        [180, 180],
      ],
    ]);
    expect(largest(halves.flat().map(([x, y]) => Math.hypot(180 - Math.abs(x), y + 17) - 0.05))).toBeLessThan(1e-3);
    expect(largest(features.flatMap(({ geometry }) => geometry.coordinates.flat(2)))).toBe(180);
    expect(
      cutAtAntimeridian([
        [179, 0],
        [182, 3],
        [183.1, 3],
      ]),
    ).toEqual([
      [
        [179, 0],
        [180, 1],
      ],
      [
        [-180, 1],
        [-178, 3],
        [-176.9, 3],
      ],
    ]);
    await expectRefusal(exported('a.xml', {}, fiji.store), /LandXML holds metres or feet.*--to-crs/, 'usage');
  });
});

const READ_LANDXML = `
import xml.etree.ElementTree as xml
root = xml.parse(sys.argv[1]).getroot()
every = lambda name: root.findall('.//{http://www.landxml.org/schema/LandXML-1.2}' + name)
numbers = lambda element: [float(word) for word in element.text.split()]
print(json.dumps({'points': {p.get('id'): numbers(p) for p in every('P')}, 'faces': [numbers(f) for f in every('F')],
  'unit': every('Units')[0][0].get('linearUnit'), 'name': every('Surface')[0].get('name'),
  'system': every('CoordinateSystem')[0].attrib}))`;

test('a LandXML mesh is one sheet of triangles on the surface, with the northing first', async (context) => {
  need(context, 'gdal');
  const { points, faces, ...rest } = python(
    READ_LANDXML,
    (await exported('a.xml', { resolution: 2, maxError: 0.1 })).path,
  );
  expect(rest).toMatchObject({ unit: 'meter', name: 'a', system: { epsgCode: '27700' } });
  const corners = faces.map((face) => face.map((id) => points[id]).map(([north, east, z]) => [east, north, z]));
  expect(offSurface(corners.flat())).toBeLessThan(1e-6);
  expect(offSurface(corners.map(([a, b, c]) => a.map((value, k) => (value + b[k] + c[k]) / 3)))).toBeLessThan(0.1);
  expect(corners.filter(([a, b, c]) => (b[0] - a[0]) * (c[1] - a[1]) <= (b[1] - a[1]) * (c[0] - a[0]))).toEqual([]);
  const edges = new Set(faces.flatMap((face) => face.map((id, i) => String([id, face[(i + 1) % 3]].sort()))));
  // Euler's formula for a disc, which nine patches make only if they share their vertices.
  expect(Object.keys(points).length - edges.size + faces.length).toBe(1);
});

describe('netCDF', () => {
  test.for([
    ['height', undefined, /COMPOUNDCRS[^]*"EPSG",27700[^]*"EPSG",5701/],
    ['slope', 'EPSG:4326', /^GEOGCRS[^]*"EPSG",4326/],
    ['height', IN_FEET, /"False easting",1640416\.66+7,\s+LENGTHUNIT\["US survey foot/],
  ])('of %s in %s is the GeoTIFF, to GDAL and to GMT', async ([layer, toCrs, system], context) => {
    need(context, 'gdal', 'gmt');
    const options = { layer, toCrs, resolution: { 'EPSG:4326': 2e-5, [IN_FEET]: 20 }[toCrs] ?? 5 };
    const [{ path, grid }, tiff] = [await exported('a.nc', options), await exported('a.tif', options)];
    const [ours, theirs] = [gdalInfo(path), gdalInfo(tiff.path)];
    expect([ours.size, ours.coordinateSystem.wkt]).toEqual([theirs.size, expect.stringMatching(system)]);
    expect(largest(ours.geoTransform.map((value, i) => value - theirs.geoTransform[i]))).toBeLessThan(
      1e-6 * grid.resolution,
    );
    const [pixels, expected] = [gdalPixels(path), gdalPixels(tiff.path)];
    expect(pixels.findIndex((value, i) => !Object.is(value, expected[i]))).toBe(-1);

    const gmt = (...args) => execFileSync('gmt', args, { cwd: dirname(path), maxBuffer: 2 ** 26 });
    const [west, east, south, north, low, high, , , ...size] = gmt('grdinfo', '-Cn', path)
      .toString()
      .split('\t')
      .map(Number);
    expect(largest([west, south, east, north].map((edge, i) => edge - grid.bounds[i]))).toBeLessThan(
      1e-3 * grid.resolution,
    );
    expect(size.slice(0, 3)).toEqual([grid.width, grid.height, 1]);
    const sorted = expected.filter(Number.isFinite).sort();
    expect([low, high].map(Math.fround)).toEqual([sorted[0], sorted.at(-1)]);
    const read = new Float32Array(new Uint8Array(gmt('grd2xyz', '-ZTLf', path)).buffer);
    expect([read.length, read.findIndex((value, i) => !Object.is(value, expected[i]))]).toEqual([expected.length, -1]);
  });

  test('keeps double precision, and needs no CRS', async (context) => {
    need(context, 'gdal');
    const gravity = await fitted(
      randomPlaces([0, 0, 100, 100], 200).map(([x, y]) => [x, y, 980_123 + x / 1000]),
      QUICK,
    );
    const { path } = await exported('a.nc', { resolution: 10, bounds: [20, 20, 80, 80] }, gravity.store);
    expect(Number(run('gdallocationinfo', ['-valonly', '-geoloc', path, '45', '45']))).toBeCloseTo(980_123.045, 6);
  });
});

test('a code that is spelled out as WKT puts places where PROJ does, with the code taken away', (context) => {
  need(context, 'gdal');
  const codes = [
    2056, 2154, 2193, 2263, 2964, 3031, 3035, 3078, 3375, 3395, 3413, 3857, 3994, 5070, 5514, 8441, 22275, 27200, 27572,
    28992, 29873, 31467, 32661, 32755,
  ];
  const texts = Object.fromEntries(
    codes.map((code) => [code, wktOf(crsFromText(`EPSG:${code}`), false).replace(/,AUTHORITY\[[^\]]*\]\]$/, ']')]),
  );
  const script = `
from osgeo import osr
far = {}
for code, text in json.loads(sys.argv[1]).items():
  theirs, ours = osr.SpatialReference(), osr.SpatialReference(text)
  theirs.ImportFromEPSG(int(code))
  area = theirs.GetAreaOfUse()
  degrees = theirs.CloneGeogCS()
  for each in (theirs, ours, degrees): each.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
  place = (area.west_lon_degree + 1, (area.south_lat_degree + area.north_lat_degree) / 2)
  a, b = (osr.CoordinateTransformation(degrees, each).TransformPoint(*place) for each in (theirs, ours))
  if not abs(a[0] - b[0]) + abs(a[1] - b[1]) < 0.01: far[code] = [a, b]
print(json.dumps(far))`;
  expect(python(script, JSON.stringify(texts))).toEqual({});
});

test('names that users wrote stay text in XML, DXF and SQL', async (context) => {
  need(context, 'gdal');
  const name = `a'); DROP TABLE contours; --<b c='&amp;'>\n0\nEOF é`;
  const wkt = run('gdalsrsinfo', ['-o', 'wkt_esri', '--single-line', 'EPSG:27700']).trim();
  const toCrs = wkt.replace('British_National_Grid', name).replace('400000', '400001');
  const file = `<a b='c'> & d`;
  const mesh = python(READ_LANDXML, (await exported(`${file}.xml`, { toCrs, resolution: 20 })).path);
  expect([mesh.name, mesh.system.name]).toEqual([file, name.replaceAll('\n', '?')]);
  for (const extension of ['gpkg', 'dxf']) {
    const { path, summary } = await exported(`${file}.${extension}`, { toCrs, resolution: 20 });
    expect(featuresIn(path)).toHaveLength(parseInt(summary));
    if (extension === 'gpkg') expect(systemOf(path)).toContain(`a'); DROP TABLE contours; --<b c='&amp;'>`);
  }
});

describe('--to-crs', () => {
  test.for([
    ['EPSG:32630', 7, 1],
    ['EPSG:4326', 1e-4, 1],
    [IN_FEET, 25, FOOT],
  ])('%s gives each pixel the height that the surface has at its place', async ([toCrs, resolution, unit], context) => {
    need(context, 'gdal');
    const { path, reprojection, warnings } = await exported('a.tif', { toCrs, resolution });
    expect([reprojection, warnings]).toEqual([expect.stringMatching(/by EPSG:1314 .*good to about 2 m/), []]);
    expect(run('gdalsrsinfo', ['-o', 'proj4', path])).toContain(
      run('gdalsrsinfo', ['-o', 'proj4', toCrs]).trim().replace(' +no_defs', ''),
    );
    const [x, y] = pixelCentres(gdalInfo(path));
    const places = transformed(
      [...x].map((east, i) => [east, y[i]]),
      toCrs,
      'EPSG:27700',
    );
    const [pixels, expected] = [gdalPixels(path), places.map((place) => surface.sample(...place))];
    expect(expected.filter(Number.isFinite).length).toBeGreaterThan(pixels.length / 2);
    expect(expected.filter((z, i) => Number.isNaN(z) !== Number.isNaN(pixels[i])).length).toBeLessThan(3);
    expect(largest(expected.map((z, i) => z - pixels[i] * unit || 0))).toBeLessThan(0.002);
  });

  test('turns slopes, aspects and curvature to the new grid', async (context) => {
    need(context, 'gdal');
    // Far from its meridian, this grid's north is some 14° from the old one's.
    const toCrs = '+proj=lcc +lat_1=53.3 +lat_0=53.3 +lon_0=16 +datum=WGS84 +units=ft';
    const [heights, ...layers] = await Promise.all(
      ['height', 'slope', 'aspect', 'curvature'].map(
        async (layer) => (await exported('a.tif', { toCrs, resolution: 20, layer })).path,
      ),
    );
    const [slope, aspect, curvature] = layers.map((path) => gdalPixels(path));
    const [theirSlope, theirAspect] = ['slope', 'aspect'].map((kind) => {
      run('gdaldem', [kind, '-q', heights, `${heights}.${kind}.tif`]);
      return gdalPixels(`${heights}.${kind}.tif`);
    });
    const inner = [...slope.keys()].filter((i) => theirSlope[i] > 3 && theirSlope[i] < 8);
    expect(inner.length).toBeGreaterThan(1000);
    expect(largest(inner.map((i) => slope[i] - theirSlope[i]))).toBeLessThan(0.05);
    expect(largest(inner.map((i) => ((aspect[i] - theirAspect[i] + 540) % 360) - 180))).toBeLessThan(0.5);
    expect(curvature[inner[inner.length >> 1]] / 0.3048).toBeCloseTo(6 / 3000, 4);
  });

  test('moves contours, meshes and rejected points, with their heights in the new unit', async (context) => {
    need(context, 'gdal');
    const back = (vertices) => transformed(vertices, IN_FEET, 'EPSG:27700');
    const lines = featuresIn((await exported('a.dxf', { toCrs: IN_FEET, interval: 10, resolution: 20 })).path);
    const vertices = lines.flatMap(({ geometry }) => geometry.coordinates.slice(1, -1));
    expect([offSurface(back(vertices), FOOT) < 0.02, largest(vertices.map(([, , z]) => z))]).toEqual([true, 260]);
    const { points, unit } = python(
      READ_LANDXML,
      (await exported('a.xml', { toCrs: IN_FEET, resolution: 20, maxError: 1 })).path,
    );
    const inner = back(Object.values(points).map(([north, east, z]) => [east, north, z])).filter(
      ([x, y]) => Math.hypot(x - X, y - Y) < 280,
    );
    expect([unit, offSurface(inner, FOOT) < 0.002]).toEqual(['USSurveyFoot', true]);
    const rejected = readFileSync((await exported('a.xyz', { toCrs: IN_FEET, layer: 'rejected' })).path, 'utf8');
    const [blunder] = back(
      rejected
        .trim()
        .split('\n')
        .map((row) => row.split(' ').map(Number)),
    ).filter(([, , z]) => z > 1000);
    expect(largest([blunder[0] - X - 1, blunder[1] - Y - 1, blunder[2] * FOOT - 500])).toBeLessThan(0.005);
  });

  test('is said on the command line, and refused where it cannot be done', async () => {
    const { stderr } = await tilefit([
      'export',
      store,
      freshPath('a.asc'),
      '--to-crs',
      'EPSG:29902',
      '--resolution',
      50,
      '--workers',
      1,
    ]);
    expect(stderr).toMatch(
      /\nwarning: .*no shift is known for TM65[^]*\nReprojected .* from EPSG:27700\+5701 to EPSG:29902\+5701, with no datum shift/,
    );
    await expectRefusal(exported('a.pmtiles', { toCrs: 'EPSG:32630' }), /--to-crs has no effect on map tiles/, 'usage');
    await expectRefusal(exported('a.tif', { toCrs: 'EPSG:32630+3855' }), /never moved to another datum/, 'usage');
    const local = await fitted(
      randomPlaces([0, 0, 100, 100], 50).map((place) => [...place, 1]),
      QUICK,
    );
    await expectRefusal(exported('a.tif', { toCrs: 'EPSG:32630' }, local.store), /has no CRS/, 'usage');
  });
});
