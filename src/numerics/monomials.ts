/** The monomials up to a degree, lowest first: 1, u, v, u², uv, v², and so on. A degree of -1 has none. */
export class Monomials {
  readonly count: number;
  readonly degrees: Int32Array;
  /** Each but the first is an earlier one, its parent, times the coordinate on its axis. */
  readonly parents: Int32Array;
  readonly axes: Int32Array;
  /** Three for each: its exponent on an axis, and the monomial with one less or one more there, or -1. */
  readonly exponents: Int32Array;
  readonly lower: Int32Array;
  readonly higher: Int32Array;
  readonly #values: Float64Array;

  constructor(
    readonly dimension: number,
    readonly degree: number,
  ) {
    const terms = degree < 0 ? [] : [{ exponents: [0, 0, 0], degree: 0, parent: 0, axis: 0 }];
    const shifted = (exponents: number[], axis: number, by: number) => exponents.with(axis, exponents[axis] + by);
    for (const [parent, term] of terms.entries()) {
      for (let axis = term.axis; axis < dimension && term.degree < degree; axis++) {
        terms.push({ exponents: shifted(term.exponents, axis, 1), degree: term.degree + 1, parent, axis });
      }
    }
    const names = terms.map(({ exponents }) => exponents.join());
    const beside = (by: number): Int32Array =>
      Int32Array.from(
        terms.flatMap(({ exponents }) => [0, 1, 2].map((axis) => names.indexOf(shifted(exponents, axis, by).join()))),
      );
    this.count = terms.length;
    this.degrees = Int32Array.from(terms, (term) => term.degree);
    this.parents = Int32Array.from(terms, (term) => term.parent);
    this.axes = Int32Array.from(terms, (term) => term.axis);
    this.exponents = Int32Array.from(terms.flatMap((term) => term.exponents));
    [this.lower, this.higher] = [beside(-1), beside(1)];
    this.#values = new Float64Array(this.count);
  }

  /** Their values at a place, until the next call. */
  at(u: number, v: number, w: number): Float64Array {
    const { count, parents, axes } = this;
    const values = this.#values;
    if (count > 0) values[0] = 1;
    for (let k = 1; k < count; k++) values[k] = values[parents[k]] * (axes[k] === 0 ? u : axes[k] === 1 ? v : w);
    return values;
  }

  /**
   * Adds a polynomial, at the place last given to `at`, to the four numbers of `out` from `to`. Its derivatives are
   * multiplied by `stretch`, and skipped if that is 0.
   */
  addTo(out: Float64Array, to: number, coefficients: Float64Array, first: number, stretch: number): void {
    const { count, dimension, exponents, lower } = this;
    const values = this.#values;
    let sum = 0;
    for (let k = 0; k < count; k++) sum += coefficients[first + k] * values[k];
    out[to] += sum;
    for (let axis = 0; stretch !== 0 && axis < dimension; axis++) {
      let slope = 0;
      for (let k = 1; k < count; k++) {
        const exponent = exponents[3 * k + axis];
        if (exponent > 0) slope += exponent * coefficients[first + k] * values[lower[3 * k + axis]];
      }
      out[to + 1 + axis] += stretch * slope;
    }
  }
}
