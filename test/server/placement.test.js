import { expect, test } from 'vitest';
import { placementOf } from '../../src/crs/placement.ts';
import { crsFromText } from '../../src/crs/parse.ts';
import { run } from '../support/gdal.js';
import { need } from '../support/needs.js';
import { gdalTransform } from '../support/tiles.js';

const around = ([x, y]) => [x - 100, y - 100, x + 100, y + 100];

function expectPlaced(definition, lonLats) {
  const places = gdalTransform('EPSG:4326', definition, lonLats);
  gdalTransform(definition, 'EPSG:4326', places).forEach(([lon, lat], i) => {
    const placement = placementOf(crsFromText(definition), around(places[i]));
    const [ownLon, ownLat] = placement.toLonLat(places[i]);
    expect(111_195 * Math.hypot((ownLon - lon) * Math.cos((lat * Math.PI) / 180), ownLat - lat)).toBeLessThan(2);
    expect(placement.fromLonLat([ownLon, ownLat])).toEqual(places[i].map((value) => expect.closeTo(value, 1)));
    expect(placement.warnings).toEqual([]);
  });
}

test.for([
  [27700, [-0.1, 51.5], [-4.2, 57.5], [-5, 50.2]],
  [2056, [8.5, 47.4], [6.2, 46.2], [10.3, 46.8]],
  [28992, [4.9, 52.4], [5.7, 50.9], [6.6, 53.2]],
  [31467, [9.2, 48.8], [8.7, 50.1], [10, 53.6], [7.9, 47.7]],
  [5514, [14.4, 50.1], [18.2, 49.8], [19.1, 48.7]],
  [5513, [14.4, 50.1]],
  [2154, [2.3, 48.9], [-4.5, 48.4], [9.2, 42.3]],
  [27572, [2.3, 46.9]],
  [31370, [4.4, 50.8]],
  [29903, [-6.3, 53.3]],
  [23700, [19, 47.5]],
  [2050, [23, -30]],
  [32632, [7.5, 49.6]],
  [32723, [-46.6, -23.5]],
  [2263, [-73.9, 40.7]],
  [2227, [-122.3, 37.8]],
  [2994, [-123.1, 44.1]],
  [26931, [-134.4, 58.3]],
  [3413, [-45, 72]],
])('EPSG:%i is placed within 2 m of GDAL', ([code, ...lonLats], context) => {
  need(context, 'gdal');
  expectPlaced(`EPSG:${code}`, lonLats);
});

test.for([
  ['wkt1', 27700, [-0.1, 51.5]],
  ['wkt2', 27700, [-0.1, 51.5]],
  ['wkt1', 2056, [8.5, 47.4]],
  ['wkt2', 2056, [8.5, 47.4]],
  ['wkt1', 2263, [-73.9, 40.7]],
  ['proj4', 2263, [-73.9, 40.7]],
])('as %s with no code of its own, EPSG:%i is too', ([form, code, lonLat], context) => {
  need(context, 'gdal');
  const text = run('gdalsrsinfo', ['--single-line', '-o', form, `EPSG:${code}`]).trim();
  expectPlaced(text.replace(/,(AUTHORITY|ID)\["EPSG","?\d+"?\]\]$/, ']'), [lonLat]);
});

test.each([
  ['+proj=tmerc +lon_0=9 +ellps=bessel', /datum shift of .* is unknown/],
  ['EPSG:26715', /is good to about \d+ m/],
  ['EPSG:29701', /cannot be placed on the globe/],
])('%s draws a warning', (definition, warning) => {
  expect(placementOf(crsFromText(definition), around([500_000, 4_500_000])).warnings).toEqual([
    expect.stringMatching(warning),
  ]);
});
