import type { Summand } from '../../spatial/cloud.js';
import type { KdTree } from '../../spatial/kd-tree.js';
import type { Monomials } from '../monomials.js';
import { THIN_PLATE } from './kernels/global.js';
import type { Radial } from './kernels/kernel.js';

/** φ(r / scale), and the monomials of the polynomial tail. */
export interface Basis {
  kernel: Radial;
  scale: number;
  monomials: Monomials;
}

/** A sum of kernels and a polynomial: equation 6 in Schaback, "Creating Surfaces from Scattered Data". */
export class Expansion implements Summand {
  /**
   * `coefficients` has an array for each component: a number for each centre, and then the tail, in monomials of
   * (place - origin) / scale. With a `tree` of the centres, those beyond `scale` are skipped.
   */
  constructor(
    readonly basis: Basis,
    readonly centres: Float64Array,
    readonly origin: number[],
    readonly coefficients: Float64Array[],
    private readonly tree?: KdTree,
  ) {}

  addTo(out: Float64Array, x: number, y: number, z: number, withSlopes: boolean): void {
    const { centres, origin, tree } = this;
    const { kernel, scale, monomials } = this.basis;
    const count = tree ? tree.within(x, y, z, scale) : centres.length / 3;
    const ids = tree?.ids;
    // The usual kernel is written out, as one logarithm gives both its value and its slope.
    const isThinPlate = kernel.value === THIN_PLATE.value;
    const shrink = 1 / (scale * scale);
    monomials.at((x - origin[0]) / scale, (y - origin[1]) / scale, (z - origin[2]) / scale);
    for (let part = 0; part < this.coefficients.length; part++) {
      const coefficients = this.coefficients[part];
      let sum = 0;
      let alongX = 0;
      let alongY = 0;
      let alongZ = 0;
      for (let k = 0; k < count; k++) {
        const i = ids ? ids[k] : k;
        const dx = x - centres[3 * i];
        const dy = y - centres[3 * i + 1];
        const dz = z - centres[3 * i + 2];
        const squared = (dx * dx + dy * dy + dz * dz) * shrink;
        let slope;
        if (isThinPlate) {
          if (squared === 0) continue;
          const scaled = coefficients[i] * Math.log(squared);
          sum += 0.5 * squared * scaled;
          slope = scaled + coefficients[i];
        } else {
          sum += coefficients[i] * kernel.value(squared);
          slope = withSlopes ? coefficients[i] * kernel.slope(squared) : 0;
        }
        alongX += slope * dx;
        alongY += slope * dy;
        alongZ += slope * dz;
      }
      out[4 * part] += sum;
      out[4 * part + 1] += alongX * shrink;
      out[4 * part + 2] += alongY * shrink;
      out[4 * part + 3] += alongZ * shrink;
      monomials.addTo(out, 4 * part, coefficients, centres.length / 3, withSlopes ? 1 / scale : 0);
    }
  }
}
