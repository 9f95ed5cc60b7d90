import { existsSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { fit, openSurface } from '../../src/index.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { MAIN, start, startNode, tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath } from '../support/files.js';
import { randomPlaces } from '../support/surface.js';

const input = fileWith(asText(surveyPoints({ count: 5000 })));
const store = freshPath();
let fitting;

beforeAll(async () => {
  fitting = await startNode([MAIN, 'fit', input, '-o', store, '--crs', 'epsg:32632']).ended;
});

test('fit reports on stderr in plain lines, and ends with a summary', () => {
  expect(fitting).toMatchObject({ code: 0, stdout: '' });
  expect(fitting.stderr).toMatch(
    /^Reading +100%.*\n(.*\n)*Assessing +100%.*\nFitted .*\n +points +5,000 used of 5,000 read\n/m,
  );
  expect(fitting.stderr).not.toContain('\r');
});

test('info describes the store, also as JSON', async () => {
  expect((await tilefit(['info', store])).stdout).toMatch(/complete\n(.*\n)* +crs +EPSG:32632/);
  expect(JSON.parse((await tilefit(['info', store, '--json'])).stdout)).toMatchObject({
    complete: true,
    points: { read: 5000, used: 5000, skipped: {} },
    bounds: [400_000, 5_500_000, 400_045, 5_500_045].map((edge) => expect.closeTo(edge, 0)),
    zRange: [expect.any(Number), expect.any(Number)],
    crs: 'EPSG:32632',
    method: 'pyramid',
    cell: expect.any(Number),
  });
});

test('sample streams queries in their order, to the bit, with NaN off the surface', async () => {
  const surface = await openSurface(store);
  const places = [[0, 0], ...randomPlaces(surface.info.bounds, 250_000)];
  const { stdout } = await tilefit(['sample', store, '--gradient'], asText(places.map((place) => [...place, 'more'])));
  expect(stdout.startsWith('0 0 NaN NaN NaN\n')).toBe(true);
  expect(stdout === asText(places.map((at) => [...at, surface.sample(...at), ...surface.gradient(...at)]))).toBe(true);
});

test('sample finds x and y by name, and stops at a row that it cannot read', async () => {
  const z = (await openSurface(store)).sample(400_010, 5_500_020);
  const queries = 'id,northing,easting\n1,5500020,400010\n2,,400010\n';
  expect((await tilefit(['sample', store, fileWith(queries)])).stdout).toBe(`400010 5500020 ${z}\n400010 NaN NaN\n`);
  expect(await tilefit(['sample', store, '-'], '1 2\n3 4\n5 six\n')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/standard input, line 3: "six" is not a number/),
  });
  expect(await tilefit(['sample', store])).toMatchObject({ code: 0, stdout: '' });
});

test('sample ends quietly when its reader leaves', async () => {
  const { child, ended } = start(['sample', store, fileWith('400010 5500020\n'.repeat(200_000))]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test.each([
  [2, /required option '-o/, ['fit', input]],
  [2, /unknown option '--cel'/, ['fit', input, '-o', 'NEW', '--cel', 1]],
  [2, /--cell must be a positive number, not "1m"/, ['fit', input, '-o', 'NEW', '--cell', '1m']],
  [2, /--cell 1e-7 is far finer.*about [\d.]+ [TPE]B/, ['fit', input, '-o', 'NEW', '--cell', '1e-7']],
  [2, /--classes has no effect/, ['fit', input, '-o', 'NEW', '--classes', 2]],
  [2, /--crs "EPSG:99999" is not a CRS/, ['fit', input, '-o', 'NEW', '--crs', 'EPSG:99999']],
  [2, /--memory is too small.*at least \d+MB/, ['fit', input, '-o', 'NEW', '--memory', '10MB']],
  [2, /is given twice/, ['fit', input, input, '-o', 'NEW']],
  [1, /nowhere\.xyz: no such file/, ['fit', 'nowhere.xyz', '-o', 'NEW']],
  [1, /empty\.csv: there are no points, as the input is empty/, ['fit', fileWith('', 'empty.csv'), '-o', 'NEW']],
  [1, /standard input: there are no points/, ['fit', '-', '-o', 'NEW']],
  [1, /no such folder/, ['info', 'NEW']],
  [1, /queries\.txt: no such file/, ['sample', store, 'queries.txt']],
  [2, /the extension chooses the format/, ['export', store, 'NEW']],
  [2, /gives [\d,]+ x [\d,]+ pixels, which is too many/, ['export', store, 'NEW.tif', '--resolution', '0.00001']],
  [2, /--interval has no effect/, ['export', store, 'NEW.tif', '--interval', 1]],
  [2, /\.png cannot hold --layer slope/, ['export', store, 'NEW.png', '--layer', 'slope']],
  [1, /are not the longitudes and latitudes that EPSG:4326 needs/, ['fit', input, '-o', 'NEW', '--crs', 'EPSG:4326']],
  [2, /--bounds .* misses the surface/, ['export', store, 'NEW.tif', '--bounds', '-10,-10,0,0']],
  [1, /the folder .* does not exist/, ['export', store, 'NEW/dem.tif']],
])('exit code %i with %s, leaving nothing behind', async (code, message, args) => {
  const path = freshPath();
  const result = await tilefit(args.map((arg) => String(arg).replace('NEW', path)));
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringMatching(message) });
  expect([path, `${path}.tif`].filter(existsSync)).toEqual([]);
});

test('the library checks its options and batches as the command line does', async () => {
  await expect(fit(input, freshPath(), { cel: 1 })).rejects.toMatchObject({ code: 'usage', name: 'TilefitError' });
  await expect(fit([{ x: [1], y: [1, 2], z: [1] }], freshPath())).rejects.toThrow(/batch 1 must have arrays/);
  const { points } = await fit([{ x: [1, 2, 3], y: [1, 2, 3], z: [1, null, Infinity] }], freshPath());
  expect(points).toEqual({ read: 3, used: 1, skipped: { missing: 1, outOfRange: 1 } });
});

test("fit --help leads with examples, and has the methods' flags last", async () => {
  const { stdout } = await tilefit(['fit', '--help']);
  expect(stdout).toMatch(
    /^Examples:.*\nOutput:.*--export.*\nReading.*--crs.*\nShaping.*--water.*\nRunning.*--memory.*\nMethods.*--kappa/s,
  );
});
