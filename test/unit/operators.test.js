// The second stage of Davydov and Zeilfelder's method, against the paper's conditions written out from the geometry.
import { expect, test } from 'vitest';
import { CellCache } from '../../src/numerics/bernstein/cells.ts';
import { NUMBERS_A_CELL, Spline } from '../../src/numerics/bernstein/spline.ts';
import { stencilOver } from '../../src/numerics/bernstein/stencil.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { bernstein, indicesOf, triangleOf, weightsOf } from '../reference/bernstein.js';
import { averagedSpline } from '../reference/extension.js';
import { solve } from '../reference/solve.js';

const NAMES = ['c1', 'c2-ss', 'c2-rs'].flatMap((space) => [space, `${space} averaged`]);
const CELLS = [-2, -1, 0, 1].flatMap((column) => [-2, -1, 0, 1].map((row) => [column, row]));
const degreeOf = (name) => (name.startsWith('c1') ? 3 : 6);

/** `numbersOf` gives a cell's numbers for the stencil. `at` gives the coefficient at a place, in cells. */
function extended(name, numbersOf) {
  const degree = degreeOf(name);
  const given = new CellCache(112, (column, row, out, at) => out.set(numbersOf(column, row), at));
  const numbers = new CellCache(NUMBERS_A_CELL[degree], stencilOver(name, given, NUMBERS_A_CELL[degree]));
  const netOf = stencilOver(degree === 3 ? 'cubic net' : 'sextic net', numbers, 85);
  const nets = new CellCache(85, netOf);
  const at = (column, row, [x, y]) => {
    const [m, l] = [x - column, y - row].map((offset) => Math.round(2 * degree * offset));
    return nets.values[nets.offsetOf(column, row) + ((2 * degree + 1) * l + m) / 2];
  };
  return { at, spline: new Spline(degree, numbers) };
}

const randomNumbers = (column, row) => Array.from({ length: 112 }, seededRandom(1000 * column + row + 5000));
const pointOf = (vertices, index, degree) =>
  [0, 1].map((axis) => index.reduce((sum, count, k) => sum + count * vertices[k][axis], 0) / degree);

test.each([...NAMES, 'nodes to c2-rs'])('%s: random seeds satisfy every smoothness condition (2.4)', (name) => {
  const degree = degreeOf(name);
  const { at } = extended(name, randomNumbers);
  let [worst, checked] = [0, 0];
  for (const [column, row] of CELLS) {
    for (let turn = 0; turn < 4; turn++) {
      const [a, b, centre] = triangleOf(column, row, turn);
      const beyond = [0, 1].map((axis) => a[axis] + b[axis] - centre[axis]);
      const edges = [
        [[centre, a, b], beyond, beyond.map(Math.floor)],
        [[a, b, centre], triangleOf(column, row, (turn + 1) % 4)[1], [column, row]],
      ];
      for (const [own, far, farCell] of edges) {
        for (const [order, j, k] of indicesOf(degree).filter(([order]) => order <= degree / 3)) {
          const basis = bernstein(order, weightsOf(own, far));
          const continued = indicesOf(order).reduce(
            (sum, [p, q, r], i) => sum + basis[i] * at(column, row, pointOf(own, [p, j + q, k + r], degree)),
            0,
          );
          worst = Math.max(
            worst,
            Math.abs(at(...farCell, pointOf([far, own[1], own[2]], [order, j, k], degree)) - continued),
          );
          checked++;
        }
      }
    }
  }
  expect(checked).toBe(CELLS.length * 8 * (degree === 3 ? 7 : 18));
  expect(worst).toBeLessThan(1e-11);
});

test.each(['c1', 'c2-ss', 'c2-rs'])('%s keeps the seed triangles as they are', (name) => {
  const { spline } = extended(name, randomNumbers);
  for (const [column, row] of CELLS.filter(([column, row]) => (column + row) % 2 === 0)) {
    const place = [column + 0.13, row + 0.58];
    const basis = bernstein(degreeOf(name), weightsOf(triangleOf(column, row, 0), place));
    spline.evaluate(...place);
    expect(spline.jet[0]).toBeCloseTo(
      basis.reduce((sum, value, i) => sum + value * randomNumbers(column, row)[i], 0),
      12,
    );
  }
});

test('c2-rs is quintic on the edges that (2.11) names, and c2-ss has the extra smoothness of (2.9) and (2.10)', () => {
  const [reduced, smoother] = ['c2-rs', 'c2-ss'].map((name) => extended(name, randomNumbers).at);
  const sixthDifference = (from, to) =>
    [1, -6, 15, -20, 15, -6, 1].reduce((sum, w, i) => sum + w * reduced(0, 0, pointOf([from, to], [6 - i, i], 6)), 0);
  for (const turn of [1, 2, 3]) {
    const [a, b, centre] = triangleOf(0, 0, turn);
    expect(sixthDifference(a, b)).toBeCloseTo(0, 9);
    if (turn < 3) expect(sixthDifference(b, centre)).toBeCloseTo(0, 9);
  }
  expect(Math.abs(sixthDifference([0, 0], [0, 1]))).toBeGreaterThan(0.01);
  const excess = (at, column, ...points) =>
    [-8, 1, 12, -6, 1].reduce(
      (sum, w, i) => sum + w * at(column, 0, [column + points[2 * i] / 12, points[2 * i + 1] / 12]),
      0,
    );
  expect(excess(smoother, 0, 3, 9, 6, 12, 2, 8, 1, 7, 0, 6)).toBeCloseTo(0, 9);
  expect(excess(smoother, 0, 6, 6, 9, 3, 5, 7, 4, 8, 3, 9)).toBeCloseTo(0, 9);
  for (const at of [reduced, smoother]) expect(excess(at, 1, 8, 8, 11, 5, 7, 9, 6, 10, 5, 11)).toBeCloseTo(0, 9);
});

test("the averaged C¹ stencil is the mean of the eight patterns' own solutions", () => {
  const cubicOf = (column, row) => {
    const c = randomNumbers(column, row);
    return (x, y) => indicesOf(3).reduce((sum, [, a, b], i) => sum + c[i] * x ** a * y ** b, 0);
  };
  const coefficients = (column, row) =>
    [0, 1, 2, 3].flatMap((turn) =>
      solve(
        indicesOf(3).map((index) => [
          ...bernstein(
            3,
            index.map((count) => count / 3),
          ),
          cubicOf(column, row)(...pointOf(triangleOf(column, row, turn), index, 3)),
        ]),
      ),
    );
  const [{ spline }, truth] = [extended('c1 averaged', coefficients), averagedSpline(cubicOf)];
  for (const place of [
    [1.1, 1.4],
    [1.6, 1.2],
    [1.9, 1.7],
    [1.45, 1.8],
  ]) {
    spline.evaluate(...place);
    expect(spline.jet[0]).toBeCloseTo(truth(...place), 9);
  }
});
