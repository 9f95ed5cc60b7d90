import { record } from '../../core/codec.js';
import { cellSize, type Block } from '../../core/grid.js';
import * as option from '../../core/options.js';
import type { Checked } from '../../core/options.js';
import { grouped } from '../../core/words.js';
import { kernelNamed } from '../../numerics/rbf/kernels/catalogue.js';
import { tailDegree, usualScale } from '../../numerics/rbf/kernels/defaults.js';
import { solveRbf } from '../../numerics/rbf/solve.js';
import { KdTree } from '../../spatial/kd-tree.js';
import type { PointStats } from '../model.js';
import { degreeOption, smoothingOption } from '../options.js';
import { BLOCK_AREA } from '../sites/cell-block.js';
import { siteMethod } from '../sites/index.js';
import { STORED_SITES, TWIN_GAP, type SiteModel } from '../sites/model.js';
import { ANY_KERNEL, NEIGHBOURS, refuseUnused, refuseWeights, requireFewNeighbours } from '../sites/options.js';
import type { Scheduler } from '../sites/scheduler.js';
import { solveSparseLevels, SPARSE_STEPS } from '../sites/sparse-rounds.js';
import { soleLevel, sparseTerm, WIDEST_SUPPORT } from '../sites/sparse.js';
import { DENSEST_BLOCK } from '../sites/thinning.js';
import { storeWhole, wholeTerm } from '../sites/whole.js';
import type { Work } from '../sites/work.js';
import { fitPatches, PatchTerm } from './patches.js';

export interface RbfModel extends SiteModel {
  /** If not, `radius` is only the default for one sparse system. */
  isRadiusGiven?: boolean;
}

export interface RbfFindings {
  /** How `rbf` found its coefficients: all at once, on blended patches, or as one sparse system across the tiles. */
  solver?: SiteModel['solver'];
}

/** One dense system, which every value of the surface then sums over, is the default up to the first. */
const USUALLY_DENSE = 1000;
const MOST_DENSE = 3000;
/** With more in a support, one sparse system costs more than patches do. */
const MOST_IN_SUPPORT = 200;
const SOLVERS = { whole: 'one system', patches: 'blended patches', sparse: 'one sparse system, in rounds' };

const OPTIONS = {
  kernel: ANY_KERNEL,
  degree: degreeOption('of the polynomial tail (default: 1)'),
  radius: option.length("the kernel's scale (default: follows the points)"),
  neighbours: NEIGHBOURS,
  smoothing: smoothingOption('the nugget, which is added to the diagonal (default: 0)'),
};

function settle(base: SiteModel, options: Checked<typeof OPTIONS>, stats: PointStats): RbfModel {
  const { neighbours, radius, smoothing = 0 } = options;
  const kernel = kernelNamed(options.kernel ?? 'thin-plate', 2);
  const degree = tailDegree(kernel, options.degree);
  if (smoothing === 0) refuseWeights(stats, 'rbf', 'add --smoothing');
  const isWhole = stats.count <= Math.min(neighbours ?? USUALLY_DENSE, MOST_DENSE);
  const twinGap = smoothing ? 0 : TWIN_GAP[isWhole ? 'whole' : 'local'];
  const common = { ...base, kernel: kernel.name, degree, smoothing, twinGap };
  if (isWhole)
    return {
      ...common,
      solver: 'whole',
      radius: radius ?? (kernel.isScaleFree ? undefined : usualScale(kernel, base.spacing, 2)),
    };
  requireFewNeighbours(options, `, or else all of up to ${grouped(MOST_DENSE)} points`);
  const local = { ...common, neighbours: neighbours ?? 32 };
  if (!kernel.isCompact || neighbours || degree !== 1) return { ...local, solver: 'patches', radius };
  return {
    ...local,
    solver: 'sparse',
    radius: radius ?? 0.8 * WIDEST_SUPPORT * base.spacing,
    isRadiusGiven: radius !== undefined,
  };
}

/** One support cannot suit both a dense cluster and the ground around it. Patches can. */
function suitsOneSupport({ model, thinned }: Scheduler<RbfModel>): boolean {
  const inSupport = [...thinned].flatMap(([level, outcomes]) =>
    outcomes.map(
      ({ figures }) => (figures[DENSEST_BLOCK] / BLOCK_AREA) * Math.PI * (model.radius! / cellSize(model, level)) ** 2,
    ),
  );
  return soleLevel(model)! <= model.topLevel && inSupport.every((count) => count <= MOST_IN_SUPPORT);
}

function solveAtOnce(work: Work): Iterable<Block> {
  const { radius, spacing, smoothing } = work.model;
  return storeWhole(work, (data, { kernel, monomials }) => [
    solveRbf(data, new KdTree(data), kernel, radius ?? spacing, monomials.degree, smoothing),
  ]);
}

/** Radial basis functions. */
export const rbf = siteMethod<RbfModel, typeof OPTIONS, RbfFindings>({
  name: 'rbf',
  options: OPTIONS,
  checkOptions(options) {
    const kernel = kernelNamed(options.kernel ?? 'thin-plate', 2);
    tailDegree(kernel, options.degree);
    if (kernel.isScaleFree && !options.smoothing)
      refuseUnused(options, 'radius', `on the kernel ${kernel.name} without --smoothing`);
  },
  stored: record<RbfModel>({ ...STORED_SITES, isRadiusGiven: 'isRadiusGiven' }),
  settle,
  *solve(scheduler) {
    const { model } = scheduler;
    if (model.solver === 'whole') yield* scheduler.solveWhole();
    else if (model.solver === 'sparse' && suitsOneSupport(scheduler)) yield* solveSparseLevels(scheduler);
    else {
      if (model.solver === 'sparse')
        scheduler.model = { ...model, solver: 'patches', radius: model.isRadiusGiven ? model.radius : undefined };
      yield* scheduler.overSites('patches');
    }
  },
  steps: { whole: solveAtOnce, patches: fitPatches, ...SPARSE_STEPS },
  kept: () => ['whole', 'patches', 'kernels'],
  term: (stacks) =>
    stacks.model.solver === 'patches'
      ? new PatchTerm(stacks)
      : (stacks.model.solver === 'whole' ? wholeTerm : sparseTerm)(stacks),
  findings: ({ solver }) => ({ solver }),
  describe: ({ solver }) => ({ solver: solver && SOLVERS[solver] }),
});
