// Bernstein polynomials on the triangles of the four-directional mesh, from their definition.
import { solve } from './solve.js';

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const upTo = (last) => Array.from({ length: last + 1 }, (_, i) => i);

export const indicesOf = (degree) => upTo(degree).flatMap((k) => upTo(degree - k).map((j) => [degree - j - k, j, k]));

export const bernstein = (degree, weights) =>
  indicesOf(degree).map((index) =>
    index.reduce((product, power, k) => (product * weights[k] ** power) / factorial(power), factorial(degree)),
  );

/** The barycentric coordinates of a place. */
export const weightsOf = (vertices, place) =>
  solve([...[0, 1].map((axis) => [...vertices.map((vertex) => vertex[axis]), place[axis]]), [1, 1, 1, 1]]);

/** The west, south, east or north triangle of a unit cell: its outer edge counter-clockwise, and then the centre. */
export function triangleOf(column, row, turn) {
  const corners = [
    [0, 1],
    [0, 0],
    [1, 0],
    [1, 1],
  ];
  return [corners[turn], corners[(turn + 1) % 4], [0.5, 0.5]].map(([x, y]) => [column + x, row + y]);
}
