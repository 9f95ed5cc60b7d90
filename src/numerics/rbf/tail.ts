import { withCapacity } from '../../core/vectors.js';
import type { Cloud } from '../../spatial/cloud.js';
import type { Monomials } from '../monomials.js';

/** Points that spread less than this across, as a share of their length, are a line or a plane. */
const FLAT = 1e-4;
/** A monomial is left out if those before it give all but this share of it, as on two lines or a circle. */
const DEPENDENT = 1e-7;

/**
 * The polynomials that a set of points can tell apart, as a Householder factorisation P = QR. They are taken along the
 * points' own axes, so a tail is level across a line of points, whichever way it runs. It can be used again and again.
 */
export class Tail {
  rank = 0;
  origin = [0, 0, 0];
  /** Column j, `#count` long, holds R above row j, and from there a reflector whose length is √2. */
  columns = new Float64Array(0);
  #count = 0;
  readonly #diagonal: Float64Array;
  readonly #kept: Int32Array;
  /** Each row turns an offset into a coordinate. */
  readonly #axes = new Float64Array(9);
  /** Each monomial of those coordinates, in monomials of the offset. */
  readonly #plain: Float64Array;
  #offsets = new Float64Array(0);

  constructor(readonly monomials: Monomials) {
    this.#diagonal = new Float64Array(monomials.count);
    this.#kept = new Int32Array(monomials.count);
    this.#plain = new Float64Array(monomials.count ** 2);
  }

  factor(cloud: Cloud): void {
    const { count, at } = cloud;
    const { monomials } = this;
    this.#findAxes(cloud);
    const { origin } = this;
    const axes = this.#axes;
    const columns = (this.columns = withCapacity(this.columns, count * monomials.count));
    for (let i = 0; i < count; i++) {
      const dx = at[3 * i] - origin[0];
      const dy = at[3 * i + 1] - origin[1];
      const dz = at[3 * i + 2] - origin[2];
      const values = monomials.at(
        axes[0] * dx + axes[1] * dy + axes[2] * dz,
        axes[3] * dx + axes[4] * dy + axes[5] * dz,
        axes[6] * dx + axes[7] * dy + axes[8] * dz,
      );
      for (let k = 0; k < monomials.count; k++) columns[k * count + i] = values[k];
    }
    this.#count = count;
    this.rank = 0;
    for (let k = 0; k < monomials.count; k++) {
      const { rank } = this;
      const start = rank * count;
      if (k > rank) columns.copyWithin(start, k * count, (k + 1) * count);
      for (let j = 0; j < rank; j++) this.reflect(j, columns, start);
      let explained = 0;
      let left = 0;
      for (let i = 0; i < rank; i++) explained += columns[start + i] * columns[start + i];
      for (let i = rank; i < count; i++) left += columns[start + i] * columns[start + i];
      if (!(left > DEPENDENT * DEPENDENT * explained)) continue;
      const head = columns[start + rank];
      const diagonal = head > 0 ? -Math.sqrt(left) : Math.sqrt(left);
      columns[start + rank] -= diagonal;
      for (let i = rank, shrink = 1 / Math.sqrt(left - head * diagonal); i < count; i++) columns[start + i] *= shrink;
      this.#diagonal[rank] = diagonal;
      this.#kept[this.rank++] = k;
    }
  }

  /** Applies the `j`th reflection to the vector that starts at `first`. All in order make Qᵀ, and in reverse Q. */
  reflect(j: number, vector: Float64Array, first = 0): void {
    const { columns } = this;
    const count = this.#count;
    let along = 0;
    for (let i = j; i < count; i++) along += columns[j * count + i] * vector[first + i];
    for (let i = j; i < count; i++) vector[first + i] -= along * columns[j * count + i];
  }

  /** Solves R c = `head`, which it spoils, and adds that polynomial to `out`, in monomials of offset / `scale`. */
  addPolynomial(head: Float64Array, scale: number, out: Float64Array, first: number): void {
    const { count, dimension, parents, axes, higher } = this.monomials;
    const plain = this.#plain.fill(0);
    if (count > 0) plain[0] = 1;
    for (let k = 1; k < count; k++) {
      for (let term = 0; term < count; term++) {
        const factor = scale * plain[parents[k] * count + term];
        for (let axis = 0; factor !== 0 && axis < dimension; axis++) {
          plain[k * count + higher[3 * term + axis]] += factor * this.#axes[3 * axes[k] + axis];
        }
      }
    }
    for (let j = this.rank - 1; j >= 0; j--) {
      const solved = head[j] / this.#diagonal[j];
      for (let i = 0; i < j; i++) head[i] -= solved * this.columns[j * this.#count + i];
      for (let term = 0; term < count; term++) out[first + term] += solved * plain[this.#kept[j] * count + term];
    }
  }

  /** Each axis points at the point that is farthest from the axes before it, and gives it a coordinate of 1. */
  #findAxes({ dimension, count, at }: Cloud): void {
    const offsets = (this.#offsets = withCapacity(this.#offsets, 3 * count));
    const origin = (this.origin = [0, 0, 0]);
    for (let k = 0; k < dimension; k++) {
      let sum = 0;
      for (let i = 0; i < count; i++) sum += at[3 * i + k] - at[k];
      origin[k] = at[k] + sum / count;
    }
    for (let i = 0; i < count; i++) for (let k = 0; k < 3; k++) offsets[3 * i + k] = at[3 * i + k] - origin[k];
    const axes = this.#axes.fill(0);
    for (let axis = 0, longest = 0; axis < dimension; axis++) {
      let farthest = 0;
      let most = 0;
      for (let i = 0; i < 3 * count; i += 3) {
        const squared = offsets[i] * offsets[i] + offsets[i + 1] * offsets[i + 1] + offsets[i + 2] * offsets[i + 2];
        if (squared <= most) continue;
        most = squared;
        farthest = i;
      }
      if (most <= FLAT * FLAT * (longest ||= most)) return;
      for (let k = 0; k < 3; k++) axes[3 * axis + k] = offsets[farthest + k] / most;
      for (let i = 0; axis + 1 < dimension && i < 3 * count; i += 3) {
        let along = 0;
        for (let k = 0; k < 3; k++) along += offsets[i + k] * axes[3 * axis + k];
        for (let k = 0; k < 3; k++) offsets[i + k] -= along * most * axes[3 * axis + k];
      }
    }
  }
}
