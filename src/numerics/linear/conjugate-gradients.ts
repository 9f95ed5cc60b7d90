import { dot, largestSize, withCapacity } from '../../core/vectors.js';

/** A sparse matrix, built row by row. It keeps its space when it is cleared. */
export class SparseRows {
  size = 0;
  starts = new Int32Array(1);
  columns = new Int32Array(0);
  entries = new Float64Array(0);
  #filled = 0;

  clear(): void {
    this.size = this.#filled = 0;
  }

  add(column: number, entry: number): void {
    if (this.#filled === this.columns.length) {
      this.columns = withCapacity(this.columns, this.#filled + 1024);
      this.entries = withCapacity(this.entries, this.#filled + 1024);
    }
    this.columns[this.#filled] = column;
    this.entries[this.#filled++] = entry;
  }

  endRow(): void {
    this.starts = withCapacity(this.starts, ++this.size + 1);
    this.starts[this.size] = this.#filled;
  }
}

/** out = (H + Hᵀ) vector. */
function multiplySymmetric({ size, starts, columns, entries }: SparseRows, vector: Float64Array, out: Float64Array) {
  out.fill(0);
  for (let i = 0; i < size; i++) {
    const own = vector[i];
    let sum = 0;
    for (let at = starts[i], end = starts[i + 1]; at < end; at++) {
      const column = columns[at];
      const entry = entries[at];
      sum += entry * vector[column];
      out[column] += entry * own;
    }
    out[i] += sum;
  }
}

/** out = Gᵀ G vector. */
function multiplyTwice({ size, starts, columns, entries }: SparseRows, vector: Float64Array, out: Float64Array) {
  out.fill(0);
  for (let i = 0; i < size; i++) {
    const end = starts[i + 1];
    let sum = 0;
    for (let at = starts[i]; at < end; at++) sum += entries[at] * vector[columns[at]];
    for (let at = starts[i]; at < end; at++) out[columns[at]] += entries[at] * sum;
  }
}

const MOST_STEPS = 2000;

/**
 * Solves (H + Hᵀ) x = target until no residual is above `tolerance`, where Gᵀ G is near the inverse. Returns undefined
 * if rounding keeps it from getting there.
 */
export function conjugateGradients(
  half: SparseRows,
  inverseRoot: SparseRows,
  target: Float64Array,
  tolerance: number,
): Float64Array | undefined {
  const { size } = half;
  const [solution, direction, product] = [0, 1, 2].map(() => new Float64Array(size));
  const residual = target.slice();
  for (let step = 0, last = 1; largestSize(residual) > tolerance; step++) {
    multiplyTwice(inverseRoot, residual, product);
    const energy = dot(residual, product);
    for (let i = 0, keep = energy / last; i < size; i++) direction[i] = product[i] + keep * direction[i];
    multiplySymmetric(half, direction, product);
    const length = energy / dot(direction, product);
    if (!(length > 0 && length < Infinity) || step === MOST_STEPS) return undefined;
    for (let i = 0; i < size; i++) {
      solution[i] += length * direction[i];
      residual[i] -= length * product[i];
    }
    last = energy;
  }
  return solution;
}
