import { expect, test } from 'vitest';
import { hashOfPlace } from '../../dist/geometry/hash.js';
import { sharedWindow } from '../../dist/kernels/window.js';
import { BLOCK_LENGTH } from '../../dist/spline/nodes.js';
import { seededRandom } from '../../scripts/survey.mjs';
import { binMeans, cellCubic, grainMetric } from '../reference/cubic.js';
import { averagedSpline } from '../reference/extension.js';
import { evaluate, halfOf, pageOf } from '../support/spline.js';

const GRID = { cell: 1 };
const scalesOf = (points) => ({ centre: 0, step: 2 ** -36, mostWeight: points[0].length > 4 ? 4 : 0 });
const NO_LEVEL_ABOVE = { subtractFrom: () => {} };
const weighted = (points) => points.map((point, i) => [...point, 1 + (i % 3), 4 / 2 ** (i % 5)]);
const SETTINGS = { smoothing: 0.06, minPoints: 2, zUnit: 2 ** -10, grain: 0, usualWeight: 1 };
const TILE = { level: 0, cells: 16, column: -1, row: 2 };
const window = sharedWindow();

function scatter(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => [-21 + 26 * random(), 27 + 26 * random(), 2 * random() - 1]);
}

const sourceOf = (points) => (_, visit) =>
  visit({ values: Float64Array.from(points.flat()), stride: points[0].length });
const byPlace = (a, b) => Math.floor(4 * a[0]) - Math.floor(4 * b[0]) || a[1] - b[1];

function kernelMeans(points) {
  const means = [];
  window.bin(GRID, TILE, scalesOf(points), sourceOf(points), ({ values, stride }) => {
    for (let at = 0; at < values.length; at += stride) means.push([...values.subarray(at, at + stride)]);
  });
  return means.sort(byPlace);
}

test.each([
  ['sparse points', scatter(300, 1)],
  ['one point a bin, and a pile that fills the lists', [...scatter(10_000, 5), ...new Array(60_000).fill([-1, 47, 0])]],
  ['more points than the window can list', scatter(60_000, 2)],
  ['points that stand for several', scatter(5000, 3).map((point, i) => [...point, 1 + (i % 9) * 1000])],
  ['weighted points', weighted(scatter(60_000, 4))],
])('bin means match the plain ones for %s, in any order', (_, points) => {
  const expected = binMeans(points.filter(([x, y]) => x >= -16 && x < 0 && y >= 32 && y < 48)).sort(byPlace);
  const means = kernelMeans(points);
  expect(means).toHaveLength(expected.length);
  expect(
    Math.max(...means.flatMap((mean, i) => mean.map((value, k) => Math.abs(value - expected[i][k])))),
  ).toBeLessThan(1e-7);
  expect(kernelMeans(points.toReversed())).toEqual(means);
});

/** A level above whose nodes have slopes that are powers of two, which binary16 holds exactly. */
const exponentsAt = (i, j) => [0, 1].map((axis) => Math.floor(8 * hashOfPlace(i, j, axis)) - 4);
const slopeAt = (i, j) =>
  exponentsAt(i, j).map((exponent, axis) => (axis === 1 && j % 5 === 0 ? -1 : 1) * 2 ** exponent);
function blockAbove(column, row) {
  const halves = new Uint16Array(BLOCK_LENGTH).fill(0x3c00);
  for (let node = 0; node < 17 * 17; node++) {
    const slope = slopeAt(16 * column + (node % 17), 16 * row + Math.floor(node / 17));
    halves.set(slope.map(halfOf), 5 * node + 1);
  }
  return new Uint8Array(halves.buffer);
}

test.each([
  { count: 150, minPoints: 3 },
  { count: 1500, smoothing: 0.5 },
  { count: 20_000, smoothing: 0.01 },
  { count: 1500, zUnit: 2 ** 13 },
  { count: 1500, grain: 0.6 },
  { count: 3000, grain: 0.6, usualWeight: 1.5 },
])("the fitted spline is the paper's averaged operator on the plain cubics: %o", ({ count, ...changes }) => {
  const points = changes.usualWeight ? weighted(scatter(count, count)) : scatter(count, count);
  const settings = { ...SETTINGS, scales: scalesOf(points), ...changes };
  window.fit(GRID, TILE, sourceOf(points), settings, { ...NO_LEVEL_ABOVE, block: blockAbove });
  const page = pageOf(window.block(0, 0), settings.zUnit);
  const bins = binMeans(points);
  const random = seededRandom(9);
  let largest = 0;
  for (const [column, row] of [
    [0, 0],
    [15, 15],
    [0, 15],
    [6, 9],
    [11, 2],
    [15, 4],
  ]) {
    const [west, south] = [column - 16 - 1, row + 32 - 1];
    const expected = averagedSpline((i, j) => {
      const cubic = cellCubic(
        bins,
        west + i,
        south + j,
        settings,
        grainMetric(slopeAt, west + i, south + j, settings.grain),
      );
      return (x, y) => cubic(west + x, south + y);
    });
    for (let i = 0; i < 40; i++) {
      const [u, v] = [random(), random()];
      const [value] = evaluate(page, column + u, row + v);
      // The difference is the rounding to binary16.
      expect(Math.abs(value - expected(1 + u, 1 + v))).toBeLessThan(7e-4);
      largest = Math.max(largest, Math.abs(value));
    }
  }
  expect(largest).toBeGreaterThan(0.15);
});

test('a block that no fit reaches is absent', () => {
  const points = [
    [-15.5, 32.5, 1],
    [-15.2, 32.7, 1],
  ];
  const tile = { level: 0, cells: 32, column: -1, row: 1 };
  window.fit(GRID, tile, sourceOf(points), { ...SETTINGS, scales: scalesOf(points) }, NO_LEVEL_ABOVE);
  const present = [
    [0, 0],
    [1, 0],
    [0, 1],
    [1, 1],
  ].map((block) => window.block(...block) !== undefined);
  expect(present).toEqual([true, true, false, false]);
});
