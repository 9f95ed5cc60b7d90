import type { Radial } from '../../numerics/rbf/kernels/kernel.js';
import { finestShown } from './model.js';
import type { Stack } from './stack.js';
import type { Term } from './work.js';

/** A row is a centre's x and y, its support, and its coefficient. */
export const KERNEL_ROW = 4;
export const SUPPORT = 2;
export const COEFFICIENT = 3;

/** A sum of compact kernels, each within `reach` cells of its level. */
export class KernelSum implements Term {
  /** Unless `hasOverviews`, all the kernels show at every level of detail. */
  constructor(
    private readonly stack: Stack,
    private readonly kernel: Radial,
    private readonly reach: number,
    private readonly hasOverviews = true,
  ) {}

  addTo(out: Float64Array, x: number, y: number, level: number, withSlopes: boolean): void {
    const { stack, kernel } = this;
    const { levels, width, runNumbers } = stack;
    const finest = finestShown(this.hasOverviews ? level : 0);
    let sum = 0;
    let eastward = 0;
    let northward = 0;
    for (let k = 0; k < levels.length && levels[k].level >= finest; k++) {
      const runs = stack.findRuns(levels[k], x, y, this.reach * levels[k].side);
      const { runEnds } = stack;
      for (let run = 0; run < runs; run++) {
        const numbers = runNumbers[run];
        for (let at = runEnds[2 * run], end = runEnds[2 * run + 1]; at < end; at += width) {
          const dx = x - numbers[at];
          const dy = y - numbers[at + 1];
          const distanceSquared = dx * dx + dy * dy;
          const supportSquared = numbers[at + SUPPORT] * numbers[at + SUPPORT];
          if (distanceSquared >= supportSquared) continue;
          const squared = distanceSquared / supportSquared;
          sum += numbers[at + COEFFICIENT] * kernel.value(squared);
          if (!withSlopes) continue;
          const slope = (numbers[at + COEFFICIENT] * kernel.slope(squared)) / supportSquared;
          eastward += slope * dx;
          northward += slope * dy;
        }
      }
    }
    out[0] += sum;
    out[1] += eastward;
    out[2] += northward;
  }
}
