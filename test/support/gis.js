// GDAL as the other end of a GIS file, and as the truth for a reprojection.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect } from 'vitest';
import { accountFor } from '../../src/readers/account.ts';
import { openInputs } from '../../src/readers/open.ts';
import { readHere } from '../../src/readers/read-here.ts';
import { asText, fileWith, freshPath } from './files.js';
import { run } from './gdal.js';
import { sharedData } from './needs.js';

export const csvOf = (rows, header = 'x,y,z') =>
  fileWith([header, ...rows.map((row) => row.join()), ''].join('\n'), 'survey.csv');

/** Converts a file. A CSV's columns x and y, or its WKT, become the geometry. */
export function ogr(source, name, ...flags) {
  const path = name.includes('/') ? name : freshPath(name);
  const reading = [
    'X_POSSIBLE_NAMES=x',
    'Y_POSSIBLE_NAMES=y',
    'Z_POSSIBLE_NAMES=z',
    'AUTODETECT_TYPE=YES',
    'KEEP_GEOM_COLUMNS=NO',
  ];
  const options = source.endsWith('.csv') ? reading.flatMap((option) => ['-oo', option]) : [];
  run('ogr2ogr', ['-q', path, source, ...options, ...flags.map(String)]);
  return path;
}

export const featuresIn = (path) => JSON.parse(run('ogr2ogr', ['-f', 'GeoJSON', '/vsistdout/', path])).features;

/** Places in another CRS, each with the z that it had. */
export function transformed(places, from, to) {
  const input = asText(places.map(([x, y]) => [x, y]));
  const lines = run('gdaltransform', ['-s_srs', from, '-t_srs', to, '-output_xy'], input).trim().split('\n');
  return lines.map((line, i) => [...line.split(' ').map(Number), ...places[i].slice(2)]);
}

/** The points of a hold-out set's training part. */
export function realSurvey(name) {
  const text = gunzipSync(readFileSync(sharedData('holdout', `${name}.train.xyz.gz`))).toString();
  return text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number));
}

/** What a fit would read, and what it would say of it, with no store or workers. */
export async function readInput(given, options = {}) {
  const { inputs, warnings } = await openInputs(given, options, []);
  const rows = [];
  const counts = await readHere(inputs, options, undefined, ({ values }) => {
    for (let at = 0; at < values.length; at += 3) rows.push([...values.subarray(at, at + 3)]);
  });
  const account = accountFor(inputs, counts, undefined);
  const [{ crs, reading }] = inputs;
  const said = [...warnings, ...inputs.flatMap((input) => input.warnings), ...account.warnings];
  return { rows, skipped: account.points.skipped, crs, z: reading?.columns.z.name, warnings: said };
}

export const expectRefusal = (promise, message, code = 'input') =>
  expect(promise).rejects.toMatchObject({ code, message: expect.stringMatching(message) });

export const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
export const farthest = (ours, theirs) =>
  largest(ours.map(([x, y], i) => Math.hypot(x - theirs[i][0], y - theirs[i][1])));
