// Small sound files of each GIS and CAD format, for the fuzz to damage.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  collection,
  dxfText,
  feature,
  geoParquetFile,
  plyFile,
  wkbPoint,
  workbookParts,
  zipFile,
} from './gis-files.js';

const SQLITE_PAGE = 4096;

const DRAWING = [
  ['LWPOLYLINE', 8, 'a', 70, 1, 38, 3, 10, 0, 20, 0, 42, 0.5, 10, 9, 20, 0, 10, 9, 20, 8, 230, -1],
  ['POLYLINE', 70, 8],
  ...[1, 2].map((at) => ['VERTEX', 10, at, 20, at, 30, at]),
  ['SEQEND'],
  ['ARC', 10, 5, 20, 6, 40, 10, 50, 300, 51, 80],
  ['ELLIPSE', 10, 5, 20, 6, 11, 8, 21, 6, 40, 0.4, 41, 1, 42, 4],
  ['SPLINE', 71, 1, 40, 0, 40, 0, 40, 1, 40, 1, 10, 0, 20, 0, 10, 5, 20, 5],
  [
    'HATCH',
    91,
    2,
    92,
    1,
    93,
    1,
    72,
    2,
    10,
    0,
    20,
    0,
    40,
    9,
    50,
    0,
    51,
    360,
    73,
    1,
    92,
    2,
    93,
    2,
    10,
    0,
    20,
    0,
    42,
    1,
    10,
    1,
    20,
    1,
  ],
];

/** The samples that give `points` and those that give `shapes`, by the name of their target. `folder` is for scratch. */
export function gisSamples(points, folder) {
  const lines = [
    feature('LineString', points, { elev: 1.5 }),
    feature('MultiLineString', [points.slice(0, 3), points.slice(3, 9)], { elev: 2 }),
  ];
  const areas = [
    feature(
      'Polygon',
      [
        [...points.slice(0, 4), points[0]],
        [...points.slice(4, 7), points[4]],
      ],
      { elev: 3 },
    ),
  ];
  const spots = points.map(([x, y, elev]) => feature('Point', [x, y], { elev, name: 'é' }));
  const grid = `ncols 6\nnrows 5\nxllcorner 4e5\nyllcorner 55e5\ncellsize 2\nNODATA_value -9\n${points.map(([, , z]) => z).join(' ')}\n`;
  const parts = workbookParts({ a: [['Title'], ['x', 'y', 'z'], ...points] });
  const crs = {
    type: 'CompoundCRS',
    components: [{ id: { authority: 'EPSG', code: 32632 } }, { type: 'VerticalCRS' }],
  };
  const whole = (...contents) => contents.map((content) => ({ bytes: Buffer.from(content) }));
  const samples = {
    hasGdal: spawnSync('ogr2ogr', ['--version']).status === 0,
    points: {
      geojson: whole(collection([...spots, ...lines], 32632), spots.map((spot) => JSON.stringify(spot)).join('\n')),
      geoparquet: whole(
        geoParquetFile(points.map(wkbPoint), { a: points.map(String) }, { crs }, { codec: 'UNCOMPRESSED' }),
      ),
      // A zip's checksums would hide its members' parsers.
      xlsx: [...whole(zipFile(parts)), { files: parts, pack: zipFile }],
      ply: whole(plyFile(points)),
      grid: whole(grid),
    },
    shapes: { dxf: [{ files: { '.dxf': dxfText(DRAWING) } }], shapes: whole(collection([...lines, ...areas], 32632)) },
  };
  if (!samples.hasGdal) return samples;

  let count = 0;
  /** `endings` are those of the files that the tool writes. */
  const made = (content, endings, argsFor) => {
    const [source, target] = [join(folder, 'source'), join(folder, `made-${count++}`)];
    writeFileSync(source, content);
    const [tool, ...args] = argsFor(source, target + endings[0]);
    execFileSync(tool, args);
    return Object.fromEntries(endings.map((ending) => [ending, readFileSync(target + ending)]));
  };
  const layer = (features, endings, ...flags) =>
    made(collection(features, 32632), endings, (source, target) => ['ogr2ogr', target, source, ...flags]);
  const shapefile = (features) => ({ files: layer(features, ['.shp', '.shx', '.dbf', '.prj']) });
  const packaged = (features) => {
    const bytes = layer(features, ['.gpkg'], '-lco', 'SPATIAL_INDEX=NO')['.gpkg'];
    // A page has its header at its start, and its rows at its end.
    const starts = Array.from({ length: bytes.length / SQLITE_PAGE }, (_, page) => page * SQLITE_PAGE);
    return {
      bytes,
      zones: starts.flatMap((start) => [
        [start, start + 120],
        [start + SQLITE_PAGE - 900, start + SQLITE_PAGE],
      ]),
    };
  };
  const tiff = (flags) => ({
    files: made(grid, ['.tif'], (source, target) => [
      'gdal_translate',
      '-q',
      '-a_srs',
      'EPSG:32632',
      ...flags.split(' '),
      source,
      target,
    ]),
  });
  const zipped = (files) =>
    zipFile(Object.fromEntries(Object.entries(files).map(([ending, bytes]) => [`a${ending}`, bytes])));
  const shapefiles = [spots, lines].map(shapefile);
  Object.assign(samples.points, {
    geopackage: [packaged([...Array(4).fill(spots).flat(), feature('LineString', Array(8).fill(points).flat())])],
    shapefile: shapefiles,
    zip: [...whole(zipped(shapefiles[0].files)), { ...shapefiles[1], pack: zipped }],
    geotiff: [
      '-co COMPRESS=LZW',
      '-co COMPRESS=DEFLATE -co PREDICTOR=3 -co TILED=YES -co BIGTIFF=YES',
      '-ot Int16',
    ].map(tiff),
  });
  samples.shapes.shapes.push(shapefile(areas), packaged([...lines, ...areas]));
  return samples;
}
