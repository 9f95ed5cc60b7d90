// Decides from a trial how deep the pyramid goes, and how dense the points must be for each level.
import { cellSize } from '../../core/grid.js';
import type { Trial } from '../cross-validation/folds.js';
import { scoreOf } from '../cross-validation/score.js';
import type { PyramidModel } from './model.js';

/** For each test point: its error after a level, and the points around it that the level's fit counted. */
export interface LevelOutcome {
  errors: Float64Array;
  neighbourCounts: Uint16Array;
  sortedCounts: Uint16Array;
}

interface JudgedLevel extends LevelOutcome {
  level: number;
  /** How much lower the score is than at the best level above, among the points that this level fits. */
  gain: number;
}

/** A level has four times the cells of the last, so it must take 0.3% off the error. */
const WORTHWHILE = 0.006;
const FEWEST_TESTS = 50;
/** Sparse ground is left out of a level only where it is far sparser than the rest. Chance must not mottle a survey. */
const THRESHOLDS = [1024, 256, 128, 64, 32, 16, 8];
const CLEAR_CONTRAST = 8;
/** With more points around than this, a level that gains nothing may still lie above one that does. */
const CROWDED = 64;

const middleOf = (sorted: Uint16Array): number => sorted[sorted.length >> 1];

function countBelow(sorted: Uint16Array, limit: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    if (sorted[(low + high) >> 1] < limit) low = ((low + high) >> 1) + 1;
    else high = (low + high) >> 1;
  }
  return low;
}

function between(sorted: Uint16Array, from: number, to: number): Uint16Array {
  return sorted.subarray(countBelow(sorted, from), countBelow(sorted, to));
}

function flagBetween(neighbourCounts: Uint16Array, from: number, to: number): Uint8Array {
  const flags = new Uint8Array(neighbourCounts.length);
  for (let i = 0; i < neighbourCounts.length; i++)
    flags[i] = neighbourCounts[i] >= from && neighbourCounts[i] < to ? 1 : 0;
  return flags;
}

export class DepthJudge {
  /** Errors below this are rounding. */
  readonly floor: number;
  /** From the top down. */
  readonly #levels: JudgedLevel[] = [];

  constructor(
    private readonly candidate: PyramidModel,
    private readonly trial: Trial,
  ) {
    this.floor = candidate.zUnit * 2 ** -20;
  }

  /** A higher `minPoints` for a level, if it does nothing for ground that is clearly sparser than the rest. */
  stricterMinimum(level: number, outcome: LevelOutcome): number | undefined {
    const least = this.candidate.minPoints[level];
    const sorted = outcome.sortedCounts;
    return THRESHOLDS.find((threshold) => {
      const [sparse, dense] = [between(sorted, least, threshold), between(sorted, threshold, Infinity)];
      if (Math.min(sparse.length, dense.length) < FEWEST_TESTS) return false;
      const isClear = middleOf(sparse) <= CROWDED && middleOf(dense) >= CLEAR_CONTRAST * threshold;
      return isClear && this.#gain(outcome, least, threshold) <= WORTHWHILE;
    });
  }

  /** Takes the outcome of the next level, and says whether to try another. */
  wantsFinerThan(level: number, outcome: LevelOutcome): boolean {
    const least = this.candidate.minPoints[level];
    const fitted = between(outcome.sortedCounts, least, Infinity);
    const isJudged = fitted.length > 0 && fitted.length >= Math.min(FEWEST_TESTS, outcome.neighbourCounts.length / 2);
    const gain = isJudged ? this.#gain(outcome, least, Infinity) : 0;
    this.#levels.push({ ...outcome, level, gain });
    if (this.candidate.ampleCell === undefined) return fitted.length > 0;
    return isJudged && (gain > WORTHWHILE || middleOf(fitted) > CROWDED);
  }

  /** The model without the levels that are not worth having, and its errors. */
  settle(): { model: PyramidModel; errors: Float64Array } {
    const { ampleCell, ...model } = { ...this.candidate, isAdaptive: undefined };
    const levels = this.#levels;
    if (ampleCell === undefined) return { model, errors: levels.at(-1)!.errors };
    const goesOn = (now: JudgedLevel, next: JudgedLevel): boolean => {
      const cell = cellSize(model, now.level);
      return cell > this.trial.coarsestCell || (cell > ampleCell && next.gain > -WORTHWHILE);
    };
    let last = Math.max(
      levels.findLastIndex(({ gain }) => gain > WORTHWHILE),
      0,
    );
    while (last + 1 < levels.length && goesOn(levels[last], levels[last + 1])) last++;
    const { level, errors } = levels[last];
    const shallower = {
      cell: cellSize(model, level),
      topLevel: model.topLevel - level,
      minPoints: model.minPoints.slice(level),
      tolerances: model.tolerances!.slice(level),
    };
    return { model: { ...model, ...shallower }, errors };
  }

  /** Among the test points with `from` up to `to` points around them. Only recent levels can be the best above. */
  #gain({ errors, neighbourCounts }: LevelOutcome, from: number, to: number): number {
    const isCounted = flagBetween(neighbourCounts, from, to);
    const score = (each: Float64Array): number => scoreOf(this.trial, each, this.floor, isCounted, 1);
    return Math.min(...this.#levels.slice(-4).map((above) => score(above.errors))) - score(errors);
  }
}
