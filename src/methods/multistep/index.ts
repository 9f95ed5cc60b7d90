import { listOf, record } from '../../core/codec.js';
import { refuse } from '../../core/errors.js';
import type { Block } from '../../core/grid.js';
import { significant } from '../../core/numbers.js';
import * as option from '../../core/options.js';
import type { Checked } from '../../core/options.js';
import { brief, counted, grouped } from '../../core/words.js';
import { compactKernel } from '../../numerics/rbf/kernels/defaults.js';
import { solveSteps } from '../../numerics/rbf/multistep.js';
import type { TileWork } from '../passes.js';
import { siteMethod } from '../sites/index.js';
import { STORED_SITES, TWIN_GAP, type SiteModel } from '../sites/model.js';
import { kernelOption, refuseUnused, refuseWeights } from '../sites/options.js';
import { solveSparseLevels, SPARSE_STEPS } from '../sites/sparse-rounds.js';
import { sparseTerm } from '../sites/sparse.js';
import { storeWhole, wholeTerm } from '../sites/whole.js';

/** One of the nested subsets. Delaunay thinning also measures q, Q and ρ. */
export interface Subset {
  points: number;
  radius: number;
  separation?: number;
  fill?: number;
  uniformity?: number;
}

export interface MultistepModel extends SiteModel, Pick<Checked<typeof OPTIONS>, 'thinning' | 'scaleRule'> {
  steps?: Subset[];
}

const USUALLY_DELAUNAY = 5000;
const MOST_DELAUNAY = 50_000;
const FIGURES = ['points', 'radius', 'separation', 'fill', 'uniformity'] as const;

const OPTIONS = {
  kernel: kernelOption('a compact one (default: wendland)'),
  thinning: option.oneOf(
    ['delaunay', 'grid'],
    `how to pick the subsets (default: delaunay up to ${grouped(USUALLY_DELAUNAY)} points)`,
  ),
  scaleRule: option.oneOf(['fill', 'separation', 'blend'], 'size the kernels by Q, by q, or by both (default: fill)'),
};

const subset = record<Subset>({
  points: 'points',
  radius: 'radius',
  separation: 'separation',
  fill: 'fill',
  uniformity: 'uniformity',
});

function solveAtOnce(work: TileWork<MultistepModel>): Iterable<Block> {
  return storeWhole(work, (data, { kernel }) => {
    const solved = solveSteps(data, kernel, { scaleRule: work.model.scaleRule });
    work.notes.figures = solved.flatMap(([step]) => FIGURES.map((name) => significant(step[name])));
    return solved.map(([, expansion]) => expansion);
  });
}

function subsetsIn(figures: number[]): Subset[] {
  return Array.from({ length: figures.length / FIGURES.length }, (_, k) => {
    const [points, radius, separation, fill, uniformity] = figures.slice(k * FIGURES.length);
    return { points, radius, separation, fill, uniformity };
  });
}

function describeSubset({ points, radius, separation, fill, uniformity }: Subset): string {
  const spread = uniformity === undefined ? '' : `, q ${brief(separation!)}, Q ${brief(fill!)}, ρ ${brief(uniformity)}`;
  return `${counted(points, 'point')}, radius ${brief(radius)}${spread}`;
}

/** Floater and Iske's compact kernels on nested subsets. */
export const multistep = siteMethod<MultistepModel, typeof OPTIONS, Pick<MultistepModel, 'steps'>>({
  name: 'multistep',
  options: OPTIONS,
  checkOptions(options) {
    compactKernel(options.kernel ?? 'wendland', 2);
    if (options.thinning === 'grid')
      refuseUnused(options, 'scaleRule', 'with grid thinning, whose radii follow its cells');
  },
  stored: record<MultistepModel>({
    ...STORED_SITES,
    thinning: 'thinning',
    scaleRule: 'scaleRule',
    steps: ['steps', listOf(subset)],
  }),
  settle(base, options, stats) {
    const { kernel = 'wendland', scaleRule } = options;
    const { thinning = scaleRule || stats.count <= USUALLY_DELAUNAY ? 'delaunay' : 'grid' } = options;
    refuseWeights(stats, 'multistep', 'use --method mls');
    const common = { ...base, kernel: compactKernel(kernel, 2).name, thinning };
    if (thinning === 'grid') return { ...common, solver: 'sparse', twinGap: TWIN_GAP.steps };
    if (stats.count > MOST_DELAUNAY) {
      refuse(
        `Delaunay thinning holds all the points at once, and takes at most ${grouped(MOST_DELAUNAY)}, not ` +
          `${grouped(stats.count)}. Leave out --thinning and --scale-rule.`,
      );
    }
    return { ...common, solver: 'whole', scaleRule: scaleRule ?? 'fill', twinGap: TWIN_GAP.local };
  },
  *solve(scheduler) {
    const steps =
      scheduler.model.solver === 'whole'
        ? subsetsIn(yield* scheduler.solveWhole())
        : yield* solveSparseLevels(scheduler);
    scheduler.model = { ...scheduler.model, steps };
  },
  steps: { whole: solveAtOnce, ...SPARSE_STEPS },
  kept: () => ['whole', 'kernels'],
  term: (stacks) => (stacks.model.solver === 'whole' ? wholeTerm : sparseTerm)(stacks),
  findings: ({ steps }) => ({ steps }),
  describe: ({ steps }) => ({ steps: steps?.map(describeSubset).join('\n') }),
});
