// Davydov and Zeilfelder's averaged operator as the paper defines it: for each of the eight patterns, copy the seed
// triangles' coefficients and solve the smoothness conditions (3.1) and (3.2) for the rest. Places are in sixths of a cell.
import { bernstein, indicesOf } from './bernstein.js';
import { solve } from './solve.js';

const CORNERS = [
  [0, 0],
  [6, 0],
  [6, 6],
  [0, 6],
];
const INDICES = indicesOf(3);

/** The ten domain points of triangle `turn` (south, east, north, west) of a cell. */
function domainPoints(column, row, turn) {
  const vertices = [CORNERS[turn], CORNERS[(turn + 1) % 4], [3, 3]];
  return INDICES.map((index) =>
    [column, row].map(
      (cell, axis) => 6 * cell + index.reduce((sum, count, k) => sum + count * vertices[k][axis], 0) / 3,
    ),
  );
}

/** Each is a list of [weight, x, y] that sums to zero. */
function smoothnessConditions(cells) {
  const conditions = [];
  for (let x = 0; x < 6 * cells; x += 6) {
    for (let y = 0; y < 6 * cells; y += 6) {
      for (let m = 1; m <= 5; m++) {
        conditions.push([
          [-2, x + m, y + m],
          [1, x + m + 1, y + m - 1],
          [1, x + m - 1, y + m + 1],
        ]);
        conditions.push([
          [-2, x + m, y + 6 - m],
          [1, x + m + 1, y + 7 - m],
          [1, x + m - 1, y + 5 - m],
        ]);
      }
      for (const m of [1, 3, 5]) {
        if (x > 0)
          conditions.push([
            [1, x - 1, y + m],
            [1, x + 1, y + m],
            [-1, x, y + m + 1],
            [-1, x, y + m - 1],
          ]);
        if (y > 0)
          conditions.push([
            [1, x + m, y - 1],
            [1, x + m, y + 1],
            [-1, x + m + 1, y],
            [-1, x + m - 1, y],
          ]);
      }
    }
  }
  return conditions;
}

/** The spline on the middle one of 3 x 3 cells, as a function of x and y from 1 to 2. `cubicOf(column, row)` gives functions. */
export function averagedSpline(cubicOf) {
  const unknown = (x, y) => (19 * y + x) / 2;
  const equation = (terms, right) => {
    const row = new Array(182).fill(0).with(181, right);
    for (const [weight, x, y] of terms) row[unknown(x, y)] += weight;
    return row;
  };
  const patterns = [0, 1, 2, 3, 4, 5, 6, 7].map((pattern) => {
    const equations = smoothnessConditions(3).map((terms) => equation(terms, 0));
    for (let cell = pattern >> 2; cell < 9; cell += 2) {
      const [column, row] = [cell % 3, Math.floor(cell / 3)];
      const cubic = cubicOf(column, row);
      const points = domainPoints(column, row, pattern % 4);
      const values = points.map(([x, y], i) => [
        ...bernstein(
          3,
          INDICES[i].map((count) => count / 3),
        ),
        cubic(x / 6, y / 6),
      ]);
      solve(values).forEach((coefficient, i) => equations.push(equation([[1, ...points[i]]], coefficient)));
    }
    return solve(equations);
  });
  return (x, y) => {
    for (let turn = 0; ; turn++) {
      const [a, b] = [CORNERS[turn], CORNERS[(turn + 1) % 4]];
      const weights = solve([
        [a[0], b[0], 3, 6 * x - 6],
        [a[1], b[1], 3, 6 * y - 6],
        [1, 1, 1, 1],
      ]);
      if (weights.some((weight) => weight < 0)) continue;
      const basis = bernstein(3, weights);
      const mean = (point) => patterns.reduce((sum, coefficients) => sum + coefficients[unknown(...point)], 0) / 8;
      return domainPoints(1, 1, turn).reduce((sum, point, i) => sum + basis[i] * mean(point), 0);
    }
  };
}
