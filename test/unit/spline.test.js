import { expect, test } from 'vitest';
import { Cell } from '../../dist/spline/cell.js';
import { addHalves } from '../../dist/spline/half.js';
import { BLOCK_LENGTH, EAST, NORTH } from '../../dist/spline/nodes.js';
import { refineQuarter } from '../../dist/spline/refine.js';
import { seededRandom } from '../../scripts/survey.mjs';

const random = seededRandom(3);
const randomNodes = () => Float64Array.from({ length: BLOCK_LENGTH }, () => 2 * random() - 1);

function evaluate(nodes, x, y) {
  const cell = new Cell();
  cell.load(nodes, EAST * Math.floor(x) + NORTH * Math.floor(y));
  cell.evaluate((x % 1) - 0.5, (y % 1) - 0.5);
  return [...cell.result];
}

const expectClose = (actual, expected, digits) =>
  expect(actual).toEqual(expected.map((v) => expect.closeTo(v, digits)));

test('a cubic and its gradient come back exactly', () => {
  const f = (x, y) => 0.3 * x ** 3 - 0.2 * x * x * y + 0.7 * x * y * y - 0.1 * y ** 3 + x * y - 2 * y + 5;
  const fx = (x, y) => 0.9 * x * x - 0.4 * x * y + 0.7 * y * y + y;
  const fy = (x, y) => -0.2 * x * x + 1.4 * x * y - 0.3 * y * y + x - 2;
  const nodes = new Float64Array(BLOCK_LENGTH);
  for (let y = 0; y <= 16; y++) {
    for (let x = 0; x <= 16; x++)
      nodes.set([f(x, y), fx(x, y), fy(x, y), fy(x + 0.5, y), fx(x, y + 0.5)], EAST * x + NORTH * y);
  }
  for (let i = 0; i < 300; i++) {
    const [x, y] = [16 * random(), 16 * random()];
    expectClose(evaluate(nodes, x, y), [f(x, y), fx(x, y), fy(x, y)], 9);
  }
});

test('any numbers at all give a spline that is C¹ across edges and diagonals', () => {
  const nodes = randomNodes();
  const gap = 1e-9;
  for (let i = 0; i < 200; i++) {
    const [column, row, t] = [1 + Math.floor(14 * random()), 1 + Math.floor(14 * random()), random()];
    for (const [x, y] of [
      [column, row + t],
      [column + t, row],
      [column + t, row + t],
      [column + t, row + 1 - t],
    ]) {
      expectClose(evaluate(nodes, x + gap, y + gap / 3), evaluate(nodes, x - gap, y - gap / 3), 6);
    }
  }
});

test.each([
  [0, 0],
  [1, 0],
  [0, 1],
  [1, 1],
])('refining quarter (%i, %i) leaves the spline as it was', (east, north) => {
  const coarse = randomNodes();
  const fine = randomNodes();
  refineQuarter(coarse, east, north, fine);
  for (let i = 0; i < 500; i++) {
    const [x, y] = [16 * random(), 16 * random()];
    const [value, dx, dy] = evaluate(coarse, 8 * east + x / 2, 8 * north + y / 2);
    expectClose(evaluate(fine, x, y), [value, dx / 2, dy / 2], 12);
  }
});

test('binary16 numbers have the values that IEEE 754 gives them', () => {
  const sums = new Float64Array(6);
  addHalves(new Uint8Array(Uint16Array.of(0x3c00, 0xc000, 0x7bff, 0x0001, 0x0400, 0x3555).buffer), 1, sums);
  expect([...sums]).toEqual([1, -2, 65504, 2 ** -24, 2 ** -14, 0.333251953125]);
});
