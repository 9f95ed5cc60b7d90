// Fits a candidate to each fold of a trial, in memory, and notes after each level how far off the test points are.
import { intersects, NOWHERE, union } from '../../core/bounds.js';
import { tileBounds, type Block } from '../../core/grid.js';
import { boundsOf, countOf, slice, type Points } from '../../core/points.js';
import type { Workspace } from '../../wasm/workspace.js';
import type { Fold, Trial } from '../cross-validation/folds.js';
import { crossValidation, scoredBy } from '../cross-validation/score.js';
import { drive, MemoryFit } from '../driver.js';
import type { ScoredModel } from '../model.js';
import { coarseToFine, type PassSet, type TileOutcome, type TileWork } from '../passes.js';
import { DepthJudge, type LevelOutcome } from './depth.js';
import { evaluateLevelAlone, pyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import { isFineLevel, topCellsOver, type PyramidModel } from './model.js';
import { largestStepFor, toleranceFor } from './tolerance.js';

const TILE_CELLS = 256;
const TESTS_A_STRETCH = 256;

export function crossValidate(workspace: Workspace, candidate: PyramidModel, trial: Trial): ScoredModel<PyramidModel> {
  const tried = { ...candidate, minPoints: [...candidate.minPoints], tolerances: [...candidate.tolerances!] };
  const folds = trial.folds.map((fold) => new FoldFit(workspace, fold));
  const judge = new DepthJudge(tried, trial);
  const fitLevel = (set: PassSet<PyramidModel>): LevelOutcome & { tiles: TileOutcome[] } => {
    const tests = trial.weights.length;
    const [errors, neighbourCounts] = [new Float64Array(tests), new Uint16Array(tests)];
    let end = 0;
    const tiles = folds.flatMap((fold) => {
      const start = end;
      end += fold.tests;
      return fold.fitLevel(set, errors.subarray(start, end), neighbourCounts.subarray(start, end));
    });
    return { errors, neighbourCounts, sortedCounts: neighbourCounts.toSorted(), tiles };
  };
  const bounds = trial.folds
    .flatMap((fold) => fold.trainBuckets)
    .reduce((all, bucket) => union(all, bucket.bounds), NOWHERE);
  let outcome: ReturnType<typeof fitLevel> | undefined;
  let isDeepEnough = false;
  drive(coarseToFine<PyramidModel>(tried, { tileCells: TILE_CELLS, topCells: topCellsOver(tried, bounds) }), (set) => {
    if (isDeepEnough) return [[]];
    const [{ level }] = set.passes;
    if (outcome && candidate.isAdaptive && isFineLevel(candidate, level))
      tried.tolerances[level] = toleranceFor(tried, trial, outcome.errors);
    outcome = fitLevel(set);
    const stricter = judge.stricterMinimum(level, outcome);
    if (stricter) {
      tried.minPoints[level] = stricter;
      outcome = fitLevel(set);
    }
    isDeepEnough = !judge.wantsFinerThan(level, outcome);
    return [outcome.tiles];
  });
  const { model, errors } = judge.settle();
  return scoredBy(trial, errors, judge.floor, {
    ...model,
    largestStep: largestStepFor(model, crossValidation(trial, errors)),
  });
}

class FoldFit {
  readonly tests: number;
  readonly #fit: MemoryFit<PyramidModel>;
  /** At the tests, after each level. */
  readonly #errors: Float64Array[] = [];
  #counts: Uint16Array = new Uint16Array(0);

  constructor(
    workspace: Workspace,
    private readonly fold: Fold,
  ) {
    this.tests = countOf(fold.test);
    const stretches = Array.from({ length: Math.ceil(this.tests / TESTS_A_STRETCH) }, (_, i) => {
      const places = slice(fold.test, i * TESTS_A_STRETCH, (i + 1) * TESTS_A_STRETCH);
      return { places, start: i * TESTS_A_STRETCH, bounds: boundsOf(places) };
    });
    const fitCounting = (work: TileWork<PyramidModel>): Block[] => {
      const reach = tileBounds(work.model, work.tile, 0);
      const near = stretches.filter(({ bounds }) => intersects(bounds, reach));
      return fitTile(
        work,
        near.map(({ places, start }) => ({ places, counts: this.#counts.subarray(start, start + countOf(places)) })),
      );
    };
    this.#fit = new MemoryFit(workspace, { fitTile: fitCounting, field: pyramidField }, () => fold.train);
  }

  /** Fits a level, or fits it again. Writes each test's error, and how many points the fit counted around it. */
  fitLevel(set: PassSet<PyramidModel>, errors: Float64Array, counts: Uint16Array): TileOutcome[] {
    const {
      model,
      passes: [{ level }],
    } = set;
    const { test } = this.fold;
    this.#counts = counts;
    const [outcomes] = this.#fit.run(set);
    if (level === model.topLevel || model.space === 'c2-rs') {
      this.#fit.fitted(model).field().evaluate(test, level, errors);
      lessHeights(errors, test);
    } else {
      evaluateLevelAlone(model, this.#fit.blocks, test, level, errors);
      addTo(errors, this.#errors[level + 1]);
    }
    this.#errors[level] = model.limits ? errors.slice() : errors;
    if (model.limits) limitErrors(errors, test, model.limits);
    return outcomes;
  }
}

function addTo(sums: Float64Array, terms: Float64Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += terms[i];
}

function lessHeights(errors: Float64Array, { values, stride }: Points): void {
  for (let i = 0; i < errors.length; i++) errors[i] -= values[i * stride + 2];
}

function limitErrors(errors: Float64Array, { values, stride }: Points, [floor, ceiling]: [number, number]): void {
  for (let i = 0, at = 2; i < errors.length; i++, at += stride)
    errors[i] = Math.min(Math.max(errors[i], floor - values[at]), ceiling - values[at]);
}
