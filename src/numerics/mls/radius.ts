import type { KdTree } from '../../spatial/kd-tree.js';

/** The mean of (1 - r²)³ over the unit ball, by dimension. */
const MEAN_BELL = [16 / 35, 1 / 4, 16 / 105];
/** A fixed radius gives way to the needed one between this share under it and over it. */
const EASING = 0.2;

/**
 * The smoothly varying radius δ(x) of Schaback, "Remarks on Meshless Local Construction of Surfaces", section 10. It
 * solves Σ (1 - r²/δ²)₊³ = a constant, so it holds about `neighbours` points and is C² everywhere.
 */
export class MovingRadius {
  readonly #total: number;
  readonly #nth: number;

  /** With `least`, the radius is that wherever it holds enough points. */
  constructor(
    private readonly tree: KdTree,
    neighbours: number,
    private readonly least = 0,
  ) {
    const { count, dimension } = tree.cloud;
    // A point's own bell is 1, and the radius must not close on it.
    this.#total = Math.min(Math.max(neighbours * MEAN_BELL[dimension - 1], 1.5), 0.75 * count);
    this.#nth = Math.ceil(1.5 * neighbours) + 2;
  }

  /** Writes the radius and its three derivatives. */
  find(x: number, y: number, z: number, out: Float64Array): void {
    const { tree, least } = this;
    out.fill(0)[0] = least;
    if (tree.cloud.count === 1) {
      const { at } = tree.cloud;
      out[0] = 2 * Math.hypot(x - at[0], y - at[1], z - at[2]) + 1;
      return;
    }
    const bellsWithin = (radius: number): number => {
      const found = tree.within(x, y, z, radius);
      let sum = 0;
      for (let k = 0; k < found; k++) sum += cube(1 - tree.squares[k] / (radius * radius));
      return sum;
    };
    if (least > 0 && bellsWithin((1 - EASING) * least) >= this.#total) return;
    let outer = tree.distanceTo(x, y, z, this.#nth);
    while (bellsWithin(outer) < this.#total) outer *= 1.3;
    this.#solve(tree.within(x, y, z, outer), outer, [x, y, z], out);
    const over = Math.min((out[0] - (1 - EASING) * least) / (2 * EASING * least), 1);
    if (over === 1) return;
    for (let k = 1; k < 4; k++) out[k] *= over;
    out[0] = least + EASING * least * over * over;
  }

  /** The sum is convex in 1 / δ², so Newton's method closes in from one side. */
  #solve(found: number, outer: number, place: number[], out: Float64Array): void {
    const { ids, squares, cloud } = this.tree;
    let shrink = 1 / (outer * outer);
    let falling = 0;
    for (let steps = 0, step = Infinity; step > 1e-15 * shrink && steps < 60; steps++) {
      let sum = 0;
      falling = 0;
      for (let k = 0; k < found; k++) {
        const rest = Math.max(1 - squares[k] * shrink, 0);
        sum += cube(rest);
        falling += rest * rest * squares[k];
      }
      shrink += step = (sum - this.#total) / (3 * falling);
    }
    out[0] = 1 / Math.sqrt(shrink);
    for (let k = 0; k < found; k++) {
      const pull = (out[0] * Math.max(1 - squares[k] * shrink, 0) ** 2) / falling;
      for (let axis = 0; axis < 3; axis++) out[1 + axis] += pull * (place[axis] - cloud.at[3 * ids[k] + axis]);
    }
  }
}

const cube = (value: number): number => value * value * value;
