// Decides from a trial how deep the pyramid goes, and how dense the points must be for each level.
import { cellSize } from '../../geometry/grid.js';
import { scoreOf, type Trial } from '../trial/folds.js';
import type { PyramidModel } from './model.js';

/** For each test point: its error after a level, and the points around it that the level's fit counted. */
export interface LevelOutcome {
  errors: Float64Array;
  crowds: Uint16Array;
}

interface JudgedLevel extends LevelOutcome {
  level: number;
  minPoints: number;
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

  /** Takes the outcome of the next level, and says whether to try another. */
  wantsFinerThan(level: number, outcome: LevelOutcome): boolean {
    const { crowds } = outcome;
    const least = this.candidate.minPoints[level];
    const sorted = crowds.toSorted();
    const firstFrom = (threshold: number): number => sorted.findLastIndex((crowd) => crowd < threshold) + 1;
    const medianFrom = (threshold: number): number => sorted[(firstFrom(threshold) + sorted.length) >> 1];
    const fitted = sorted.length - firstFrom(least);
    const leavesOutSparse = (threshold: number): boolean => {
      if (!(
        sorted[sorted.length - FEWEST_TESTS] >= threshold && sorted[sorted.length - fitted + FEWEST_TESTS] < threshold
      ))
        return false;
      return medianFrom(threshold) >= CLEAR_CONTRAST * threshold && this.#gain(outcome, least, threshold) <= WORTHWHILE;
    };
    const minPoints = THRESHOLDS.find(leavesOutSparse) ?? least;
    const isJudged = fitted >= Math.min(FEWEST_TESTS, crowds.length / 2);
    const gain = isJudged ? this.#gain(outcome, minPoints, Infinity) : 0;
    this.#levels.push({ ...outcome, level, minPoints, gain });
    if (this.candidate.ampleCell === undefined) return fitted > 0;
    return isJudged && (gain > WORTHWHILE || medianFrom(minPoints) > CROWDED);
  }

  /** The model without the levels that are not worth having, and its errors. */
  settle(): { model: PyramidModel; errors: Float64Array } {
    const { ampleCell, ...candidate } = this.candidate;
    const sizeOf = ({ level }: JudgedLevel): number => cellSize(candidate, level);
    const levels = this.#levels;
    let last = levels.length - 1;
    if (ampleCell !== undefined) {
      last = Math.max(
        0,
        levels.findLastIndex(({ gain }) => gain > WORTHWHILE),
      );
      const goesOn = (now: JudgedLevel, next: JudgedLevel): boolean =>
        sizeOf(now) > this.trial.coarsestCell || (sizeOf(now) > ampleCell && next.gain > -WORTHWHILE);
      while (last + 1 < levels.length && goesOn(levels[last], levels[last + 1])) last++;
    }
    const finest = ampleCell === undefined ? 0 : levels[last].level;
    const minPoints = [...candidate.minPoints];
    const errors = levels[last].errors.slice();
    for (let i = last; i >= 0; i--) {
      const { level, crowds } = levels[i];
      minPoints[level] = Math.min(levels[i].minPoints, i < last ? minPoints[level - 1] : Infinity);
      if (i === 0 || minPoints[level] === candidate.minPoints[level]) continue;
      crowds.forEach((crowd, test) => crowd < minPoints[level] && (errors[test] = levels[i - 1].errors[test]));
    }
    for (let level = levels[last].level - 1; level >= 0; level--) {
      minPoints[level] = Math.max(minPoints[level], minPoints[level + 1]);
    }
    const model = {
      ...candidate,
      cell: cellSize(candidate, finest),
      topLevel: candidate.topLevel - finest,
      minPoints: minPoints.slice(finest),
    };
    return { model, errors };
  }

  /** Among the test points with `from` up to `to` points around them. Only recent levels can be the best above. */
  #gain({ errors, crowds }: LevelOutcome, from: number, to: number): number {
    const score = (each: Float64Array): number =>
      scoreOf(this.trial, each, this.floor, (i) => crowds[i] >= from && crowds[i] < to);
    return Math.min(...this.#levels.slice(-4).map((above) => score(above.errors))) - score(errors);
  }
}
