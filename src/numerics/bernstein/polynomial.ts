/*
 * Polynomials in Bernstein-Bézier form on the four triangles of a cell: west, south, east and north, each a quarter turn
 * from the last. All are worked on as the west one, in the offset (u, v) from the cell's centre in cells.
 *
 *     A              The coefficient (i, j, k) belongs to the point (iA + jB + kC) / degree.
 *     | \            They are in rows of equal k from the outer edge, each from A's side to B's:
 *     |   C
 *     | /            0 1 2 3 | 4 5 6 | 7 8 | 9 for a cubic.
 *     B
 */

/** The turn of each triangle. */
export const COS = [1, 0, -1, 0];
export const SIN = [0, 1, 0, -1];

export function termsOf(degree: number): number {
  return ((degree + 1) * (degree + 2)) / 2;
}

function indicesOf(degree: number): [i: number, j: number, k: number][] {
  const upTo = (last: number): number[] => Array.from({ length: last + 1 }, (_, i) => i);
  return upTo(degree).flatMap((k) => upTo(degree - k).map((j): [number, number, number] => [degree - j - k, j, k]));
}

/** For each triangle in turn, where its coefficients lie among all the cell's, which go row by row from the south. */
export function trianglesInNet(degree: number): Uint8Array {
  const places = COS.flatMap((cos, turn) =>
    indicesOf(degree).map(([i, , k]) => {
      const [u, v] = [k - degree, 2 * i + k - degree];
      const [x, y] = [cos * u - SIN[turn] * v + degree, SIN[turn] * u + cos * v + degree];
      return ((2 * degree + 1) * y + x) / 2;
    }),
  );
  return Uint8Array.from(places);
}

/** The matrix, by rows, from the coefficients of 1, u, v, u², uv, v², ... to the Bernstein-Bézier ones. */
export function fromMonomials(degree: number): Float64Array {
  // A coefficient is the blossom at its vertices: the mean, over all ways to choose them, of a of their u and b of their v.
  const blossom = (vertices: number[][], a: number, b: number): number => {
    if (a + b === 0) return 1;
    const [[u, v], ...rest] = vertices;
    const unused = vertices.length - a - b;
    const parts = [
      a && a * u * blossom(rest, a - 1, b),
      b && b * v * blossom(rest, a, b - 1),
      unused && unused * blossom(rest, a, b),
    ];
    return (parts[0] + parts[1] + parts[2]) / vertices.length;
  };
  const corners = [
    [-0.5, 0.5],
    [-0.5, -0.5],
    [0, 0],
  ];
  const rows = indicesOf(degree).flatMap((index) => {
    const vertices = index.flatMap((count, corner) => new Array<number[]>(count).fill(corners[corner]));
    return Array.from({ length: degree + 1 }, (_, total) =>
      Array.from({ length: total + 1 }, (_, b) => blossom(vertices, total - b, b)),
    ).flat();
  });
  return Float64Array.from(rows);
}

/**
 * De Casteljau's algorithm, which uses up `c`. Writes to `jet` the value at (u, v) and its derivatives along u, v, uu, uv
 * and vv.
 */
export function evaluateWest(c: Float64Array, degree: number, u: number, v: number, jet: Float64Array): void {
  const a = v - u;
  const b = -v - u;
  const m = 1 + 2 * u;
  for (let left = degree; left > 2; left--) {
    let to = 0;
    let from = 0;
    for (let row = left; row > 0; row--, from++) {
      for (let j = 0; j < row; j++, from++) c[to++] = a * c[from] + b * c[from + 1] + m * c[from + row + 1];
    }
  }
  const atA = a * c[0] + b * c[1] + m * c[3];
  const atB = a * c[1] + b * c[2] + m * c[4];
  const atC = a * c[3] + b * c[4] + m * c[5];
  const twice = degree * (degree - 1);
  jet[0] = a * atA + b * atB + m * atC;
  jet[1] = degree * (2 * atC - atA - atB);
  jet[2] = degree * (atA - atB);
  jet[3] = twice * (c[0] + 2 * c[1] + c[2] - 4 * (c[3] + c[4] - c[5]));
  jet[4] = twice * (c[2] - c[0] + 2 * (c[3] - c[4]));
  jet[5] = twice * (c[0] - 2 * c[1] + c[2]);
}
