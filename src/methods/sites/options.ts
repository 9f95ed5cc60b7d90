import * as z from 'zod/mini';
import { refuse } from '../../core/errors.js';
import * as option from '../../core/options.js';
import type { Declaration } from '../../core/options.js';
import { flagOf } from '../../core/words.js';
import { KERNEL_FAMILIES } from '../../numerics/rbf/kernels/catalogue.js';
import type { PointStats } from '../model.js';
import { CELL } from '../options.js';

const MOST_NEIGHBOURS = 500;

/** Those that every meshless method takes. */
export const SITE_OPTIONS = {
  composite: option.onOff('keep the surface as a C¹ spline: small and quick, but not exact at the points'),
  cell: { ...CELL, help: "with --composite, that spline's finest cell" },
};

export const NEIGHBOURS = option.count('about how many points each local fit takes', 3000);

/** As `family` or `family:parameter`. */
export function kernelOption(help: string): Declaration<string> {
  return {
    value: 'name',
    help,
    expected: 'a name such as thin-plate or wendland:3,1',
    schema: z.string().check(z.maxLength(100)),
  };
}

export const ANY_KERNEL = kernelOption(`${KERNEL_FAMILIES.join(', ')} (default: thin-plate)`);

export function refuseUnused<Options>(options: Options, name: keyof Options & string, when: string): void {
  if (options[name] !== undefined) refuse(`${flagOf(name)} has no effect ${when}. Leave it out.`);
}

export function refuseWeights({ mostWeight }: PointStats, method: string, remedy: string): void {
  if (mostWeight > 0)
    refuse(`Weights have no effect on ${method}, which passes through every point. Leave them out, or ${remedy}.`);
}

export function requireFewNeighbours({ neighbours = 0 }: { neighbours?: number }, otherwise = ''): void {
  if (neighbours > MOST_NEIGHBOURS)
    refuse(`--neighbours must be at most ${MOST_NEIGHBOURS}${otherwise}, not ${neighbours}.`);
}
