import { shortVector, withCapacity } from '../../core/vectors.js';
import type { Cloud } from '../../spatial/cloud.js';
import { factorLdl, solveLdl } from '../linear/ldl.js';
import type { Monomials } from '../monomials.js';
import { Expansion } from './expansion.js';
import type { Radial } from './kernels/kernel.js';
import { Tail } from './tail.js';

/** A pivot below this share of the largest entry is rounding. */
const ROUNDING = 1e-14;

/**
 * Solves system 6 of Schaback, "Remarks on Meshless Local Construction of Surfaces". Reflections take out the tail, and
 * leave a positive definite system on the coefficients that are orthogonal to it. One solver serves many small systems.
 */
export class DenseSolver {
  readonly #tail: Tail;
  #matrix = new Float64Array(0);
  #work = new Float64Array(0);

  constructor(
    private readonly kernel: Radial,
    private readonly monomials: Monomials,
  ) {
    this.#tail = new Tail(monomials);
  }

  /** `nugget` is added to the diagonal, and lets the fit pass beside each point. The result keeps `cloud.at`. */
  solve(cloud: Cloud, values: Float64Array[], scale: number, nugget?: Float64Array): Expansion {
    const { kernel, monomials } = this;
    const { count, at } = cloud;
    const tail = this.#tail;
    if (this.#matrix.length < count * count) this.#matrix = new Float64Array(count * count);
    const matrix = this.#matrix;
    const work = (this.#work = withCapacity(this.#work, count));
    const largest = this.#assemble(cloud, scale);
    for (let i = 0; nugget && i < count; i++) matrix[i * count + i] += nugget[i];
    tail.factor(cloud);
    const { rank } = tail;
    for (let j = 0; j < rank; j++) this.#reflectBothSides(j, count);
    const corner = matrix.subarray(rank * count + rank);
    factorLdl(corner, count - rank, count, ROUNDING * largest);

    const coefficients = values.map((targets) => {
      const solution = shortVector(count + monomials.count);
      // A constant comes out first, so that heights far from 0 cost no digits.
      const level = rank > 0 ? (solution[count] = targets[0]) : 0;
      for (let i = 0; i < count; i++) solution[i] = targets[i] - level;
      for (let j = 0; j < rank; j++) tail.reflect(j, solution);
      solveLdl(corner, count - rank, count, solution.subarray(rank));
      for (let j = 0; j < rank; j++) {
        work[j] = solution[j];
        for (let i = rank; i < count; i++) work[j] -= matrix[i * count + j] * solution[i];
        solution[j] = 0;
      }
      tail.addPolynomial(work, scale, solution, count);
      for (let j = rank - 1; j >= 0; j--) tail.reflect(j, solution);
      return solution;
    });
    return new Expansion({ kernel, scale, monomials }, at.subarray(0, 3 * count), tail.origin, coefficients);
  }

  /** Fills the lower triangle, and returns the size of its largest entry. */
  #assemble({ count, at }: Cloud, scale: number): number {
    const { kernel } = this;
    const matrix = this.#matrix;
    const shrink = 1 / (scale * scale);
    let largest = 0;
    for (let i = 0; i < count; i++) {
      const x = at[3 * i];
      const y = at[3 * i + 1];
      const z = at[3 * i + 2];
      for (let j = 0, to = i * count; j <= 3 * i; j += 3) {
        const dx = at[j] - x;
        const dy = at[j + 1] - y;
        const dz = at[j + 2] - z;
        const entry = (matrix[to++] = kernel.value((dx * dx + dy * dy + dz * dz) * shrink));
        if (Math.abs(entry) > largest) largest = Math.abs(entry);
      }
    }
    return largest;
  }

  /** With H = I - v vᵀ, H A H = A - v wᵀ - w vᵀ, where w = A v - (vᵀ A v / 2) v. */
  #reflectBothSides(j: number, count: number): void {
    const { columns } = this.#tail;
    const matrix = this.#matrix;
    const work = this.#work.fill(0, 0, count);
    const v = j * count;
    for (let i = j; i < count; i++) {
      const own = columns[v + i];
      const row = i * count;
      let sum = matrix[row + i] * own;
      for (let k = 0; k < j; k++) work[k] += matrix[row + k] * own;
      for (let k = j; k < i; k++) {
        sum += matrix[row + k] * columns[v + k];
        work[k] += matrix[row + k] * own;
      }
      work[i] += sum;
    }
    let half = 0;
    for (let i = j; i < count; i++) half += 0.5 * columns[v + i] * work[i];
    for (let i = j; i < count; i++) work[i] -= half * columns[v + i];
    for (let i = j; i < count; i++) {
      const own = columns[v + i];
      const other = work[i];
      const row = i * count;
      for (let k = 0; k < j; k++) matrix[row + k] -= own * work[k];
      for (let k = j; k <= i; k++) matrix[row + k] -= own * work[k] + other * columns[v + k];
    }
  }
}
