import { DenseSolver } from '../../meshless/core/dense.js';
import { Monomials } from '../../meshless/core/monomials.js';
import { kernelNamed } from '../../meshless/kernels/catalogue.js';
import { tailDegree, usualScale } from '../../meshless/kernels/defaults.js';
import type { Kernel } from '../../meshless/kernels/kernel.js';
import type { MeshlessModel } from './model.js';

/** A leaf is about this many spacings wide. */
const SPACINGS_A_LEAF = 1.7;

/** A model's kernel and tail, for small dense systems. */
export class LocalBasis {
  readonly kernel: Kernel;
  readonly monomials: Monomials;
  readonly solver: DenseSolver;

  constructor(private readonly model: MeshlessModel) {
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
