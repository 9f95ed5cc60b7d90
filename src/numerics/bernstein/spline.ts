import { CellCache, type CellNumbers } from './cells.js';
import { NODE_NUMBERS } from './nodes.js';
import { COS, evaluateWest, SIN, termsOf, trianglesInNet } from './polynomial.js';
import { stencilOver } from './stencil.js';

/** A C¹ cubic or a C² sextic spline. */
export type Degree = 3 | 6;

/**
 * How many numbers a cell determine a spline. A cubic's are those of nodes.ts, and a sextic's are the coefficients of the
 * set M* (Davydov and Zeilfelder, theorem 2.3). Any numbers at all give a smooth spline.
 */
export const NUMBERS_A_CELL = { 3: NODE_NUMBERS, 6: 19 };

/** A spline on unit cells, from its determining numbers. */
export class Spline {
  /** The last `evaluate`'s value, and its derivatives along x, y, xx, xy and yy. */
  readonly jet = new Float64Array(6);
  readonly #nets: CellCache;
  readonly #triangles: Uint8Array;
  readonly #coefficients: Float64Array;

  constructor(
    private readonly degree: Degree,
    numbers: CellNumbers,
  ) {
    const width = 2 * degree * (degree + 1) + 1;
    this.#nets = new CellCache(width, stencilOver(degree === 3 ? 'cubic net' : 'sextic net', numbers, width));
    this.#triangles = trianglesInNet(degree);
    this.#coefficients = new Float64Array(termsOf(degree));
  }

  evaluate(x: number, y: number): void {
    const { jet } = this;
    const column = Math.floor(x);
    const row = Math.floor(y);
    const u = x - column - 0.5;
    const v = y - row - 0.5;
    const turn = v > u ? (v > -u ? 3 : 0) : v > -u ? 2 : 1;
    const net = this.#nets.offsetOf(column, row);
    const { values } = this.#nets;
    const c = this.#coefficients;
    for (let i = 0, at = turn * c.length; i < c.length; i++) c[i] = values[net + this.#triangles[at + i]];
    const cos = COS[turn];
    const sin = SIN[turn];
    evaluateWest(c, this.degree, cos * u + sin * v, cos * v - sin * u, jet);
    const along = jet[1];
    jet[1] = cos * along - sin * jet[2];
    jet[2] = sin * along + cos * jet[2];
    if (sin === 0) return;
    const bend = jet[3];
    jet[3] = jet[5];
    jet[4] = -jet[4];
    jet[5] = bend;
  }
}
