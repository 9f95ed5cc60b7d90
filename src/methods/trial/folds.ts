import { contains, longerSide, pad } from '../../geometry/bounds.js';
import type { Bucket } from '../../geometry/buckets.js';
import { hashOfPlace } from '../../geometry/hash.js';
import { sourceOver } from '../../geometry/point-index.js';
import { countOf, filter, weightAt, type Points, type PointSource } from '../../geometry/points.js';
import { significant } from '../../geometry/statistics.js';
import { coarsestJudged, type TrialSample } from './sample.js';

/** A sample split into points to fit and points to test. */
export interface Fold {
  train: PointSource;
  trainBuckets: Bucket[];
  /** Neighbours in the list are neighbours. */
  test: Points;
}

/** What is known of each test point, through all folds in order. */
export interface Trial {
  folds: Fold[];
  /** 1 if it was held out with its whole patch, 0 if alone. */
  inPatch: Uint8Array;
  isTypical: Uint8Array;
  weights: Float64Array;
  /** The mean number of test points in a held-out patch. */
  patchPoints: number;
  coarsestCell: number;
  /** Other methods are judged by the same tests, so none may be left out. */
  isShared?: boolean;
}

/** The RMS error at points that were held out singly, and in patches as wide as the usual gap in the data. */
export interface CrossValidation {
  rms: number;
  patchRms: number | null;
  points: number;
}

/** A fold holds out one in this many points, and one in this many patches. */
const PARTS = 14;
/** A small sample gets more folds, for about this many points in all. */
const POINTS_FITTED = 120_000;
/** Near a window's edge the fit lacks the points beyond, so nothing is tested there. */
const RIM = 0.08;
const TESTS_A_STRETCH = 128;
const ENOUGH_FOLDS = 3;
const ENOUGH_TESTS = 1000;
const FEWEST_TESTS = 200;
const SHARED_TESTS = 10_000;

export function splitIntoFolds(sample: TrialSample): Trial {
  const { points, windows, patchSide } = sample;
  const inner = windows?.map(({ bounds, isTypical }) => ({
    bounds: pad(bounds, -RIM * longerSide(bounds)),
    isTypical,
  }));
  const windowOf = (x: number, y: number) =>
    inner ? inner.find(({ bounds }) => contains(bounds, x, y)) : { isTypical: true };
  const patchHash = (x: number, y: number): number =>
    hashOfPlace(Math.floor(x / patchSide), Math.floor(y / patchSide), 1);
  const patchPart = (x: number, y: number): number => (patchSide > 0 ? Math.floor(PARTS * patchHash(x, y)) : -1);
  const placeOf = <T>({ values, stride }: Points, i: number, use: (x: number, y: number) => T): T =>
    use(values[i * stride], values[i * stride + 1]);

  const count = countOf(points);
  const alone = new Int8Array(count).map((_, i) => placeOf(points, i, (x, y) => PARTS * hashOfPlace(x, y, 2)));
  const together = new Int8Array(count).map((_, i) => placeOf(points, i, patchPart));
  const patches = new Set<number>();
  const folds: Fold[] = [];
  const facts: { inPatch: boolean; isTypical: boolean; weight: number }[] = [];
  for (let part = 0; part < Math.min(Math.max(Math.round(POINTS_FITTED / count), 1), PARTS); part++) {
    const isHeld = (i: number): boolean => alone[i] === part || together[i] === part;
    const train = filter(points, (i) => !isHeld(i));
    const test = filter(points, (i) => isHeld(i) && placeOf(points, i, windowOf) !== undefined);
    if (countOf(train) === 0 || countOf(test) === 0) continue;
    sourceOver(test);
    for (let i = 0; i < countOf(test); i++) {
      const inPatch = placeOf(test, i, patchPart) === part;
      if (inPatch) patches.add(placeOf(test, i, patchHash));
      facts.push({ inPatch, isTypical: placeOf(test, i, windowOf)!.isTypical, weight: weightAt(test, i) });
    }
    const { source, buckets } = sourceOver(train);
    folds.push({ train: source, trainBuckets: buckets, test });
  }
  return {
    folds,
    inPatch: Uint8Array.from(facts, (fact) => +fact.inPatch),
    isTypical: Uint8Array.from(facts, (fact) => +fact.isTypical),
    weights: Float64Array.from(facts, (fact) => fact.weight),
    patchPoints: facts.filter((fact) => fact.inPatch).length / patches.size || 1,
    coarsestCell: coarsestJudged(sample),
  };
}

/** About `most` of the tests, in stretches of neighbours, for a method whose cost follows the ground that is tested. */
export function withFewerTests(trial: Trial, most: number): Trial {
  const share = most / trial.weights.length;
  return withTests(trial, (i) => hashOfPlace(Math.floor(i / TESTS_A_STRETCH), 0, 3) < share);
}

/** Only the tests that `keeps` accepts by their number. */
export function withTests(trial: Trial, keeps: (i: number) => boolean): Trial {
  let first = 0;
  const folds = trial.folds.map((fold) => {
    const test = filter(fold.test, (i) => keeps(first + i));
    first += countOf(fold.test);
    return { ...fold, test };
  });
  const [inPatch, isTypical] = [trial.inPatch, trial.isTypical].map((facts) => facts.filter((_, i) => keeps(i)));
  return { ...trial, folds, inPatch, isTypical, weights: trial.weights.filter((_, i) => keeps(i)) };
}

/** The first folds, up to the one that makes enough tests, for a method that fits all of each. */
export function withFewerFolds(trial: Trial): Trial {
  let [count, tests] = [0, 0];
  while (count < trial.folds.length && tests < (count < ENOUGH_FOLDS ? ENOUGH_TESTS : FEWEST_TESTS))
    tests += countOf(trial.folds[count++].test);
  const [inPatch, isTypical] = [trial.inPatch, trial.isTypical].map((facts) => facts.subarray(0, tests));
  return {
    ...trial,
    folds: trial.folds.slice(0, count),
    inPatch,
    isTypical,
    weights: trial.weights.subarray(0, tests),
  };
}

/** As much of a trial as every method takes whole. */
export function sharedPart(trial: Trial): Trial {
  return { ...withFewerTests(withFewerFolds(trial), SHARED_TESTS), isShared: true };
}

/** Each test point's error, where `predict` writes the heights at a fold's test points. */
export function errorsOf(trial: Trial, predict: (fold: Fold, heights: Float64Array) => void): Float64Array {
  const errors = new Float64Array(trial.weights.length);
  let first = 0;
  for (const fold of trial.folds) {
    const { values, stride } = fold.test;
    const own = errors.subarray(first, (first += countOf(fold.test)));
    if (own.length > 0) predict(fold, own);
    for (let i = 0; i < own.length; i++) own[i] -= values[i * stride + 2];
  }
  return errors;
}

/** The weighted sums of squares of errors, and of the weights, for single points and for patches. */
function sumSquares(trial: Trial, errors: Float64Array, counts: (i: number) => boolean): number[] {
  const sums = [0, 0, 0, 0];
  for (let i = 0; i < errors.length; i++) {
    if (!counts(i)) continue;
    sums[2 * trial.inPatch[i]] += trial.weights[i] * errors[i] ** 2;
    sums[2 * trial.inPatch[i] + 1] += trial.weights[i];
  }
  return sums;
}

/**
 * Lower is better, and a difference of 0.02 is 1% of RMS error. On tracks, the patches' errors swamp the rest, as they
 * do over the surface itself. Single points get a small say of their own, so that the detail along the tracks is kept.
 * Errors below `floor` count as none.
 */
export function scoreOf(
  trial: Trial,
  errors: Float64Array,
  floor: number,
  counts: (i: number) => boolean = () => true,
): number {
  const [single, singleWeight, patch, patchWeight] = sumSquares(trial, errors, counts);
  const logMean = (sum: number, weight: number): number => Math.log((sum / weight || 0) + floor ** 2);
  return logMean(single + patch, singleWeight + patchWeight) + 0.05 * logMean(single, singleWeight);
}

/** About how much a score owes to chance. It is large when a few patches have most of the error. */
export function doubtOf(trial: Trial, errors: Float64Array): number {
  const squares = errors.map((error, i) => trial.weights[i] * error ** 2);
  const total = squares.reduce((sum, square) => sum + square, 0);
  const concentration = squares.reduce((sum, square) => sum + (square / total) ** 2, 0);
  return Math.min(Math.sqrt(trial.patchPoints * concentration) || 0, 1);
}

export function crossValidation(trial: Trial, errors: Float64Array): CrossValidation | null {
  const [single, singleWeight, patch, patchWeight] = sumSquares(trial, errors, (i) => trial.isTypical[i] === 1);
  if (singleWeight === 0) return null;
  return {
    rms: significant(Math.sqrt(single / singleWeight)),
    patchRms: patchWeight > 0 ? significant(Math.sqrt(patch / patchWeight)) : null,
    points: trial.isTypical.reduce((sum, flag) => sum + flag, 0),
  };
}
