// A = L D Lᵀ for a dense symmetric matrix, kept as the lower triangle of rows that are `stride` apart.

/**
 * Factors in place, leaving 1 / D on the diagonal. An unknown whose pivot is no larger than `tiny` depends on those
 * before it, and is left out: it solves to 0. So a singular matrix still has a defined solution.
 */
export function factorLdl(matrix: Float64Array, size: number, stride: number, tiny = 0): void {
  for (let i = 0, row = 0; i < size; i++, row += stride) {
    let j = 0;
    // Two columns at a time share their loads of this row.
    for (let above = 0; j + 1 < i; j += 2, above += 2 * stride) {
      let first = matrix[row + j];
      let second = matrix[row + j + 1];
      for (let k = 0, next = above + stride; k < j; k++) {
        const entry = matrix[row + k];
        first -= entry * matrix[above + k];
        second -= entry * matrix[next + k];
      }
      matrix[row + j] = first;
      matrix[row + j + 1] = second - first * matrix[above + stride + j];
    }
    if (j < i) {
      let sum = matrix[row + j];
      for (let k = 0, above = j * stride; k < j; k++) sum -= matrix[row + k] * matrix[above + k];
      matrix[row + j] = sum;
    }
    let pivot = matrix[row + i];
    for (let k = 0; k < i; k++) {
      const scaled = matrix[row + k] * matrix[k * stride + k];
      pivot -= scaled * matrix[row + k];
      matrix[row + k] = scaled;
    }
    matrix[row + i] = Math.abs(pivot) > tiny ? 1 / pivot : 0;
  }
}

/** Replaces a right-hand side with its solution. */
export function solveLdl(factors: Float64Array, size: number, stride: number, vector: Float64Array): void {
  for (let i = 1; i < size; i++) {
    let sum = vector[i];
    for (let k = 0, row = i * stride; k < i; k++) sum -= factors[row + k] * vector[k];
    vector[i] = sum;
  }
  for (let i = 0; i < size; i++) vector[i] *= factors[i * stride + i];
  for (let i = size - 1; i > 0; i--) {
    const solved = vector[i];
    for (let k = 0, row = i * stride; k < i; k++) vector[k] -= factors[row + k] * solved;
  }
}
