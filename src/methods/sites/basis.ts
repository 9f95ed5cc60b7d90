import { Monomials } from '../../numerics/monomials.js';
import { DenseSolver } from '../../numerics/rbf/dense.js';
import { kernelNamed } from '../../numerics/rbf/kernels/catalogue.js';
import { tailDegree, usualScale } from '../../numerics/rbf/kernels/defaults.js';
import type { Kernel } from '../../numerics/rbf/kernels/kernel.js';
import type { SiteModel } from './model.js';

/** A leaf is about this many spacings wide. */
const SPACINGS_A_LEAF = 1.7;

/** A model's kernel and tail, for small dense systems. */
export class LocalBasis {
  readonly kernel: Kernel;
  readonly monomials: Monomials;
  readonly solver: DenseSolver;

  constructor(private readonly model: SiteModel) {
    this.kernel = kernelNamed(model.kernel!, 2);
    this.monomials = new Monomials(2, tailDegree(this.kernel, model.degree));
    this.solver = new DenseSolver(this.kernel, this.monomials);
  }

  /** A scale-free kernel keeps one scale, so that the smoothing means the same in every patch. */
  scaleFor(leafSide: number): number {
    const { radius, spacing } = this.model;
    return radius ?? usualScale(this.kernel, this.kernel.isScaleFree ? spacing : leafSide / SPACINGS_A_LEAF, 2);
  }
}
