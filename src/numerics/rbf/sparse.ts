import { refuse } from '../../core/errors.js';
import { mix } from '../../core/hash.js';
import { dot, largestSize } from '../../core/vectors.js';
import { squaredDistance } from '../../spatial/cloud.js';
import type { KdTree } from '../../spatial/kd-tree.js';
import { conjugateGradients, SparseRows } from '../linear/conjugate-gradients.js';
import { factorLdl, solveLdl } from '../linear/ldl.js';
import { Expansion, type Basis } from './expansion.js';
import type { Radial } from './kernels/kernel.js';
import { Tail } from './tail.js';

/** The entry for two points, from the square of their distance in supports. */
export type Entry = (i: number, j: number, squared: number) => number;

const CONDITIONED_ON = 14;
/** Keeps the preconditioner positive where points nearly coincide. */
const JITTER = 1e-13;
const TOLERANCE = 1e-12;

export function kernelEntry(kernel: Radial, nugget?: Float64Array): Entry {
  return (i, j, squared) => kernel.value(squared) + (i === j && nugget ? nugget[i] : 0);
}

/**
 * A positive definite system in which only points within a support of each other meet, solved by conjugate gradients
 * (section 5 of Schaback, "Creating Surfaces from Scattered Data"). The preconditioner is a sparse inverse Cholesky
 * factor: with the points shuffled, each row is exact for the point's nearest few among those before it. That takes in
 * close pairs, which would otherwise cost thousands of steps.
 */
export class SparseSystem {
  readonly #half = new SparseRows();
  readonly #inverseRoot = new SparseRows();
  readonly #near = new Int32Array(CONDITIONED_ON + 1);
  readonly #squares = new Float64Array(CONDITIONED_ON + 1);
  readonly #matrix = new Float64Array((CONDITIONED_ON + 1) ** 2);
  readonly #row = new Float64Array(CONDITIONED_ON + 1);

  assemble(tree: KdTree, support: number, entry: Entry): this {
    const { count, at } = tree.cloud;
    const shrink = 1 / (support * support);
    const turns = new Int32Array(count).map((_, i) => mix(mix(1, i), 0));
    const [half, near, nearSquares] = [this.#half, this.#near, this.#squares];
    half.clear();
    this.#inverseRoot.clear();
    for (let i = 0; i < count; i++) {
      const found = tree.within(at[3 * i], at[3 * i + 1], at[3 * i + 2], support);
      const { ids, squares } = tree;
      let size = 0;
      for (let k = 0; k < found; k++) {
        const j = ids[k];
        if (j < i) half.add(j, entry(i, j, squares[k] * shrink));
        if (turns[j] >= turns[i] || (size === CONDITIONED_ON && squares[k] >= nearSquares[size - 1])) continue;
        let slot = size < CONDITIONED_ON ? size++ : size - 1;
        for (; slot > 0 && nearSquares[slot - 1] > squares[k]; slot--) {
          near[slot] = near[slot - 1];
          nearSquares[slot] = nearSquares[slot - 1];
        }
        near[slot] = j;
        nearSquares[slot] = squares[k];
      }
      half.add(i, entry(i, i, 0) / 2);
      half.endRow();
      near[size] = i;
      this.#precondition(size + 1, at, shrink, entry);
    }
    return this;
  }

  /** `tolerance` is the largest residual to leave. */
  solve(target: Float64Array, tolerance = TOLERANCE * largestSize(target)): Float64Array {
    const solution = conjugateGradients(this.#half, this.#inverseRoot, target, tolerance);
    if (solution) return solution;
    refuse(
      'The kernel is too wide or too smooth for how close the points are, and its system cannot be solved. ' +
        'Use a smaller radius, a rougher kernel such as wendland, or some smoothing.',
    );
  }

  #precondition(size: number, at: Float64Array, shrink: number, entry: Entry): void {
    const near = this.#near;
    const matrix = this.#matrix;
    for (let a = 0; a < size; a++) {
      for (let b = 0; b < a; b++) {
        matrix[a * size + b] = entry(near[a], near[b], squaredDistance(at, near[a], near[b]) * shrink);
      }
      matrix[a * size + a] = entry(near[a], near[a], 0) * (1 + JITTER);
    }
    factorLdl(matrix, size, size);
    const row = this.#row.fill(0);
    row[size - 1] = 1;
    solveLdl(matrix, size, size, row);
    const norm = 1 / Math.sqrt(Math.abs(row[size - 1]));
    for (let a = 0; a < size; a++) this.#inverseRoot.add(near[a], row[a] * norm);
    this.#inverseRoot.endRow();
  }
}

/** Interpolates with a compact kernel. The tail comes from its Schur complement, at one more solution a monomial. */
export function solveSparse(tree: KdTree, values: Float64Array[], basis: Basis, nugget?: Float64Array): Expansion {
  const { count, at } = tree.cloud;
  const system = new SparseSystem().assemble(tree, basis.scale, kernelEntry(basis.kernel, nugget));
  const tail = new Tail(basis.monomials);
  tail.factor(tree.cloud);
  const { rank } = tail;
  const polynomials = Array.from({ length: rank }, (_, k) => {
    const column = new Float64Array(count);
    column[k] = 1;
    for (let j = k; j >= 0; j--) tail.reflect(j, column);
    return column;
  });
  const solved = polynomials.map((column) => system.solve(column));
  const schur = Float64Array.from(polynomials.flatMap((column) => solved.map((other) => dot(column, other))));
  factorLdl(schur, rank, rank);
  const coefficients = values.map((targets) => {
    const head = Float64Array.from(solved, (column) => dot(column, targets));
    solveLdl(schur, rank, rank, head);
    const rest = targets.map((target, i) =>
      polynomials.reduce((left, column, k) => left - head[k] * column[i], target),
    );
    const solution = new Float64Array(count + basis.monomials.count);
    solution.set(system.solve(rest));
    tail.addPolynomial(head, basis.scale, solution, count);
    return solution;
  });
  return new Expansion(basis, at, tail.origin, coefficients, tree);
}
