import { readFileSync } from 'node:fs';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { exportSurface, fit } from '../../src/index.ts';
import { surveyPoints } from '../../scripts/survey.mjs';
import { tilefit } from '../support/cli.js';
import { asText, fileWith, freshPath } from '../support/files.js';
import { need, sharedData } from '../support/needs.js';
import { batchOf, fingerprint } from '../support/surface.js';

const POINTS = [...surveyPoints({ count: 400 })];
const QUICK = { smoothing: 0.1, workers: 1 };

async function fitFile(content, options, name) {
  const store = freshPath();
  const info = await fit(fileWith(content, name), store, { ...QUICK, ...options });
  return { ...info, store, bits: await fingerprint(store) };
}

let cleanFit;
const clean = () => (cleanFit ??= fitFile(asText(POINTS)));

test('a likely sentinel draws a warning, and --nodata leaves it out', async () => {
  const text = asText([...POINTS, [400_003, 5_500_003, -9999], [400_004, 5_500_004, -9999]]);
  expect((await fitFile(text)).warnings).toEqual([expect.stringMatching(/exactly -9999.*--nodata=-9999/)]);
  expect(await fitFile(text, { nodata: -9999 })).toMatchObject({
    bits: (await clean()).bits,
    points: { skipped: { nodata: 2 } },
    warnings: [],
  });
});

test('--z-scale turns depths into heights, on the command line too', async () => {
  const store = freshPath();
  const depths = fileWith(asText([...POINTS.map(([x, y, z]) => [x, y, -2 * z]), [400_003, 5_500_003, -1]]));
  await tilefit(['fit', depths, '-o', store, '--smoothing', 0.1, '--z-scale', -0.5, '--nodata', '-1,99']);
  expect(await fingerprint(store)).toBe((await clean()).bits);
});

test("--z-scale drops a file's vertical CRS, which no longer holds", async (context) => {
  need(context, 'data');
  const info = await fit(sharedData('lidar/pdal_1.2-with-color.copc.laz'), freshPath(), { ...QUICK, zScale: 0.3048 });
  expect([info.crs, info.zRange[0]]).toEqual(['EPSG:2991', expect.closeTo(124.12, 2)]);
});

test('a footer is counted, and is no fault', async () => {
  const info = await fitFile(`${asText(POINTS)}\n-----\nTotal 1 2\nEnd of survey, 400 points\n`);
  expect(info).toMatchObject({ bits: (await clean()).bits, points: { skipped: { footer: 3 } }, warnings: [] });
});

describe('a stray point', () => {
  const text = asText([[0, 0, 0], ...POINTS, [0, 0, 1]]);

  test('is named, and changes neither the surface nor its export', async () => {
    const info = await fitFile(text, {}, 'fixes.xyz');
    const { bits, bounds, cell, store } = await clean();
    expect(info).toMatchObject({ bits, bounds, cell, points: { read: 402, used: 400, skipped: { stray: 2 } } });
    expect(info.warnings).toEqual([
      expect.stringMatching(/2 stray points .*: 0 0 [01] in .*fixes\.xyz.*--keep-strays/),
    ]);
    const [ours, theirs] = [freshPath('a.tif'), freshPath('b.tif')];
    await Promise.all([exportSurface(info.store, ours), exportSurface(store, theirs)]);
    expect(readFileSync(ours).equals(readFileSync(theirs))).toBe(true);
  });

  test('is kept on request, and a small island is none', async () => {
    expect((await fit(fileWith(text), freshPath(), { ...QUICK, keepStrays: true })).bounds[0]).toBe(0);
    const island = POINTS.slice(0, 30).map(([x, y, z]) => [x + 1e5, y, z]);
    expect((await fit([batchOf([...POINTS, ...island])], freshPath(), QUICK)).points.skipped).toEqual({});
  });

  test('is what the first line of the glacier is', async (context) => {
    need(context, 'data');
    const { points, warnings } = await fit(sharedData('franke/vol87.dat'), freshPath(), { ...QUICK, cell: 1 });
    expect([points.used, warnings]).toEqual([8345, [expect.stringContaining('3 8345 16')]]);
  });
});

describe('Parquet', () => {
  const { x, y, z } = batchOf(POINTS);
  const parquet = (columnData, more) => new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 64, ...more }));
  const file = parquet([
    { name: 'id', type: 'INT64', data: [...x, 0].map((_, i) => BigInt(i)) },
    { name: 'Elevation', type: 'DOUBLE', data: [...z, null] },
    { name: 'note', type: 'STRING', data: [...x, 0].map(String) },
    { name: 'Northing', type: 'DOUBLE', data: [...y, 5_500_001] },
    { name: 'Easting', type: 'DOUBLE', data: [...x, 400_001] },
  ]);

  test('is read by its names and row groups, and a null is no height', async () => {
    expect(await fitFile(file, {}, 'points.parquet')).toMatchObject({
      bits: (await clean()).bits,
      points: { skipped: { missing: 1 } },
    });
    expect((await fitFile(file, { columns: ['easting', 'northing', 'id'] })).zRange).toEqual([0, 400]);
  });

  test.each([
    ['a column of text', file, { columns: [5, 4, 'note'] }, /"note" does not hold numbers/],
    [
      'no telling names',
      parquet([...'abcd'].map((name) => ({ name, data: x }))),
      {},
      /--columns X,Y,Z[^]*a {2}b {2}c {2}d$/,
    ],
    ['no end', file.subarray(0, -20), {}, /Parquet footer cannot be read/],
    ['a broken page', Buffer.from(file).fill(0xff, 4, 2500), {}, /row group at row \d+ cannot be read/],
  ])('with %s is refused by name', async (_, bytes, options, message) => {
    const fitting = fitFile(bytes, options, 'odd.parquet');
    await expect(fitting).rejects.toMatchObject({ code: 'input', message: expect.stringMatching(message) });
    await expect(fitting).rejects.toThrow(/odd\.parquet: /);
  });
});
