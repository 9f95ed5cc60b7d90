// Fits a candidate to each fold of a trial, in memory, and notes after each level how far off the test points are.
import { intersects, union } from '../../core/bounds.js';
import { BLOCK_CELLS, tileBounds, TileSet } from '../../core/grid.js';
import { boundsOf, countOf, slice, type Points } from '../../core/points.js';
import type { Bucket } from '../../wasm/runs/buckets.js';
import { sharedWindow } from '../../wasm/window/window.js';
import { crossValidation, scoreErrorOf, scoreOf, type Fold, type Trial } from '../cross-validation/folds.js';
import { tilesUnder, type BlockSource, type Fitted, type ScoredModel } from '../method.js';
import { DepthJudge, type LevelOutcome } from './depth.js';
import { evaluateLevelAlone, pyramidField } from './field.js';
import { fitTile } from './fit-tile.js';
import { isFineLevel, topSquares, type PyramidModel } from './model.js';
import { largestStepFor, toleranceFor } from './precision.js';

const TILE_CELLS = 256;
const TESTS_A_STRETCH = 256;

export function crossValidate(candidate: PyramidModel, trial: Trial): ScoredModel<PyramidModel> {
  const tried = { ...candidate, minPoints: [...candidate.minPoints], tolerances: [...candidate.tolerances!] };
  const rehearsals = trial.folds.map((fold) => new Rehearsal(tried, fold));
  const judge = new DepthJudge(tried, trial);
  const fitLevel = (level: number): LevelOutcome => {
    const tests = trial.weights.length;
    const outcome = { errors: new Float64Array(tests), neighbourCounts: new Uint16Array(tests) };
    rehearsals.reduce((first, rehearsal) => first + rehearsal.fitLevel(level, outcome, first), 0);
    return { ...outcome, sortedCounts: outcome.neighbourCounts.toSorted() };
  };
  for (let level = tried.topLevel, outcome: LevelOutcome | undefined; level >= 0; level--) {
    if (outcome && candidate.isAdaptive && isFineLevel(candidate, level))
      tried.tolerances[level] = toleranceFor(tried, trial, outcome.errors);
    outcome = fitLevel(level);
    const stricter = judge.stricterMinimum(level, outcome);
    if (stricter) {
      tried.minPoints[level] = stricter;
      outcome = fitLevel(level);
    }
    if (!judge.wantsFinerThan(level, outcome)) break;
  }
  const { model, errors } = judge.settle();
  const validation = crossValidation(trial, errors);
  return {
    model: { ...model, largestStep: largestStepFor(model, validation) },
    score: scoreOf(trial, errors, judge.floor),
    scoreError: scoreErrorOf(trial, errors),
    crossValidation: validation,
  };
}

class Rehearsal {
  /** For each level, by row and then by column. */
  readonly #records: Map<number, Map<number, Uint8Array>>[] = [];
  readonly #blocks: BlockSource = (level, column, row) => this.#records[level].get(row)?.get(column);
  #fitted: Fitted | undefined;
  readonly #tiles: TileSet[] = [];
  /** At the tests, after each level. */
  readonly #errors: Float64Array[] = [];
  /** The tests, in stretches of neighbours. */
  readonly #stretches: Bucket[] = [];

  constructor(
    private readonly model: PyramidModel,
    private readonly fold: Fold,
  ) {
    for (let start = 0; start < countOf(fold.test); start += TESTS_A_STRETCH) {
      const end = Math.min(start + TESTS_A_STRETCH, countOf(fold.test));
      this.#stretches.push({ start, end, bounds: boundsOf(slice(fold.test, start, end)) });
    }
    const bounds = fold.trainBuckets.map((bucket) => bucket.bounds).reduce(union);
    (this.#tiles[model.topLevel] = new TileSet()).addRange(topSquares(model, bounds, TILE_CELLS));
  }

  /** Fits a level, or fits it again. Writes this fold's part of `outcome` from `first`, and returns its length. */
  fitLevel(level: number, outcome: Omit<LevelOutcome, 'sortedCounts'>, first: number): number {
    const { model, fold } = this;
    // A field remembers the blocks that it has read.
    if (!this.#fitted || level in this.#records)
      this.#fitted = { blocks: this.#blocks, field: pyramidField(model, this.#blocks) };
    const records = (this.#records[level] = new Map<number, Map<number, Uint8Array>>());
    const below = new TileSet();
    if (level > 0) this.#tiles[level - 1] = below;
    for (const [column, row] of this.#tiles[level].toArray()) {
      const tile = { level, cells: TILE_CELLS, column, row };
      for (const block of fitTile(model, tile, fold.train, this.#fitted)) {
        if (!records.has(block.row)) records.set(block.row, new Map());
        records.get(block.row)!.set(block.column, block.record);
        below.addRange(tilesUnder(block.column, block.row, TILE_CELLS / BLOCK_CELLS));
      }
      const reach = tileBounds(model, tile, 0);
      for (const { start, end, bounds } of this.#stretches) {
        if (!intersects(bounds, reach)) continue;
        sharedWindow().pointsAround(
          slice(fold.test, start, end),
          outcome.neighbourCounts.subarray(first + start, first + end),
        );
      }
    }
    const errors = outcome.errors.subarray(first, first + countOf(fold.test));
    if (level === model.topLevel || model.space === 'c2-rs') {
      this.#fitted.field.evaluate(fold.test, level, errors);
      lessHeights(errors, fold.test);
    } else {
      evaluateLevelAlone(model, this.#blocks, fold.test, level, errors);
      addTo(errors, this.#errors[level + 1]);
    }
    this.#errors[level] = errors;
    return errors.length;
  }
}

function addTo(sums: Float64Array, terms: Float64Array): void {
  for (let i = 0; i < sums.length; i++) sums[i] += terms[i];
}

function lessHeights(errors: Float64Array, { values, stride }: Points): void {
  for (let i = 0; i < errors.length; i++) errors[i] -= values[i * stride + 2];
}
