// The first stage of Davydov and Zeilfelder's method, against plain searches and plain linear algebra.
import { expect, test } from 'vitest';
import { Disc } from '../../src/spatial/disc.ts';
import { Neighbours } from '../../src/spatial/neighbours.ts';
import { boundsOf } from '../../src/core/points.ts';
import { LocalFit } from '../../src/methods/spline/local-fit.ts';
import { seededRandom } from '../../scripts/survey.mjs';
import { bernstein, triangleOf, weightsOf } from '../reference/bernstein.js';
import { solve } from '../reference/solve.js';
import { pointsFrom, sourceFrom } from '../support/points.js';

function neighboursOf(rows) {
  return new Neighbours(sourceFrom(rows), boundsOf(pointsFrom(rows)));
}

const foundBy = ({ found, count }) => Array.from({ length: count }, (_, i) => [...found.subarray(5 * i, 5 * i + 4)]);
const inOrder = (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2] || a[3] - b[3];

test('discs are those of a plain search, from pages or a window, with voids, ties and a pile on one spot', () => {
  const random = seededRandom(3);
  const coarse = () => Math.round(400 * random()) / 4;
  const rows = Array.from({ length: 70_000 }, (_, i) => (i < 25_000 ? [70, 70] : [coarse(), coarse()]))
    .filter(([x, y]) => Math.hypot(x - 30, y - 30) > 20)
    .map((place) => [...place, random()]);
  const [paged, windowed] = [neighboursOf(rows), neighboursOf(rows.toReversed())];
  expect(windowed.focus([20, 20, 75, 75])).toBe(true);
  const discs = [paged, windowed].map((neighbours) => new Disc(neighbours, 50));
  const kinds = new Set();
  for (const [x, y] of [[70, 70], [30, 30], [-50, 300], ...Array.from({ length: 40 }, () => [coarse(), coarse()])]) {
    const limit = 12 * random();
    const all = rows.map((row) => [(row[0] - x) ** 2 + (row[1] - y) ** 2, ...row]);
    const cut = Float64Array.from(all, ([distance]) => distance).sort()[19];
    const inside = all.filter(([distance]) => distance <= limit).sort(inOrder);
    const nearest = all
      .filter(([distance]) => distance <= cut)
      .sort(inOrder)
      .slice(0, 20);
    const [first, second] = discs.map((disc) => {
      disc.nearest(x, y, 20);
      expect(foundBy(disc)).toEqual(nearest);
      disc.within(x, y, limit);
      return foundBy(disc);
    });
    expect(second).toEqual(first);
    kinds.add(inside.length > 50);
    if (inside.length <= 50) expect(first).toEqual(inside);
    else {
      expect(first.length).toSatisfy((count) => count > 15 && count <= 50);
      expect(first.filter((point) => !inside.some((other) => inOrder(point, other) === 0))).toEqual([]);
    }
  }
  expect(kinds.size).toBe(2);
});

/** The least-squares coefficients, and one over the smallest singular value by inverse iteration. */
function plainFit(rows, degree, vertices) {
  const matrix = rows.map((row) => bernstein(degree, weightsOf(vertices, row)));
  const times = (column) => matrix[0].map((_, j) => matrix.reduce((sum, row, i) => sum + row[j] * column(i), 0));
  const normal = matrix[0].map((_, j) => times((i) => matrix[i][j]));
  const divide = (right) => solve(normal.map((row, j) => [...row, right[j]]));
  let [vector, growth] = [normal.map((_, j) => Math.sin(j + 1)), 0];
  for (let step = 0; step < 200; step++) {
    growth = Math.hypot(...(vector = divide(vector)));
    vector = vector.map((value) => value / growth);
  }
  return { coefficients: divide(times((i) => rows[i][2])), kappa: Math.sqrt(growth) };
}

test.each([0, 1, 2, 3])(
  'a local fit on triangle %i is least squares, and drops a degree just where (2.17) fails',
  (turn) => {
    const random = seededRandom(turn);
    const rows = Array.from({ length: 14 }, () => [4.2 + 0.6 * random(), 7.2 + 0.6 * random(), random()]);
    const { coefficients, kappa } = plainFit(rows, 3, triangleOf(4, 7, turn));
    const fitWith = (limit) => {
      const lattice = { west: 0, south: 0, width: 1, height: 1 };
      const model = {
        space: 'c1',
        lattice,
        bounds: [0, 0, 9, 9],
        degree: 3,
        kappa: limit,
        minPoints: 3,
        maxPoints: 99,
      };
      const out = new Float64Array(10);
      return { degree: new LocalFit(model, neighboursOf(rows)).fit(4, 7, turn, out, 0), out: [...out] };
    };
    expect(fitWith(1.001 * kappa)).toEqual({ degree: 3, out: coefficients.map((value) => expect.closeTo(value, 5)) });
    expect(fitWith(0.999 * kappa).degree).toBe(2);
    const mean = rows.reduce((sum, row) => sum + row[2], 0) / rows.length;
    expect(fitWith(0.01)).toEqual({ degree: 0, out: new Array(10).fill(expect.closeTo(mean, 12)) });
  },
);
