import { refuse } from '../../../core/errors.js';
import { kernelNamed } from './catalogue.js';
import type { Kernel } from './kernel.js';

/** The degree of the tail: linear, or what the kernel needs if that is more. */
export function tailDegree(kernel: Kernel, asked: number | undefined): number {
  const least = kernel.order - 1;
  if (asked === undefined) return Math.max(least, 1);
  if (asked >= least) return asked;
  refuse(`The kernel "${kernel.name}" needs a polynomial of degree ${least} or more, not ${asked}.`);
}

/**
 * A scale that suits points `spacing` apart. Wider kernels fit better and are worse conditioned (section 5 of Schaback,
 * "Creating Surfaces from Scattered Data"), and the infinitely smooth ones are the first to fail.
 */
export function usualScale(kernel: Kernel, spacing: number, dimension: number): number {
  if (kernel.isScaleFree) return spacing;
  if (kernel.isCompact) return spacing * [12, 8, 4][dimension - 1];
  return spacing * (kernel.name.startsWith('sobolev') ? 16 : 1);
}

export function compactKernel(name: string, dimension: number): Kernel {
  const kernel = kernelNamed(name, dimension);
  if (kernel.isCompact) return kernel;
  refuse(
    `The kernel "${kernel.name}" has no compact support, which is needed here. Use wendland, wu, askey, euclid-hat or b-spline.`,
  );
}
