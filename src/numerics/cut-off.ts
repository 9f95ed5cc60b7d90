import type { Radial } from './rbf/kernels/kernel.js';

/**
 * Weight 7 of Schaback, "Remarks on Meshless Local Construction of Surfaces", with k = 3. It is 1 until the last `rim`
 * of the unit disc, his δ, and falls to 0 across it.
 */
export class CutOff implements Radial {
  readonly #flatSquared: number;

  constructor(private readonly rim: number) {
    this.#flatSquared = (1 - rim) ** 2;
  }

  value(squared: number): number {
    if (squared <= this.#flatSquared) return 1;
    const across = (Math.sqrt(squared) - 1) / this.rim + 1;
    const rest = 1 - across * across;
    return rest > 0 ? rest * rest * rest : 0;
  }

  slope(squared: number): number {
    if (squared <= this.#flatSquared || squared >= 1) return 0;
    const r = Math.sqrt(squared);
    const across = (r - 1) / this.rim + 1;
    const rest = 1 - across * across;
    return (-6 * across * rest * rest) / (this.rim * r);
  }
}
