// The plain twin of the binning and fitting routines, in double precision, for cells of side 1.
import { solve } from './solve.js';

const POWERS = [0, 1, 2, 3].flatMap((a) => [0, 1, 2, 3].filter((b) => a + b <= 3).map((b) => [a, b]));
const RIDGE_BY_DEGREE = [0.45, 1, 2, 3];

/** [x, y, z, count, weight] for each occupied bin. */
export function binMeans(points) {
  const bins = new Map();
  for (const [x, y, z, count = 1, weight = 1] of points) {
    const key = `${Math.floor(4 * x)},${Math.floor(4 * y)}`;
    const sums = bins.get(key) ?? [0, 0, 0, 0, 0];
    bins.set(
      key,
      [x, y, z, 1 / weight, 1].map((value, i) => sums[i] + count * weight * value),
    );
  }
  return [...bins.values()].map(([x, y, z, count, weight]) => [
    x / weight,
    y / weight,
    z / weight,
    count,
    weight / count,
  ]);
}

/** A cell's metrics [p, q, s] and signal, from the slopes [dx, dy] that `slopeAt` gives for nodes of the level above. */
export function shapeOf(slopeAt, column, row, strength, noise) {
  if (strength === 0) return undefined;
  const tent = (distance, width) => Math.max(0, width - Math.abs(distance));
  // Smoothed over 3 x 3 nodes, then interpolated to the cell's centre.
  const reach = (node, place) =>
    [-1, 0, 1].reduce((sum, step) => sum + tent(step, 2) * tent(node + step - place, 1), 0);
  const [x, y] = [column, row].map((cell) => (cell + 0.5) / 2);
  let [xx, xy, yy] = [0, 0, 0];
  for (let i = Math.floor(x) - 2; i < x + 3; i++) {
    for (let j = Math.floor(y) - 2; j < y + 3; j++) {
      const [dx, dy] = slopeAt(i, j);
      const weight = reach(i, x) * reach(j, y);
      [xx, xy, yy] = [xx + weight * dx * dx, xy + weight * dx * dy, yy + weight * dy * dy];
    }
  }
  const [metric, window] = [1, 0.55].map((share) => {
    const [e, f] = [xx - yy, 2 * xy].map((part) => (share * strength * part) / (xx + yy));
    return [1 - e, -f, 1 + e].map((entry) => entry / Math.sqrt(1 - e * e - f * f));
  });
  return { metric, window, signal: (xx + yy) / 16 / noise ** 2 + 0.1 };
}

/** The inner product, in the metric, of two monomials taken as symmetric tensors. */
function penalty([a, b], [c, d], [p, q, s]) {
  const degree = a + b;
  if (degree !== c + d) return 0;
  const orders = (alongV) =>
    Array.from({ length: 2 ** degree }, (_, bits) => bits).filter(
      (bits) => bits.toString(2).split('1').length - 1 === alongV,
    );
  let sum = 0;
  for (const first of orders(b)) {
    for (const second of orders(d)) {
      sum += [0, 1, 2]
        .slice(0, degree)
        .reduce((product, k) => product * [p, q, s][((first >> k) & 1) + ((second >> k) & 1)], 1);
    }
  }
  return (RIDGE_BY_DEGREE[degree] * sum) / (orders(b).length * orders(d).length);
}

/** The cubic of the cell whose south-west corner is (column, row), as a function of x and y. */
export function cellCubic(bins, column, row, { smoothing, minPoints, usualWeight }, shape) {
  const [quadX, quadY] = [column, row].map((cell) => 2 * Math.floor(cell / 2) + 1);
  const near = bins.filter(([x, y]) => x >= quadX - 2 && x < quadX + 2 && y >= quadY - 2 && y < quadY + 2);
  if (near.reduce((sum, bin) => sum + bin[3], 0) < minPoints - 1e-9) return () => 0;
  const terms = (x, y) => POWERS.map(([a, b]) => (x - column - 0.5) ** a * (y - row - 0.5) ** b);
  const { metric = [1, 0, 1], window: [p, q, s] = [1, 0, 1] } = shape ?? {};
  const ridge = shape ? smoothing * (near.length / 16 / shape.signal) ** 0.25 : smoothing;
  const equations = POWERS.map((powers, i) => {
    const equation = [...POWERS.map((others) => ridge * penalty(powers, others, metric)), 0];
    for (const [x, y, z, , binWeight] of near) {
      const [u, v] = [x - column - 0.5, y - row - 0.5];
      const falloffs = [u * u + v * v, s * u * u - 2 * q * u * v + p * v * v].map((square) =>
        Math.max(0, 1 - square / 1.5 ** 2),
      );
      const at = terms(x, y);
      [...at, z].forEach(
        (value, j) => (equation[j] += (binWeight / usualWeight) * falloffs[0] * falloffs[1] * at[i] * value),
      );
    }
    return equation;
  });
  const coefficients = solve(equations);
  return (x, y) => terms(x, y).reduce((sum, term, i) => sum + term * coefficients[i], 0);
}
