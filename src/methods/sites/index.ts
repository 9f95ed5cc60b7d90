// What the meshless methods share: each thins the points to a quadtree of sites, solves on those, and adds bumps for the
// twins. See docs/meshless.md.
import { refuse } from '../../core/errors.js';
import type { Block } from '../../core/grid.js';
import { significant } from '../../core/numbers.js';
import type { Checked, Declarations } from '../../core/options.js';
import { croppedToDiscs } from '../cross-validation/crop.js';
import { withFewerFolds } from '../cross-validation/folds.js';
import { errorsOf, scoredBy } from '../cross-validation/score.js';
import { fitInMemory } from '../driver.js';
import type { Method, Validate } from '../method.js';
import type { PointStats, ScoredModel } from '../model.js';
import type { TileWork } from '../passes.js';
import { sampleNodes } from './composite.js';
import { siteField, withBumps } from './field.js';
import { baseModel, topCells, type SiteModel } from './model.js';
import { refuseUnused, SITE_OPTIONS } from './options.js';
import { Scheduler, type Passes } from './scheduler.js';
import { toleranceOf } from './sparse.js';
import type { Stacks } from './stack.js';
import { thinTile } from './thinning.js';
import { fitBumps } from './twins.js';
import type { Term } from './work.js';

/** What sets one of them apart. */
export interface Recipe<M extends SiteModel, Options, Findings> extends Pick<
  Method<M, Options, Findings>,
  'options' | 'variants' | 'stored' | 'findings' | 'describe'
> {
  name: string;
  checkOptions(options: Checked<Options>): void;
  /** The model, with its defaults. */
  settle(base: SiteModel, options: Checked<Options>, stats: PointStats): M;
  /** A search for better settings, if there are any to choose. */
  search?(
    usual: M,
    options: Checked<Options>,
    stats: PointStats,
    validate: Validate<M>,
  ): Promise<ScoredModel<M>> | undefined;
  /** The passes that follow thinning, and by name the work of each. */
  solve(scheduler: Scheduler<M>): Passes<M>;
  steps: Record<string, (work: TileWork<M>) => Iterable<Block>>;
  /** The stacks that `term` reads. */
  kept(model: M): string[];
  /** How many times `solve` goes through the points, for progress. The default is 1. */
  sweeps?(model: M): number;
  term: (stacks: Stacks) => Term;
}

const TRIAL_TILE_CELLS = 128;

export function siteMethod<M extends SiteModel, Options extends Declarations, Findings = object>(
  recipe: Recipe<M, Options, Findings>,
): Method<M, Options & typeof SITE_OPTIONS, Findings> {
  const steps: typeof recipe.steps = {
    ...recipe.steps,
    sites: thinTile,
    bumps: (work) => fitBumps(work, withBumps(work, recipe.term)),
    spline: (work) => sampleNodes(work, withBumps(work, recipe.term)),
  };
  const method: Method<M, Options, Findings> = {
    ...recipe,
    options: { ...recipe.options, ...SITE_OPTIONS },
    checkOptions(options) {
      const { composite, degree = 0 } = options as Partial<SiteModel>;
      if (!composite) refuseUnused(options as Partial<SiteModel>, 'cell', 'on a meshless method without --composite');
      if (degree > 3) refuse(`--degree must be from 0 to 3 for a meshless method, not ${degree}.`);
      recipe.checkOptions(options);
    },
    readsBinMeans: false,
    async tune(stats, options, validate) {
      const model = recipe.settle(baseModel(recipe.name, stats, options), options, stats);
      return (
        recipe.search?.(model, options, stats, validate) ?? {
          model,
          score: 0,
          scoreError: 1,
          crossValidation: null,
          isUntried: true,
        }
      );
    },
    crossValidate(workspace, model, whole) {
      const trial = croppedToDiscs(workspace, withFewerFolds(whole));
      const layout = { tileCells: TRIAL_TILE_CELLS, topCells: topCells(model) };
      const errors = errorsOf(trial, ({ train, test }, heights) =>
        fitInMemory(workspace, method, model, train, layout).evaluate(test, 0, heights),
      );
      return scoredBy(trial, errors, toleranceOf(model), model);
    },
    extent: (model) => ({ cells: topCells(model) }),
    schedule(model, layout) {
      const kept = model.composite ? ['spline'] : ['bumps', ...recipe.kept(model)];
      const sweeps = 1 + (recipe.sweeps?.(model) ?? 1) + +!!model.composite;
      return new Scheduler(model, layout, kept, sweeps).run((scheduler) => recipe.solve(scheduler));
    },
    fitTile: (work) => steps[work.pass.step!](work),
    field: (model, blocks) => siteField(model, blocks, recipe.term),
    settings(model) {
      const { radius, neighbours, smoothing, solver } = model;
      const shown: Record<string, unknown> = {
        ...(model as SiteModel),
        radius: radius && significant(radius),
        neighbours: solver === 'sparse' ? undefined : neighbours,
        smoothing: smoothing || undefined,
      };
      const names = [...Object.keys(recipe.options), 'composite'].filter((name) => shown[name] !== undefined);
      return Object.fromEntries(names.map((name) => [name, shown[name]])) as Checked<Options>;
    },
    hidesCells: (settings) => !(settings as Partial<SiteModel>).composite,
  };
  return method as Method<M, Options & typeof SITE_OPTIONS, Findings>;
}
