// The first stage: a least-squares polynomial for a triangle, from a disc around it (sections 2.5 and 6.1).
import { COS, fromMonomials, SIN, termsOf } from '../../numerics/bernstein/polynomial.js';
import { NestedLeastSquares } from '../../numerics/linear/nested-least-squares.js';
import { Disc, FOUND } from '../../spatial/disc.js';
import type { Neighbours } from '../../spatial/neighbours.js';
import { degreeOf, type SplineModel } from './model.js';

/** A disc with too few points grows by this much of its first radius at a time. */
const GROWTH = 0.5;
/** Across a void one step can take in a whole shore, so a grown disc keeps at most this many times `minPoints`. */
const MOST_GROWN = 3;

const changes: Float64Array[] = [];
const changeOf = (degree: number): Float64Array => (changes[degree] ??= fromMonomials(degree));

export class LocalFit {
  readonly #disc: Disc;
  readonly #system: NestedLeastSquares;
  readonly #monomials = new Float64Array(termsOf(6));

  constructor(
    private readonly model: SplineModel,
    neighbours: Neighbours,
  ) {
    const mostGrown = MOST_GROWN * model.minPoints;
    this.#disc = new Disc(neighbours, model.maxPoints, mostGrown);
    this.#system = new NestedLeastSquares(model.maxPoints, termsOf(model.degree));
  }

  /** Writes the Bernstein-Bézier coefficients of a triangle's polynomial, and returns its degree. */
  fit(column: number, row: number, turn: number, out: Float64Array, at: number): number {
    const { lattice, kappa, space } = this.model;
    const x = lattice.west + (column + 0.5) * lattice.width;
    const y = lattice.south + (row + 0.5) * lattice.height;
    this.#findPoints(x - (COS[turn] * lattice.width) / 3, y - (SIN[turn] * lattice.height) / 3);
    const { count, found } = this.#disc;
    let { degree } = this.model;
    while (termsOf(degree) > count) degree--;
    this.#fillSystem(x, y, turn, degree);
    const independent = this.#system.factor(count, termsOf(degree));
    // (2.17). The columns of each lower degree lead those of the next, so one factorisation serves all.
    for (; degree > 0; degree--) {
      if (termsOf(degree) <= independent && this.#system.isStable(termsOf(degree), changeOf(degree), kappa)) break;
    }
    const monomials = this.#monomials;
    const used = termsOf(degree);
    this.#system.solve(used, monomials);
    const change = changeOf(degreeOf(space));
    const terms = termsOf(degreeOf(space));
    for (let i = 0; i < terms; i++) {
      let sum = 0;
      for (let k = 0; k < used; k++) sum += change[i * terms + k] * monomials[k];
      out[at + i] = found[3] + sum;
    }
    return degree;
  }

  #findPoints(x: number, y: number): void {
    const { lattice, bounds, minPoints, maxPoints } = this.model;
    const disc = this.#disc;
    const first = Math.max(lattice.width, lattice.height);
    disc.within(x, y, first * first);
    if (disc.count >= minPoints || (disc.isThinned && minPoints <= maxPoints)) return;
    // Grown from outside the box, it would take only a sliver along the edge.
    const [nearX, nearY] = [Math.min(Math.max(x, bounds[0]), bounds[2]), Math.min(Math.max(y, bounds[1]), bounds[3])];
    if (nearX !== x || nearY !== y) return this.#findPoints(nearX, nearY);
    disc.nearest(x, y, MOST_GROWN * minPoints);
    const { found } = disc;
    const needed = Math.sqrt(found[FOUND * (Math.min(minPoints, disc.count) - 1)]);
    const radius = first * (1 + GROWTH * Math.max(Math.ceil((needed / first - 1) / GROWTH), 0));
    while (disc.count > minPoints && found[FOUND * (disc.count - 1)] > radius * radius) disc.count--;
    if (disc.count > maxPoints) disc.within(x, y, Math.max(found[FOUND * (disc.count - 1)], first * first));
  }

  /** Monomials about the cell's centre (x, y), turned as the triangle is, and heights less the first. */
  #fillSystem(x: number, y: number, turn: number, degree: number): void {
    const { count, found } = this.#disc;
    const { matrix } = this.#system;
    const perX = 1 / this.model.lattice.width;
    const perY = 1 / this.model.lattice.height;
    let allWeight = 0;
    for (let i = 0; i < count; i++) allWeight += found[FOUND * i + 4];
    for (let i = 0; i < count; i++) {
      const east = (found[FOUND * i + 1] - x) * perX;
      const north = (found[FOUND * i + 2] - y) * perY;
      const u = COS[turn] * east + SIN[turn] * north;
      const v = COS[turn] * north - SIN[turn] * east;
      const weight = (matrix[i] = Math.sqrt((found[FOUND * i + 4] * count) / allWeight));
      let to = i + count;
      for (let total = 1; total <= degree; total++, to += count) {
        for (let b = 0; b < total; b++, to += count) matrix[to] = u * matrix[to - total * count];
        matrix[to] = v * matrix[to - (total + 1) * count];
      }
      matrix[to] = weight * (found[FOUND * i + 3] - found[3]);
    }
  }
}
