import { expect, test } from 'vitest';
import { BLOCK_LENGTH } from '../../src/numerics/bernstein/nodes.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { evaluate, halfOf, pageOf, pool } from '../support/spline.js';

const random = seededRandom(3);
const randomPage = () =>
  pageOf(Uint16Array.from({ length: BLOCK_LENGTH }, () => halfOf(Math.round(2048 * random() - 1024) / 1024)));
const expectClose = (actual, expected, digits) =>
  expect(actual).toEqual(expected.map((v) => expect.closeTo(v, digits)));

test('a cubic and its gradient come back exactly', () => {
  const f = (x, y) => 3 * x ** 3 - 2 * x * x * y + x * y * y - y ** 3 + x * y - 2 * y + 5;
  const fx = (x, y) => 9 * x * x - 4 * x * y + y * y + y;
  const fy = (x, y) => -2 * x * x + 2 * x * y - 3 * y * y + x - 2;
  const block = new Uint16Array(BLOCK_LENGTH);
  for (let y = 0; y <= 6; y++) {
    for (let x = 0; x <= 6; x++)
      block.set([f(x, y), fx(x, y), fy(x, y), fy(x + 0.5, y), fx(x, y + 0.5)].map(halfOf), 5 * (17 * y + x));
  }
  const page = pageOf(block);
  for (let i = 0; i < 300; i++) {
    const [x, y] = [6 * random(), 6 * random()];
    expectClose(evaluate(page, x, y), [f(x, y), fx(x, y), fy(x, y)], 10);
  }
});

test('any numbers at all give a spline that is C¹ across edges and diagonals', () => {
  const page = randomPage();
  const gap = 1e-9;
  for (let i = 0; i < 200; i++) {
    const [column, row, t] = [1 + Math.floor(14 * random()), 1 + Math.floor(14 * random()), random()];
    for (const [x, y] of [
      [column, row + t],
      [column + t, row],
      [column + t, row + t],
      [column + t, row + 1 - t],
    ]) {
      expectClose(evaluate(page, x + gap, y + gap / 3), evaluate(page, x - gap, y - gap / 3), 6);
    }
  }
});

test.each([0, 1, 2, 3])('refining quarter %i leaves the spline as it was', (quarter) => {
  const [east, north] = [quarter & 1, quarter >> 1];
  const coarse = randomPage();
  const fine = { address: pool.add(coarse, east, north, undefined, 1), cellsPerUnit: 2 };
  for (let i = 0; i < 500; i++) {
    const [x, y] = [8 * (east + random()), 8 * (north + random())];
    expectClose(evaluate(fine, x, y), evaluate(coarse, x, y), 12);
  }
});

test('binary16 numbers have the values that IEEE 754 gives them', () => {
  const values = [0x3c00, 0xc000, 0x7bff, 0x0001, 0x83ff, 0x0400, 0x3555].map(
    (bits) => evaluate(pageOf(new Uint16Array(BLOCK_LENGTH).fill(bits, 0, 1)), 0, 0)[0],
  );
  expect(values).toEqual([1, -2, 65504, 2 ** -24, -1023 * 2 ** -24, 2 ** -14, 0.333251953125]);
});
