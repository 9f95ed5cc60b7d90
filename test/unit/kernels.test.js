import { expect, test } from 'vitest';
import { hashOfPlace } from '../../src/core/hash.ts';
import { decodeBlock } from '../../src/wasm/pages/blocks.ts';
import { FIT_HALO, TileWindow } from '../../src/wasm/window/window.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { readBlock, writeBlock } from '../reference/coded-block.js';
import { binMeans, cellCubic, shapeOf } from '../reference/cubic.js';
import { averagedSpline } from '../reference/extension.js';
import { evaluate, pageOf } from '../support/spline.js';
import { pointsFrom, sinkInto } from '../support/points.js';
import { withWorkspace } from '../../src/wasm/workspace.ts';

const GRID = { cell: 1 };
const scalesOf = (points) => ({ centre: 0, step: 2 ** -36, mostWeight: points[0].length > 4 ? 4 : 0 });
const NO_LEVEL_ABOVE = { evaluate: (_, heights) => heights.fill(0) };
const weighted = (points) => points.map((point, i) => [...point, 1 + (i % 3), 4 / 2 ** (i % 5)]);
const SETTINGS = {
  smoothing: 0.06,
  minPoints: 2,
  zUnit: 2 ** -10,
  anisotropy: 0,
  usualWeight: 1,
  tolerance: 0,
  largestStep: 0,
};
const TILE = { level: 0, cells: 16, column: -1, row: 2 };
const fitWindow = (tile, points, settings, coarser) =>
  withWorkspace((workspace) =>
    new TileWindow(workspace, GRID, tile, FIT_HALO, settings.scales).fit(sourceOf(points), settings, coarser),
  );

function scatter(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => [-21 + 26 * random(), 27 + 26 * random(), 2 * random() - 1]);
}

const sourceOf = (points) => (_, visit) => visit(pointsFrom(points));
const byPlace = (a, b) => Math.floor(4 * a[0]) - Math.floor(4 * b[0]) || a[1] - b[1];

function kernelMeans(points) {
  const means = [];
  const { add } = sinkInto(means, Math.max(points[0].length, 4));
  withWorkspace((workspace) => new TileWindow(workspace, GRID, TILE, 0, scalesOf(points)).bin(sourceOf(points), add));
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

/** A level above whose nodes have slopes that are powers of two. */
const exponentsAt = (i, j) => [0, 1].map((axis) => Math.floor(8 * hashOfPlace(i, j, axis)) - 4);
const slopeAt = (i, j) =>
  exponentsAt(i, j).map((exponent, axis) => (axis === 1 && j % 5 === 0 ? -1 : 1) * 2 ** exponent);
const blockAbove = (column, row) =>
  writeBlock((i, j, plane) => slopeAt(16 * column + i, 16 * row + j)[plane - 1] ?? 1, -5, 1);

test.each([
  { count: 150, minPoints: 3 },
  { count: 1500, smoothing: 0.5 },
  { count: 20_000, smoothing: 0.01 },
  { count: 1500, zUnit: 2 ** 13 },
  { count: 1500, anisotropy: 0.82 },
  { count: 3000, anisotropy: 0.6, usualWeight: 1.5 },
])("the fitted spline is the paper's averaged operator on the plain cubics: %o", ({ count, ...changes }) => {
  const points = changes.usualWeight ? weighted(scatter(count, count)) : scatter(count, count);
  const settings = { ...SETTINGS, scales: scalesOf(points), ...changes };
  const [{ record }] = fitWindow(TILE, points, settings, { ...NO_LEVEL_ABOVE, block: blockAbove });
  const page = pageOf(record, settings.zUnit, 'golomb');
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
        shapeOf(slopeAt, west + i, south + j, settings.anisotropy, 1),
      );
      return (x, y) => cubic(west + x, south + y);
    });
    for (let i = 0; i < 40; i++) {
      const [u, v] = [random(), random()];
      const [value] = evaluate(page, column + u, row + v);
      // The difference is the rounding of places, and with the largest unit, the finest step.
      expect(Math.abs(value - expected(1 + u, 1 + v))).toBeLessThan(Math.max(3e-4, 2 ** -23 * settings.zUnit));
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
  const blocks = fitWindow(tile, points, { ...SETTINGS, scales: scalesOf(points) }, NO_LEVEL_ABOVE);
  expect(blocks.map(({ column, row }) => [column, row])).toEqual([
    [-2, 2],
    [-1, 2],
  ]);
});

/** Fits the four blocks around (-16, 48), under levels whose local noise `noiseAt` gives by block. */
function fitFour(points, changes, noiseAt = () => 1) {
  const settings = { ...SETTINGS, zUnit: 1, scales: scalesOf(points), ...changes };
  const above = { ...NO_LEVEL_ABOVE, block: (column, row) => writeBlock(() => 1, -1, noiseAt(column, row)) };
  return [0, 1, 2, 3].map((i) => {
    const tile = { ...TILE, column: (i & 1) - 1, row: 1 + (i >> 1) };
    return fitWindow(tile, points, settings, above)[0]?.record;
  });
}

const aroundCorner = (count, heightAt) =>
  scatter(count, count)
    .map(([x, y, z]) => [1.5 * (x + 8), 32 + 1.5 * (y - 40), z])
    .map(([x, y, z]) => [x, y, heightAt(x, y, z)]);

test.each([
  ['sparse, tiny', 200, 1e-5, 0],
  ['dense', 5000, 1, 2 ** -7],
  ['enormous', 5000, 1e3, 0],
  ['mostly rounded away', 900, 1, 1],
])('a coded block of %s numbers reads as the format says, within half a step', (_, count, size, largestStep) => {
  const points = aroundCorner(count, (x, y, z) => size * z);
  const unrounded = fitFour(points, {});
  fitFour(points, { largestStep }, () => 2 ** 10).forEach((record, i) => {
    const { numbers, exponents } = readBlock(record);
    expect(exponents[0]).toBe(Math.max(Math.log2(largestStep), -24));
    expect(decodeBlock(record, { code: 'golomb', unit: 1 })).toEqual(numbers);
    const exact = readBlock(unrounded[i]).numbers;
    expect(Math.max(...exact.map(Math.abs))).toBeGreaterThan(size / 10);
    const errors = numbers.map((value, at) => Math.abs(value - exact[at]) / (at % 5 ? 2 : 1));
    expect(Math.max(...errors)).toBeLessThanOrEqual(largestStep / 2 + 2 ** -24);
  });
});

test('steps follow the local noise, and neighbours with other steps still share their edge', () => {
  const points = aroundCorner(5000, (x, y, z) => z);
  const noiseAt = (column, row) => 2 ** (-2 * (column + 1) - 3 * row);
  const [southWest, southEast, northWest, northEast] = fitFour(points, { largestStep: 1 }, noiseAt).map(readBlock);
  expect(southWest.exponents).toEqual([-4, -6, -7, -9]);
  const at = ({ numbers }, i, j, planes) => planes.map((plane) => numbers[5 * (17 * j + i) + plane]);
  for (let k = 0; k < 16; k++) {
    expect(at(southWest, 16, k, [0, 1, 2, 4])).toEqual(at(southEast, 0, k, [0, 1, 2, 4]));
    expect(at(southWest, k, 16, [0, 1, 2, 3])).toEqual(at(northWest, k, 0, [0, 1, 2, 3]));
  }
  expect(at(southWest, 16, 16, [0, 1, 2])).toEqual(at(northEast, 0, 0, [0, 1, 2]));
  // Uniform noise from -1 to 1 has an RMS of 0.58.
  for (const noise of southWest.noises) expect(Math.abs(Math.log2(noise / 0.55))).toBeLessThan(0.5);
});

test('only the quads along a kerb are fitted, unless the ground around them is quieter still', () => {
  const points = aroundCorner(1500, (x, y, z) => 0.01 * z + (Math.abs(x + 8) < 0.7 ? 0.5 : 0));
  const columnsOf = (record) => new Set(readBlock(record).quads.flatMap((isFitted, i) => (isFitted ? i % 10 : [])));
  const [west, east] = fitFour(points, { tolerance: 0.1 });
  expect([...columnsOf(west)].sort()).toEqual([4, 5]);
  expect(east).toBeUndefined();
  expect(columnsOf(fitFour(points, { tolerance: 0.1 }, () => 2 ** -10)[1]).size).toBe(10);
});
