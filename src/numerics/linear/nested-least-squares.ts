/**
 * Least squares on each leading set of a matrix's columns, from one QR factorisation by modified Gram-Schmidt. With the
 * right side as one more column, that is as stable as Householder's (Björck, Numerical Methods for Least Squares Problems).
 */
export class NestedLeastSquares {
  /** Column after column of `rows` numbers, and then the right side. `factor` uses it up. */
  readonly matrix: Float64Array;
  /** The unit upper triangle by rows of `#size`, with the right side's part last in each. */
  readonly #upper: Float64Array;
  readonly #squares: Float64Array;
  readonly #inverse: Float64Array;
  readonly #product: Float64Array;
  readonly #size: number;
  #columns = 0;

  constructor(mostRows: number, mostColumns: number) {
    this.matrix = new Float64Array(mostRows * (mostColumns + 1));
    this.#size = mostColumns + 1;
    [this.#upper, this.#inverse, this.#product] = [0, 1, 2].map(() => new Float64Array(this.#size ** 2));
    this.#squares = new Float64Array(mostColumns);
  }

  /** Returns how many of the leading columns are not exactly dependent. */
  factor(rows: number, columns: number): number {
    const a = this.matrix;
    this.#columns = columns;
    for (let k = 0; k < columns; k++) {
      const pivot = k * rows;
      let square = 0;
      for (let i = 0; i < rows; i++) square += a[pivot + i] * a[pivot + i];
      if (!((this.#squares[k] = square) > 0)) return k;
      let j = k + 1;
      // Two columns at a time share the loads of the pivot's, and their sums overlap in the processor.
      for (; j < columns; j += 2) this.#projectTwo(rows, k, j);
      if (j === columns) this.#projectOne(rows, k, j);
    }
    return columns;
  }

  /** Writes the coefficients of the first `count` columns. */
  solve(count: number, out: Float64Array): void {
    const upper = this.#upper;
    for (let k = count - 1; k >= 0; k--) {
      let sum = upper[k * this.#size + this.#columns];
      for (let j = k + 1; j < count; j++) sum -= upper[k * this.#size + j] * out[j];
      out[k] = sum;
    }
  }

  /**
   * Whether the first `count` columns, in another basis, have no singular value below 1 / `limit`. `change` takes their
   * coefficients to that basis, by rows. This is the norm of `change` R⁻¹, which unlike RᵀR loses no small value.
   */
  isStable(count: number, change: Float64Array, limit: number): boolean {
    const upper = this.#upper;
    const inverse = this.#inverse;
    const size = this.#size;
    let total = 0;
    for (let row = 0; row < count; row++) {
      const at = row * count;
      for (let j = 0; j < count; j++) {
        let sum = change[at + j];
        for (let k = 0; k < j; k++) sum -= inverse[at + k] * upper[k * size + j];
        inverse[at + j] = sum;
        total += (sum * sum) / this.#squares[j];
      }
    }
    // The Frobenius norm bounds the spectral one on both sides, and settles most cases.
    if (total <= limit * limit) return true;
    return total <= count * limit * limit && this.#isNormWithin(count, limit);
  }

  /** By whether limit² less the Gram matrix of the rows has a Cholesky factor. */
  #isNormWithin(count: number, limit: number): boolean {
    const inverse = this.#inverse;
    const lower = this.#product;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j <= i; j++) {
        let sum = i === j ? limit * limit : 0;
        for (let k = 0; k < count; k++) sum -= (inverse[i * count + k] * inverse[j * count + k]) / this.#squares[k];
        for (let k = 0; k < j; k++) sum -= lower[i * count + k] * lower[j * count + k];
        if (i === j && !(sum > 0)) return false;
        lower[i * count + j] = i === j ? Math.sqrt(sum) : sum / lower[j * count + j];
      }
    }
    return true;
  }

  #projectOne(rows: number, k: number, j: number): void {
    const a = this.matrix;
    let dot = 0;
    for (let i = 0; i < rows; i++) dot += a[k * rows + i] * a[j * rows + i];
    const share = (this.#upper[k * this.#size + j] = dot / this.#squares[k]);
    for (let i = 0; i < rows; i++) a[j * rows + i] -= share * a[k * rows + i];
  }

  #projectTwo(rows: number, k: number, j: number): void {
    const a = this.matrix;
    const [pivot, first] = [k * rows, j * rows];
    const second = first + rows;
    let one = 0;
    let other = 0;
    for (let i = 0; i < rows; i++) {
      const value = a[pivot + i];
      one += value * a[first + i];
      other += value * a[second + i];
    }
    this.#upper[k * this.#size + j] = one /= this.#squares[k];
    this.#upper[k * this.#size + j + 1] = other /= this.#squares[k];
    for (let i = 0; i < rows; i++) {
      const value = a[pivot + i];
      a[first + i] -= one * value;
      a[second + i] -= other * value;
    }
  }
}
