// A projection is slow and very smooth. So it is worked out exactly at 4 x 4 nodes in each square of a fixed lattice, and
// by bicubic interpolation between. What a place gives depends on that place alone, and neighbouring squares meet.
import type { Place } from '../core/points.js';

const MOST_SQUARES = 2 ** 15;
/** Where a cubic through four even nodes errs most. */
const TESTS = [
  [0.127, 0.127],
  [0.873, 0.5],
  [0.5, 0.873],
];

/** The first node's x and y, then each node's less those. Null where interpolation is not good enough. */
type Square = Float64Array | null;

export class Lattice {
  readonly #squares = new Map<number, Square>();
  #key = NaN;
  #square: Square = null;

  constructor(
    private readonly exact: (place: Place) => Place,
    private readonly side: number,
    private readonly tolerance: number,
  ) {}

  /** Changes the place at `at`. */
  move(values: Float64Array, at: number): void {
    const u = values[at] / this.side;
    const v = values[at + 1] / this.side;
    const column = Math.floor(u);
    const row = Math.floor(v);
    const key = Math.abs(column) < 2 ** 24 && Math.abs(row) < 2 ** 24 ? column * 2 ** 26 + row : NaN;
    if (key !== this.#key) this.#square = Number.isNaN(key) ? null : this.#squareAt(key, column, row);
    this.#key = key;
    if (this.#square) interpolate(this.#square, u - column, v - row, values, at);
    else values.set(this.exact([values[at], values[at + 1]]), at);
  }

  #squareAt(key: number, column: number, row: number): Square {
    const known = this.#squares.get(key);
    if (known !== undefined) return known;
    const exactAt = (u: number, v: number): Place => this.exact([(column + u) * this.side, (row + v) * this.side]);
    const nodes = Array.from({ length: 16 }, (_, i) => exactAt((i % 4) / 3, (i >> 2) / 3));
    const square = Float64Array.from([...nodes[0], ...nodes.flatMap(([x, y]) => [x - nodes[0][0], y - nodes[0][1]])]);
    const found = new Float64Array(2);
    const isGood = TESTS.every(([u, v]) => {
      const [x, y] = exactAt(u, v);
      interpolate(square, u, v, found, 0);
      return Math.hypot(found[0] - x, found[1] - y) <= this.tolerance;
    });
    if (this.#squares.size >= MOST_SQUARES) this.#squares.clear();
    this.#squares.set(key, isGood ? square : null);
    return isGood ? square : null;
  }
}

const across = new Float64Array(4);
const up = new Float64Array(4);

/** Lagrange's, for nodes at 0, 1/3, 2/3 and 1. */
function weigh(share: number, weights: Float64Array): void {
  const t = 3 * share;
  weights[0] = ((1 - t) * (t - 2) * (t - 3)) / 6;
  weights[1] = (t * (t - 2) * (t - 3)) / 2;
  weights[2] = (t * (1 - t) * (t - 3)) / 2;
  weights[3] = (t * (t - 1) * (t - 2)) / 6;
}

function interpolate(square: Float64Array, u: number, v: number, out: Float64Array, at: number): void {
  weigh(u, across);
  weigh(v, up);
  let x = 0;
  let y = 0;
  for (let node = 0; node < 16; node++) {
    const weight = across[node & 3] * up[node >> 2];
    x += weight * square[2 * node + 2];
    y += weight * square[2 * node + 3];
  }
  out[at] = square[0] + x;
  out[at + 1] = square[1] + y;
}
