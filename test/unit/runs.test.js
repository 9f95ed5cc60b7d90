import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PointSample } from '../../src/core/sample.ts';
import { distancesAmong } from '../../src/spatial/disc.ts';
import { writeRun } from '../../src/store/run.ts';
import { withSpill, writeCatalogue } from '../../src/store/spill.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { freshPath, sizeOf } from '../support/files.js';
import { pointsFrom } from '../support/points.js';
import { withWorkspace } from '../../src/wasm/workspace.ts';

const random = seededRandom(9);
const decimal = (low, span, digits) => Number((low + span * random()).toFixed(digits));
const sorted = (rows) => rows.map(String).sort();
const LAS = [
  [0.01, 400_000.123, 1],
  [0.01, 5e6, 1],
  [0.001, -7.7, 1],
];

async function spilled(parts, codec) {
  const folder = freshPath();
  mkdirSync(folder);
  const runs = [];
  for (const [i, rows] of parts.entries())
    runs.push(
      await withWorkspace((workspace) =>
        writeRun(workspace, { folder, drafts: folder, name: `${i}`, isSampled: true, codec }, pointsFrom(rows)),
      ),
    );
  await writeCatalogue(folder, folder, runs);
  return folder;
}

test.each([
  ['millimetres', 12, () => [decimal(5e5, 900, 3), decimal(5.2e6, 900, 3), decimal(-50, 100, 2)]],
  ['a rare longer decimal', 12, (i) => [decimal(0, 900, 1), decimal(0, 900, 0), decimal(0, 9, i === 77_776 ? 6 : 1)]],
  ["a lidar file's steps", 12, () => LAS.map(([step, offset]) => Math.floor(1e5 * random()) * step + offset), LAS],
  [
    'a tight cluster and a pile',
    12,
    (i) => (i % 3 ? [decimal(3, i % 50 ? 0.1 : 900, 5), decimal(3, 0.1, 5), i] : [1, 1, i]),
  ],
  ['a line', 12, (i) => [7, i, 0]],
  ['one full double', 24, (i) => [decimal(0, 900, 1), i === 77_776 ? Math.PI : 1, 0]],
  ['decimals too far apart', 24, () => [decimal(0, 9e6, 3), decimal(0, 900, 3), 0]],
  ['weights', 40, () => [decimal(0, 900, 3), decimal(0, 900, 3), random(), 1, random()]],
])('a run of %s gives back exactly its points, in about %i bytes each', async (_, bytes, rowOf, codec) => {
  const rows = Array.from({ length: 77_777 }, (_, i) => rowOf(i));
  const folder = await spilled([rows], codec);
  expect(sizeOf(folder) / rows.length / bytes).toSatisfy((share) => share > 1 && share < 1.3);
  const [x, y] = rows[5];
  const isNear = (row) => Math.abs(row[0] - x) <= 40 && Math.abs(row[1] - y) <= 40;
  const read = (bounds) =>
    withSpill(folder, (spill) => {
      const found = [];
      spill.points(bounds, ({ values, stride }) => {
        for (let at = 0; at < values.length; at += stride) found.push([...values.subarray(at, at + stride)]);
      });
      return found;
    });
  expect(sorted(read([-1e9, -1e9, 1e9, 1e9])).join(' ')).toBe(sorted(rows).join(' '));
  expect(sorted(read([x - 40, y - 40, x + 40, y + 40]).filter(isNear)).join(' ')).toBe(
    sorted(rows.filter(isNear)).join(' '),
  );
});

test.each([
  ['distinct points', 60_000, 1],
  ['few points', 500, 1],
  ['points repeated 20 times', 10_000, 20],
  ['a few points repeated very often', 3, 40_000],
])("the runs' sample is the plain sample of %s", async (_, count, repeats) => {
  const distinct = Array.from({ length: count }, () => [random(), random(), random()]);
  const rows = Array.from({ length: count * repeats }, (_, i) => distinct[Math.floor(i / repeats)]);
  const plain = new PointSample();
  plain.add(pointsFrom(distinct));
  const folder = await spilled([rows.slice(0, rows.length / 4), rows.slice(rows.length / 4)]);
  const { points, share } = withSpill(folder, (spill) => spill.sampleOf(spill.runs));
  expect([points.values.join(), share]).toEqual([plain.points.values.join(), plain.share]);
});

test('the distance to the nth nearest point is that of a plain sort', () => {
  const rows = Array.from({ length: 500 }, () => [decimal(0, 9, 1), decimal(0, 9, 1), 0]);
  const distances = rows.map(([x, y]) => Math.sqrt((x - 3) ** 2 + (y - 4.1) ** 2)).sort((a, b) => a - b);
  const distanceTo = distancesAmong(pointsFrom(rows), 500);
  expect([1, 13, 500].map((nth) => distanceTo(3, 4.1, nth))).toEqual([0, 12, 499].map((i) => distances[i]));
});
