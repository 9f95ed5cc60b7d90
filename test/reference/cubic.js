// The plain twin of the binning and fitting kernels, in double precision, for cells of side 1.
import { solve } from './solve.js';

const POWERS = [0, 1, 2, 3].flatMap((a) => [0, 1, 2, 3].filter((b) => a + b <= 3).map((b) => [a, b]));
const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

/** [x, y, z, count] for each occupied bin. */
export function binMeans(points) {
  const bins = new Map();
  for (const [x, y, z, count = 1] of points) {
    const key = `${Math.floor(4 * x)},${Math.floor(4 * y)}`;
    const sums = bins.get(key) ?? [0, 0, 0, 0];
    bins.set(
      key,
      [x, y, z, 1].map((value, i) => sums[i] + count * value),
    );
  }
  return [...bins.values()].map(([x, y, z, count]) => [x / count, y / count, z / count, count]);
}

/** The cubic of the cell whose south-west corner is (column, row), as a function of x and y. */
export function cellCubic(bins, column, row, { smoothing, minPoints }) {
  const [quadX, quadY] = [column, row].map((cell) => 2 * Math.floor(cell / 2) + 1);
  const near = bins.filter(([x, y]) => x >= quadX - 2 && x < quadX + 2 && y >= quadY - 2 && y < quadY + 2);
  if (near.reduce((sum, bin) => sum + bin[3], 0) < minPoints) return () => 0;
  const terms = (x, y) => POWERS.map(([a, b]) => (x - column - 0.5) ** a * (y - row - 0.5) ** b);
  const equations = POWERS.map(([a, b], i) => {
    const equation = new Array(11).fill(0);
    equation[i] = (smoothing * factorial(a) * factorial(b)) / factorial(a + b);
    for (const [x, y, z] of near) {
      const weight = Math.max(0, 1 - ((x - column - 0.5) ** 2 + (y - row - 0.5) ** 2) / 1.3 ** 2) ** 2;
      const at = terms(x, y);
      [...at, z].forEach((value, j) => (equation[j] += weight * at[i] * value));
    }
    return equation;
  });
  const coefficients = solve(equations);
  return (x, y) => terms(x, y).reduce((sum, term, i) => sum + term * coefficients[i], 0);
}
