// Local Lagrange functions: sections 5 and 8 of Schaback, "Remarks on Meshless Local Construction of Surfaces".
import { shortVector } from '../../core/vectors.js';
import type { Cloud, Summand } from '../../spatial/cloud.js';
import type { CutOff } from '../cut-off.js';
import type { DenseSolver } from './dense.js';
import type { Expansion } from './expansion.js';

const local = new Float64Array(4);

/** The function that is 1 at one point and 0 at every other (4). */
export class Cardinal implements Summand {
  /** The interpolant on the disc, before it is cut off. */
  readonly uncut: Expansion;

  /** `near` is all the points within `radius` of the one numbered `own`. */
  constructor(
    solver: DenseSolver,
    near: Cloud,
    private readonly own: number,
    readonly radius: number,
    scale: number,
    private readonly cutOff: CutOff,
  ) {
    const values = shortVector(near.count);
    values[own] = 1;
    this.uncut = solver.solve(near, [values], scale);
  }

  addTo(out: Float64Array, x: number, y: number, z: number, withSlopes: boolean, factor = 1): void {
    const { centres } = this.uncut;
    const shrink = 1 / (this.radius * this.radius);
    const dx = x - centres[3 * this.own];
    const dy = y - centres[3 * this.own + 1];
    const dz = z - centres[3 * this.own + 2];
    const squared = (dx * dx + dy * dy + dz * dz) * shrink;
    local[0] = local[1] = local[2] = local[3] = 0;
    this.uncut.addTo(local, x, y, z, withSlopes);
    const weight = factor * this.cutOff.value(squared);
    out[0] += weight * local[0];
    if (!withSlopes) return;
    const falling = factor * this.cutOff.slope(squared) * shrink * local[0];
    out[1] += weight * local[1] + falling * dx;
    out[2] += weight * local[2] + falling * dy;
    out[3] += weight * local[3] + falling * dz;
  }
}
