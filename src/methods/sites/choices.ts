// Each method's defaults, and the options that cannot go together.
import { TilefitError } from '../../core/errors.js';
import { flagOf, grouped } from '../../core/words.js';
import { usualNeighbours } from '../../numerics/mls/surface.js';
import { Monomials } from '../../numerics/monomials.js';
import { kernelNamed } from '../../numerics/rbf/kernels/catalogue.js';
import { compactKernel, tailDegree, usualScale } from '../../numerics/rbf/kernels/defaults.js';
import type { MethodOptions, PointStats } from '../method.js';
import type { SiteModel } from './model.js';
import { RBF_CELLS } from './sparse.js';

export interface Choices {
  options: (keyof MethodOptions)[];
  check(options: MethodOptions): void;
  settle(base: SiteModel, options: MethodOptions, stats: PointStats): Partial<SiteModel>;
}

/** In cells. A global system copes with closer sites than a patch does, and a step's wide kernels with fewer. */
const TWIN_GAP = { whole: 1 / 2048, local: 1 / 64, steps: 1 / 16 };
/** One dense system, which every value of the surface then sums over, is the default up to the first. */
const USUALLY_DENSE = 1000;
const MOST_DENSE = 3000;
const MOST_NEIGHBOURS = 500;
const USUALLY_DELAUNAY = 5000;
const MOST_DELAUNAY = 50_000;

function refuse(message: string): never {
  throw new TilefitError('usage', message);
}

function refuseUnused(options: MethodOptions, name: keyof MethodOptions, when: string): void {
  if (options[name] !== undefined) refuse(`${flagOf(name)} has no effect ${when}. Leave it out.`);
}

function refuseWeights({ mostWeight }: PointStats, method: string, remedy: string): void {
  if (mostWeight > 0)
    refuse(`Weights have no effect on ${method}, which passes through every point. Leave them out, or ${remedy}.`);
}

function requireFewNeighbours({ neighbours = 0 }: MethodOptions, otherwise = ''): void {
  if (neighbours > MOST_NEIGHBOURS)
    refuse(`--neighbours must be at most ${MOST_NEIGHBOURS}${otherwise}, not ${neighbours}.`);
}

export function checkShared(options: MethodOptions): void {
  if (!options.composite) refuseUnused(options, 'cell', 'on a meshless method without --composite');
  if ((options.degree ?? 0) > 3) refuse(`--degree must be from 0 to 3 for a meshless method, not ${options.degree}.`);
}

function moving(isShepard: boolean): Choices {
  return {
    options: isShepard ? ['degree', 'radius', 'neighbours'] : ['degree', 'radius', 'neighbours', 'interpolate'],
    check(options) {
      if (options.radius) refuseUnused(options, 'neighbours', 'with a fixed --radius');
      requireFewNeighbours(options);
    },
    settle(_, { degree = 2, radius, neighbours, interpolate = isShepard }) {
      const size = radius ? { radius } : { neighbours: neighbours ?? usualNeighbours(new Monomials(2, degree)) };
      return { degree, ...size, interpolate, twinGap: interpolate && degree > 0 ? TWIN_GAP.local : 0 };
    },
  };
}

const lagrange: Choices = {
  options: ['kernel', 'neighbours'],
  check(options) {
    kernelNamed(options.kernel ?? 'thin-plate', 2);
    requireFewNeighbours(options);
  },
  settle: (_, { kernel = 'thin-plate', neighbours = 25 }) => ({
    kernel: kernelNamed(kernel, 2).name,
    neighbours,
    twinGap: TWIN_GAP.local,
  }),
};

const rbf: Choices = {
  options: ['kernel', 'degree', 'radius', 'neighbours', 'smoothing'],
  check(options) {
    const kernel = kernelNamed(options.kernel ?? 'thin-plate', 2);
    tailDegree(kernel, options.degree);
    if (kernel.isScaleFree && !options.smoothing)
      refuseUnused(options, 'radius', `on the kernel ${kernel.name} without --smoothing`);
  },
  settle({ spacing }, options, stats) {
    const { neighbours, radius, smoothing = 0 } = options;
    const kernel = kernelNamed(options.kernel ?? 'thin-plate', 2);
    const degree = tailDegree(kernel, options.degree);
    if (smoothing === 0) refuseWeights(stats, 'rbf', 'add --smoothing');
    const isWhole = stats.count <= Math.min(neighbours ?? USUALLY_DENSE, MOST_DENSE);
    const common = {
      kernel: kernel.name,
      degree,
      smoothing,
      twinGap: smoothing ? 0 : TWIN_GAP[isWhole ? 'whole' : 'local'],
    };
    if (isWhole)
      return {
        ...common,
        solver: 'whole',
        radius: radius ?? (kernel.isScaleFree ? undefined : usualScale(kernel, spacing, 2)),
      };
    requireFewNeighbours(options, `, or else all of up to ${grouped(MOST_DENSE)} points`);
    const local = { ...common, neighbours: neighbours ?? 32 };
    if (!kernel.isCompact || neighbours || degree !== 1) return { ...local, solver: 'patches', radius };
    return {
      ...local,
      solver: 'sparse',
      radius: radius ?? 0.8 * RBF_CELLS * spacing,
      isRadiusGiven: radius !== undefined,
    };
  },
};

const multistep: Choices = {
  options: ['kernel', 'thinning', 'scaleRule'],
  check(options) {
    compactKernel(options.kernel ?? 'wendland', 2);
    if (options.thinning === 'grid')
      refuseUnused(options, 'scaleRule', 'with grid thinning, whose radii follow its cells');
  },
  settle(_, options, stats) {
    const { kernel = 'wendland', scaleRule } = options;
    const { thinning = scaleRule || stats.count <= USUALLY_DELAUNAY ? 'delaunay' : 'grid' } = options;
    refuseWeights(stats, 'multistep', 'use --method mls');
    const common = { kernel: compactKernel(kernel, 2).name, thinning };
    if (thinning === 'grid') return { ...common, solver: 'sparse', twinGap: TWIN_GAP.steps };
    if (stats.count > MOST_DELAUNAY) {
      refuse(
        `Delaunay thinning holds all the points at once, and takes at most ${grouped(MOST_DELAUNAY)}, not ` +
          `${grouped(stats.count)}. Leave out --thinning and --scale-rule.`,
      );
    }
    return { ...common, solver: 'whole', scaleRule: scaleRule ?? 'fill', twinGap: TWIN_GAP.local };
  },
};

export const CHOICES: Record<string, Choices> = { mls: moving(false), shepard: moving(true), lagrange, rbf, multistep };
