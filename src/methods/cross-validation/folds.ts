// K-fold cross-validation, by points and by spatial blocks (patches) at once. Hashes of the places choose the folds.
import { contains, EVERYWHERE, longerSide, pad } from '../../core/bounds.js';
import { hashOfPlace } from '../../core/hash.js';
import { countOf, filter, pointsOf, weightAt, type Points, type PointSource } from '../../core/points.js';
import { sortIntoBuckets, sourceOver, type Bucket } from '../../wasm/runs/buckets.js';
import type { Workspace } from '../../wasm/workspace.js';
import { coarsestJudged, type TrialSample, type TrialWindow } from './sample.js';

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

/** A fold holds out one in this many points, and one in this many patches. */
const PARTS = 14;
/** A small sample gets more folds, for about this many points in all. */
const POINTS_FITTED = 120_000;
/** Near a window's edge the fit lacks the points beyond, so nothing is tested there. */
const RIM = 0.08;
const WHOLE: TrialWindow = { bounds: EVERYWHERE, isTypical: true };
const TESTS_A_STRETCH = 128;
const ENOUGH_FOLDS = 3;
const ENOUGH_TESTS = 1000;
const FEWEST_TESTS = 200;
const SHARED_TESTS = 10_000;

const patchHash = (x: number, y: number, side: number): number =>
  hashOfPlace(Math.floor(x / side), Math.floor(y / side), 1);

/** For each point, a bit for the fold that holds it out alone, and one for the fold that holds out its patch. */
function foldsHolding({ values, stride }: Points, patchSide: number): Uint16Array {
  const bits = new Uint16Array(values.length / stride);
  for (let i = 0, at = 0; at < values.length; i++, at += stride) {
    bits[i] = 1 << (PARTS * hashOfPlace(values[at], values[at + 1], 2));
    if (patchSide > 0) bits[i] |= 1 << (PARTS * patchHash(values[at], values[at + 1], patchSide));
  }
  return bits;
}

function windowAt(windows: TrialWindow[], x: number, y: number): TrialWindow | undefined {
  for (let i = 0; i < windows.length; i++) if (contains(windows[i].bounds, x, y)) return windows[i];
  return undefined;
}

export function splitIntoFolds(workspace: Workspace, sample: TrialSample): Trial {
  const { points, windows, patchSide } = sample;
  const inner = windows?.map(({ bounds, isTypical }) => ({
    bounds: pad(bounds, -RIM * longerSide(bounds)),
    isTypical,
  })) ?? [WHOLE];
  const holding = foldsHolding(points, patchSide);
  const patches = new Set<number>();
  const folds: Fold[] = [];
  const [inPatch, isTypical, weights]: number[][] = [[], [], []];
  const noteTests = (test: Points, part: number): void => {
    const { values, stride } = test;
    for (let i = 0, at = 0; at < values.length; i++, at += stride) {
      const patch = patchSide > 0 ? patchHash(values[at], values[at + 1], patchSide) : -1;
      inPatch.push(Math.floor(PARTS * patch) === part ? 1 : 0);
      if (inPatch.at(-1)) patches.add(patch);
      isTypical.push(+windowAt(inner, values[at], values[at + 1])!.isTypical);
      weights.push(weightAt(test, i));
    }
  };
  for (let part = 0; part < Math.min(Math.max(Math.round(POINTS_FITTED / countOf(points)), 1), PARTS); part++) {
    const [train, held] = partition(points, holding, 1 << part);
    const test = filter(held, (i) => !!windowAt(inner, held.values[i * held.stride], held.values[i * held.stride + 1]));
    if (countOf(train) === 0 || countOf(test) === 0) continue;
    sortIntoBuckets(workspace, test, 256);
    noteTests(test, part);
    const { source, buckets } = sourceOver(workspace, train);
    folds.push({ train: source, trainBuckets: buckets, test });
  }
  return {
    folds,
    inPatch: new Uint8Array(inPatch),
    isTypical: new Uint8Array(isTypical),
    weights: new Float64Array(weights),
    patchPoints: inPatch.filter(Boolean).length / patches.size || 1,
    coarsestCell: coarsestJudged(sample),
  };
}

/** Copies of the points without a bit, and of those with it. */
function partition({ values, columns, stride }: Points, bits: Uint16Array, bit: number): [Points, Points] {
  const both = new Float64Array(values.length);
  let front = 0;
  let back = values.length;
  for (let i = 0, at = 0; at < values.length; i++, at += stride) {
    const to = bits[i] & bit ? (back -= stride) : (front += stride) - stride;
    for (let k = 0; k < stride; k++) both[to + k] = values[at + k];
  }
  return [pointsOf(both.subarray(0, front), columns), pointsOf(both.subarray(front), columns)];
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
