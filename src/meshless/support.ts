import { compactKernel } from '../numerics/rbf/kernels/defaults.js';
import type { Kernel } from '../numerics/rbf/kernels/kernel.js';
import { usualSpacing, type KdTree } from '../spatial/kd-tree.js';
import { NAME, POSITIVE } from './arguments.js';

export interface SupportOptions {
  /** A compact kernel. */
  kernel?: string;
  /** Its support. The default is a few times the spacing of the points. */
  radius?: number;
}

export const SUPPORT_RULES = { kernel: NAME, radius: POSITIVE };

export function supportOf(
  tree: KdTree,
  { kernel = 'wendland', radius }: SupportOptions,
  spacings: number,
): { kernel: Kernel; scale: number } {
  return { kernel: compactKernel(kernel, tree.cloud.dimension), scale: radius ?? spacings * usualSpacing(tree) };
}
